package cli

import "github.com/spf13/cobra"

func matrixCommands() []*cobra.Command {
	return []*cobra.Command{newMatrixCommand(), newSweepCommand()}
}
