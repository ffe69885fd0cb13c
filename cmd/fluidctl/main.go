// Command fluidctl simulates fluid models of congestion control and decides their stability.
package main

import (
	"os"

	"github.com/fluidctl/fluidctl/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
