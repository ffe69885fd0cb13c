package bench

import (
	"bytes"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// run times a whole process and returns its standard output.
func run(b *testing.B, program string, args ...string) (stdout []byte, seconds float64) {
	b.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	began := time.Now()
	stdout, err := cmd.Output()
	seconds = time.Since(began).Seconds()
	if err != nil {
		b.Fatalf("%s: %v\n%s", program, err, &stderr)
	}
	return stdout, seconds
}

var (
	scratch string
	built   sync.Once
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "bench"); err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	m.Run()
}

// binary builds the command, once.
func binary(b *testing.B) string {
	b.Helper()
	path := filepath.Join(scratch, "fluidctl")
	built.Do(func() { run(b, "go", "build", "-o", path, "../../cmd/fluidctl") })
	return path
}

// fluidctl times one run of the command.
func fluidctl(b *testing.B, args ...string) (stdout []byte, seconds float64) {
	b.Helper()
	return run(b, binary(b), args...)
}

// compileC builds a peer with every optimisation that this processor allows.
func compileC(b *testing.B, source string, extraFlags ...string) string {
	b.Helper()
	if _, err := exec.LookPath("gcc"); err != nil {
		b.Skip("the peer needs gcc")
	}
	peer := filepath.Join(b.TempDir(), "peer")
	run(b, "gcc", append([]string{"-O3", "-march=native", "-o", peer, source, "-lm"}, extraFlags...)...)
	return peer
}

func compare(b *testing.B, ours, peer float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, "ours-s")
	b.ReportMetric(peer, "peer-s")
	b.ReportMetric(peer/ours, "speedup")
}
