package models_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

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

func ExampleBuiltins() {
	for _, name := range models.Builtins() {
		if strings.HasPrefix(name, "vegas") {
			fmt.Println(name)
		}
	}
	// Unordered output:
	// vegas
	// vegas-smooth
	// vegas-stabilized
}

// A built-in model comes with a small network of its own.
func ExampleLoad() {
	scenario, err := models.Load("kelly")
	if err != nil {
		log.Fatal(err)
	}
	for _, parameter := range scenario.Model().Parameters {
		fmt.Println(parameter.Name, "=", parameter.Value)
	}
	network, err := scenario.Network()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(network.Flows), "flows share", network.Links[0].Capacity, "packets a second")
	// Output:
	// kappa = 4
	// omega = 100 kb/s
	// 4 flows share 1250 packets a second
}

func ExampleInputError() {
	_, err := models.Parse("decay.yaml", []byte("states:\n  x: {history: 1, derivative: -y}"))
	if fault, ok := errors.AsType[models.InputError](err); ok {
		file, line, _ := fault.Position()
		fmt.Printf("line %d of %s: %s\n", line, file, fault.Reason())
	}
	// Output:
	// line 2 of decay.yaml: unknown name "y"; known: x
}

func ExampleScenario_With() {
	kelly, err := models.Load("kelly")
	if err != nil {
		log.Fatal(err)
	}
	scenario, err := kelly.With(models.Overrides{Flows: 3, RTT: "10ms..50ms"})
	if err != nil {
		log.Fatal(err)
	}
	network, err := scenario.Network()
	if err != nil {
		log.Fatal(err)
	}
	for _, flow := range network.Flows {
		fmt.Printf("%.2f s\n", flow.RTT)
	}
	// Output:
	// 0.01 s
	// 0.03 s
	// 0.05 s
}

// Each Kelly flow rests at capacity/flows + omega, which is 100 kb/s or 12.5 packets a second.
func ExampleScenario_WithValue() {
	kelly, err := models.Load("kelly")
	if err != nil {
		log.Fatal(err)
	}
	for _, capacity := range []float64{400, 800} {
		scenario, err := kelly.WithValue("capacity", capacity)
		if err != nil {
			log.Fatal(err)
		}
		run, err := scenario.Simulate(context.Background(), models.SimulateSettings{Until: 30})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f\n", run.Final.Values("rate"))
	}
	// Output:
	// [112.5 112.5 112.5 112.5]
	// [212.5 212.5 212.5 212.5]
}

// Time is in seconds for a continuous model, and in steps for a discrete one such as EMKC.
func ExampleScenario_ParseValue() {
	for _, name := range []string{"kelly", "emkc"} {
		scenario, err := models.Load(name)
		if err != nil {
			log.Fatal(err)
		}
		rtt, err := scenario.ParseValue("rtt", "20 ms")
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %g\n", name, rtt)
	}
	// Output:
	// kelly: 0.02
	// emkc: 20
}

// Another protocol on the same network: RCP shares the link equally, whatever the round trips.
func ExampleScenario_WithModelOf() {
	network, err := models.Parse("two.yaml", []byte(`
model: kelly
links: [{name: a, capacity: 1000}]
flows: [{rtt: 20 ms}, {rtt: 80 ms}]`))
	if err != nil {
		log.Fatal(err)
	}
	rcp, err := models.Load("rcp")
	if err != nil {
		log.Fatal(err)
	}
	scenario, err := network.WithModelOf(rcp)
	if err != nil {
		log.Fatal(err)
	}
	run, err := scenario.Simulate(context.Background(), models.SimulateSettings{Until: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f\n", scenario.Model().Name, run.Final.Values("rate"))
	// Output: rcp: [500.0 500.0]
}

// A system holds one moment of a schedule for ever. At 5 s, the second flow has yet to start.
func ExampleScenario_System() {
	scenario, err := models.Parse("late.yaml", []byte(`
model: rcp
links: [{name: a, capacity: 1000}]
flows: [{rtt: 50 ms}, {rtt: 50 ms, start: 10 s}]`))
	if err != nil {
		log.Fatal(err)
	}
	for _, time := range []float64{5, 15} {
		system, err := scenario.System(models.SystemSettings{Time: &time})
		if err != nil {
			log.Fatal(err)
		}
		run, err := system.Simulate(context.Background(), nil, models.SimulateSettings{Until: 30})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("as at %g s, the first flow gets %.0f\n", time, run.Final.Values("rate")[0])
	}
	// Output:
	// as at 5 s, the first flow gets 1000
	// as at 15 s, the first flow gets 500
}

// This equation has two stable equilibria, and the start decides between them.
func ExampleSystem_Simulate() {
	scenario, err := models.Parse("bistable.yaml", []byte(`
states:
  x: {history: 1, derivative: x(t - 1) - x^3}`))
	if err != nil {
		log.Fatal(err)
	}
	system, err := scenario.System(models.SystemSettings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, start := range []float64{-0.1, 0.1} {
		from := models.State{{Name: "x", Values: []float64{start}}}
		run, err := system.Simulate(context.Background(), from, models.SimulateSettings{Until: 40})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("from %g to %.3f\n", start, run.Final.Values("x")[0])
	}
	// Output:
	// from -0.1 to -1.000
	// from 0.1 to 1.000
}
