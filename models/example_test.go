package models_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/models"
)

func ExampleScenario_Simulate() {
	scenario, err := models.Load("emkc")
	if err != nil {
		log.Fatal(err)
	}
	scenario, err = scenario.With(models.Overrides{Set: map[string]string{"alpha": "10"}, Capacity: "1000", RTT: "2,7,11,20"})
	if err != nil {
		log.Fatal(err)
	}
	run, err := scenario.Simulate(context.Background(), models.SimulateSettings{Until: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", run.Final.Values("rate"))
	// Output: [270.0 270.0 270.0 270.0]
}

func ExampleParse() {
	scenario, err := models.Parse("decay.yaml", []byte(`
states:
  x: {history: 1, derivative: -x(t - 1)}`))
	if err != nil {
		log.Fatal(err)
	}
	show := func(t float64, state models.State) error {
		_, err := fmt.Printf("x(%g) = %.4f\n", t, state.Values("x")[0])
		return err
	}
	settings := models.SimulateSettings{Until: 3, Observers: []models.Observer{{Every: 1.5, Observe: show}}}
	if _, err := scenario.Simulate(context.Background(), settings); err != nil {
		log.Fatal(err)
	}
	// Output:
	// x(0) = 1.0000
	// x(1.5) = -0.3750
	// x(3) = -0.1667
}
