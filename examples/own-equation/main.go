// Command own-equation integrates a delay equation that is written in Go, with no model file.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/dde"
)

func main() {
	const alpha, beta, rtt = 0.1587, 0.3175, 1.0
	const excess, queue = 0, 1

	problem := dde.Problem{
		Initial: []float64{excess: 100, queue: 0},
		Min:     []float64{excess: -1000, queue: 0},
		Lags:    []float64{rtt},
		Derivative: func(t float64, x []float64, past *dde.Past, out []float64) {
			out[excess] = -alpha/rtt*past.At(excess, t-rtt) - beta/(rtt*rtt)*past.At(queue, t-rtt)
			out[queue] = x[excess]
		},
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 8, RelTol: 1e-9, SampleAt: []float64{2, 8}})
	if err != nil {
		log.Fatal(err)
	}
	for i, t := range result.Times {
		fmt.Printf("t = %g: excess rate %.3f, queue %.3f\n", t, result.Samples[i][excess], result.Samples[i][queue])
	}
}
