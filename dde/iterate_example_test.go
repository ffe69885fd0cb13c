package dde_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/dde"
)

// Fibonacci's numbers, x(t) = x(t − 1) + x(t − 2), from x(−1) = 1 and x(0) = 0.
func ExampleIterate() {
	fibonacci := dde.Recurrence{
		Blocks:  []dde.Block{{Size: 1, Depth: 2}},
		History: func(_, t int, x []float64) { x[0] = float64(-t) },
		Update: func(_ int, ring *dde.Ring) error {
			ring.At(0, 0)[0] = ring.At(0, 1)[0] + ring.At(0, 2)[0]
			return nil
		},
	}
	ring, err := dde.Iterate(context.Background(), fibonacci, dde.IterateSettings{Until: 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x(%d) = %g\n", ring.Now(), ring.At(0, 0)[0])
	// Output: x(10) = 55
}
