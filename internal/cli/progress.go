package cli

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

const (
	progressDelay = 500 * time.Millisecond
	progressTicks = 1000
)

// startProgress shows a bar on a terminal once work has taken a while. Call
// report with the fraction done, from any goroutine, and finish before printing.
func startProgress(cmd *cobra.Command, label string) (report func(fraction float64), finish func()) {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return func(float64) {}, func() {}
	}
	var (
		lock  sync.Mutex
		bar   *progressbar.ProgressBar
		began = time.Now()
	)
	report = func(fraction float64) {
		lock.Lock()
		defer lock.Unlock()
		if bar == nil {
			if time.Since(began) < progressDelay {
				return
			}
			bar = progressbar.NewOptions(progressTicks, progressbar.OptionSetWriter(terminal),
				progressbar.OptionSetDescription(label), progressbar.OptionThrottle(100*time.Millisecond))
		}
		_ = bar.Set(min(int(fraction*progressTicks), progressTicks-1))
	}
	finish = func() {
		lock.Lock()
		defer lock.Unlock()
		if bar != nil {
			_ = bar.Clear()
		}
	}
	return report, finish
}
