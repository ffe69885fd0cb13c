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

// Two flows with different round trips share a link. Its load is a signal, which each reads at its
// own lag, and its queue is bounded.
func ExampleSignals() {
	const capacity, queue, load = 100, 2, 3
	rtt, seen := []float64{0.05, 0.2}, make([]float64, 2)
	problem := dde.Problem{
		Initial: []float64{10, 10, 0},
		Min:     []float64{0, 0, 0},
		Max:     []float64{math.Inf(1), math.Inf(1), 40},
		Lags:    rtt,
		Signals: dde.Signals{Count: 1, Eval: func(_ float64, x []float64, _ *dde.Past, out []float64) {
			out[0] = x[0] + x[1]
		}},
		Derivative: func(t float64, x []float64, past *dde.Past, dx []float64) {
			past.Gather(seen, load, 0, t, rtt)
			for i, y := range seen {
				dx[i] = 4 * (5 - x[i]*(y-capacity)/y)
			}
			dx[queue] = x[0] + x[1] - capacity
		},
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 60})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.State)
	// Output: [55.00 55.00 40.00]
}

// x' = −sign x + ½ sin t reaches zero and slides along it.
func ExampleSwitches() {
	problem := dde.Problem{
		Initial: []float64{1},
		Switches: dde.Switches{
			Kinds: []dde.SwitchKind{dde.Jump},
			Eval:  func(_ float64, x []float64, _ *dde.Past, g []float64) { g[0] = x[0] },
		},
		Derivative: func(t float64, _ []float64, past *dde.Past, dx []float64) {
			dx[0] = -float64(past.Side(0)) + math.Sin(t)/2
		},
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(math.Abs(result.State[0]) < 1e-9)
	// Output: true
}

// A window grows by one a second and halves whenever it passes 10.
func ExampleEvent() {
	problem := dde.Problem{
		Initial:    []float64{1},
		Derivative: func(_ float64, _ []float64, _ *dde.Past, dw []float64) { dw[0] = 1 },
		Events: []dde.Event{{
			When:  dde.Vector{Count: 1, Eval: func(_ float64, w []float64, _ *dde.Past, g []float64) { g[0] = w[0] - 10 }},
			Apply: func(_ float64, w []float64, _ *dde.Past, _ int) { w[0] /= 2 },
		}},
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f after %d losses\n", result.State[0], result.Stats.Events)
	// Output: 6.000000 after 3 losses
}

func ExampleResult_Continue() {
	problem := dde.Problem{
		Initial:    []float64{1},
		Derivative: func(t float64, _ []float64, past *dde.Past, dx []float64) { dx[0] = -past.At(0, t-1) },
	}
	result, err := dde.Solve(context.Background(), problem, dde.Settings{Until: 1.5})
	if err == nil {
		result, err = result.Continue(context.Background(), dde.Settings{Until: 3})
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x(%g) = %.6f\n", result.Time, result.State[0])
	// Output: x(3) = -0.166667
}
