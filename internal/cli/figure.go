package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"
)

var figureExtensions = []string{".png", ".svg", ".pdf"}

// tableAndFigure lists the extensions of a command that draws its data.
var tableAndFigure = append([]string{".csv"}, figureExtensions...)

type figureMaker func() (any, error)

type figureFlags struct{}

func (f *figureFlags) add(*cobra.Command) {}

func (f *figureFlags) validate() error { return nil }

func (f *figureFlags) encode(io.Writer, string, figureMaker) error {
	return errors.New("figures cannot be drawn")
}
