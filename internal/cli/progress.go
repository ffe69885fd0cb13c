package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

const (
	progressDelay    = 500 * time.Millisecond
	progressInterval = 100 * time.Millisecond
	progressCells    = 24
)

// startProgress shows a bar on a terminal once work has taken a while. Call
// report with the fraction done, from any goroutine, and finish before printing.
func startProgress(cmd *cobra.Command, label string) (report func(fraction float64), finish func()) {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return func(float64) {}, func() {}
	}
	bar, began := &progressBar{terminal: terminal, label: label, due: progressDelay}, time.Now()
	return func(fraction float64) { bar.show(fraction, time.Since(began)) }, bar.erase
}

// progressBar is our own because the usual library links an HTTP server, which slows every start.
type progressBar struct {
	terminal io.Writer
	label    string

	lock  sync.Mutex
	due   time.Duration // of the next drawing
	width int           // of what is on the line
}

func (b *progressBar) show(fraction float64, elapsed time.Duration) {
	b.lock.Lock()
	defer b.lock.Unlock()
	if elapsed < b.due || !(fraction >= 0) {
		return
	}
	fraction = min(fraction, 0.999)
	filled := int(fraction * progressCells)
	line := fmt.Sprintf("%s %2d %% [%s%s]", b.label, int(100*fraction), strings.Repeat("=", filled), strings.Repeat(" ", progressCells-filled))
	if fraction > 1e-4 {
		line += fmt.Sprintf(" %v left", time.Duration(float64(elapsed)*(1/fraction-1)).Round(time.Second))
	}
	b.due, b.width = elapsed+progressInterval, max(b.width, len(line))
	fmt.Fprintf(b.terminal, "\r%-*s", b.width, line)
}

func (b *progressBar) erase() {
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.width > 0 {
		fmt.Fprintf(b.terminal, "\r%*s\r", b.width, "")
	}
}
