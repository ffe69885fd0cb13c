// Command critical-gain asks the library at which gains EMKC is stable, and for which delays.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	emkc, err := models.Load("emkc")
	if err != nil {
		return err
	}
	for _, beta := range []float64{0.5, 1.9, 2.1} {
		scenario, err := emkc.WithValue("beta", beta)
		if err != nil {
			return err
		}
		report, err := stability.Check(ctx, scenario, stability.CheckSettings{})
		if err != nil {
			return err
		}
		fmt.Printf("beta = %g: %s; for all delays: %s\n", beta, report.Verdict, report.Independence.Answer)
	}
	return nil
}
