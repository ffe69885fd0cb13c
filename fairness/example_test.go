package fairness_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/fairness"
)

// One flow crosses both links, and each link has a flow of its own.
var parkingLot = fairness.Problem{
	Capacities: []float64{300, 300},
	Flows:      []fairness.Flow{{Route: []int{0, 1}}, {Route: []int{0}}, {Route: []int{1}}},
}

func ExampleMaxMin() {
	allocation, err := fairness.MaxMin(context.Background(), parkingLot)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(allocation.Rates)
	// Output: [150 150 150]
}

func ExampleOptimum() {
	allocation, err := fairness.Optimum(context.Background(), parkingLot, fairness.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rates %.4g, prices %.4g\n", allocation.Rates, allocation.Prices)
	// Output: rates [100 200 200], prices [0.005 0.005]
}

func ExampleMeasure() {
	distance := fairness.Measure([]float64{100, 200, 200, 0}, []float64{150, 150, 150, 0})
	fmt.Printf("Jain's index %.4f, ε %.2f\n", distance.Jain, distance.Epsilon)
	// Output: Jain's index 0.9259, ε 0.50
}
