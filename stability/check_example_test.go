package stability_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

// EMKC is stable for all delays exactly when 0 < beta < 2.
func ExampleCheck() {
	emkc, err := models.Load("emkc")
	if err != nil {
		log.Fatal(err)
	}
	for _, beta := range []float64{1.9, 2.1} {
		scenario, err := emkc.WithValue("beta", beta)
		if err != nil {
			log.Fatal(err)
		}
		report, err := stability.Check(context.Background(), scenario, stability.CheckSettings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("beta = %g: %s; stable for all delays: %s\n", beta, report.Verdict, report.Independence.Answer)
	}
	// Output:
	// beta = 1.9: stable; stable for all delays: yes
	// beta = 2.1: unstable; stable for all delays: no
}

// Each Kelly flow rests at capacity/flows + omega: 1250/4 + 12.5 packets a second.
func ExampleFindEquilibrium() {
	kelly, err := models.Load("kelly")
	if err != nil {
		log.Fatal(err)
	}
	system, err := kelly.System(models.SystemSettings{})
	if err != nil {
		log.Fatal(err)
	}
	equilibrium, err := stability.FindEquilibrium(context.Background(), system, stability.EquilibriumSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, at %.1f\n", equilibrium.Kind(), equilibrium.State.Values("rate"))
	// Output: isolated, at [325.0 325.0 325.0 325.0]
}

// A relay has no linearisation. With a delay of 1, it settles into a triangle wave of height 1 and period 4.
func ExampleDisturb() {
	relay, err := models.Parse("relay.yaml", []byte(`
states:
  x: {history: 1, derivative: -sign(x(t - 1))}`))
	if err != nil {
		log.Fatal(err)
	}
	system, err := relay.System(models.SystemSettings{})
	if err != nil {
		log.Fatal(err)
	}
	rest := models.State{{Name: "x", Values: []float64{0}}}
	report, err := stability.Disturb(context.Background(), system, rest, stability.DisturbSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: amplitude %.1f, period %.1f\n", report.Verdict, report.Cycle.Amplitude().Values("x")[0], report.Cycle.Period)
	// Output: unstable: amplitude 1.0, period 4.0
}

// The signal p(t) = 3·x(t − 0.5) is substituted into x′ = −x − 2·p(t − 1).
func ExampleNewJacobian() {
	jacobian, err := stability.NewJacobian(&models.Linear{
		Variables: []models.Variable{{Name: "x", Flow: -1}, {Name: "p", Flow: -1, Signal: true}},
		Terms: []models.Term{
			{Row: 0, Column: 0, Coefficient: -1},
			{Row: 0, Column: 1, Coefficient: -2, Delay: 1},
			{Row: 1, Column: 0, Coefficient: 3, Delay: 0.5},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for k, delay := range jacobian.Delays {
		fmt.Printf("%g at a delay of %g\n", jacobian.Matrices[k].At(0, 0), delay)
	}
	// Output:
	// -1 at a delay of 0
	// -6 at a delay of 1.5
}
