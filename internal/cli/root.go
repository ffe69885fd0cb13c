// Package cli holds the commands. Each parses its flags, calls the library and prints.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fluidctl/fluidctl/internal/input"
)

const (
	exitFailure     = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// Main runs one command line and returns its exit status.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal the default handling returns, so a second one kills.
	context.AfterFunc(ctx, stop)

	// Whatever cobra rejects before a command starts is the user's input.
	started := false
	root := newRoot()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(stderr, "fluidctl: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "fluidctl:", err)
	if _, bad := errors.AsType[*input.Error](err); bad || !started {
		return exitBadInput
	}
	return exitFailure
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "fluidctl",
		Short:         "Simulate fluid models of congestion control and decide their stability",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(newModelsCommand(), newSimulateCommand(), newCheckCommand(), newJacobianCommand())
	root.AddCommand(newCompareCommand(), newAllocateCommand())
	root.AddCommand(matrixCommands()...)
	root.AddCommand(frequencyCommands()...)
	root.AddCommand(newTuneCommand())
	root.AddCommand(newVerifyCommand())
	root.AddCommand(figureCommands()...)
	root.AddCommand(packetCommands()...)
	addToolSupport(root)
	return root
}
