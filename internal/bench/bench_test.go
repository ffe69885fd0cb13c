package bench

import (
	"bytes"
	"os/exec"
	"path/filepath"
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

// fluidctl builds the command and times one run of it.
func fluidctl(b *testing.B, args ...string) (stdout []byte, seconds float64) {
	b.Helper()
	binary := filepath.Join(b.TempDir(), "fluidctl")
	run(b, "go", "build", "-o", binary, "../../cmd/fluidctl")
	return run(b, binary, args...)
}

// compileC builds a peer with every optimisation that this processor allows.
func compileC(b *testing.B, source string, extraFlags ...string) string {
	b.Helper()
	if _, err := exec.LookPath("gcc"); err != nil {
		b.Skip("the peer needs gcc")
	}
	binary := filepath.Join(b.TempDir(), "peer")
	run(b, "gcc", append([]string{"-O3", "-march=native", "-o", binary, source, "-lm"}, extraFlags...)...)
	return binary
}

func compare(b *testing.B, ours, peer float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, "ours-s")
	b.ReportMetric(peer, "peer-s")
	b.ReportMetric(peer/ours, "speedup")
}
