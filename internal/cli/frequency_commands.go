package cli

import "github.com/spf13/cobra"

func frequencyCommands() []*cobra.Command {
	return []*cobra.Command{
		newRootsCommand(), newMarginsCommand(), newBodeCommand(), newNyquistCommand(), newBoundaryCommand(), shardable(newChartCommand()),
	}
}
