package dde_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/fluidctl/fluidctl/dde"
)

// The Mackey-Glass equation, from a constant history of 1.2.
func ExampleSolve() {
	problem := dde.Problem{
		Initial: []float64{1.2},
		Lags:    []float64{17},
		Derivative: func(t float64, x []float64, past *dde.Past, dx []float64) {
			u := past.At(0, t-17)
			dx[0] = 0.2*u/(1+math.Pow(u, 10)) - 0.1*x[0]
		},
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 150, SampleEvery: 50})
	if err != nil {
		log.Fatal(err)
	}
	for k, t := range result.Times {
		fmt.Printf("x(%g) = %.4f\n", t, result.Samples[k][0])
	}
	// Output:
	// x(0) = 1.2000
	// x(50) = 1.0610
	// x(100) = 1.0137
	// x(150) = 1.1265
}
