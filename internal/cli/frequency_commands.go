package cli

import "github.com/spf13/cobra"

func frequencyCommands() []*cobra.Command { return nil }
