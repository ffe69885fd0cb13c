package models_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidctl/fluidctl/models"
)

func networkOf(t *testing.T, scenario *models.Scenario) *models.Network {
	t.Helper()
	network, err := scenario.Network()
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func visitors(t *testing.T, seed, law string) (starts, stays, rtts []float64) {
	t.Helper()
	for _, flow := range networkOf(t, parse(t, `
		model: kelly
		seed: `+seed+`
		links: [{name: a, capacity: 1000}]
		flows: [{count: 20000, rtt: 0.1..0.2, start: 3, arrivals: {every: 200 ms, stay: 10 s, `+law+`}}]`)).Flows {
		starts, stays, rtts = append(starts, flow.Start), append(stays, flow.Stop-flow.Start), append(rtts, flow.RTT)
	}
	return starts, stays, rtts
}

func TestRandomVisitsFollowTheirLaws(t *testing.T) {
	for law, median := range map[string]float64{
		"law: exponential": 10 * math.Ln2, "law: fixed": 10,
		"law: lognormal, shape: 0.5": 10 * math.Exp(-0.125), "law: pareto, shape: 4": 7.5 * math.Pow(2, 0.25),
	} {
		_, stays, _ := visitors(t, "1", law)
		slices.Sort(stays)
		near(t, law, []float64{stat.Mean(stays, nil), stays[len(stays)/2]}, 0.03, 10, median)
	}
	starts, _, rtts := visitors(t, "1", "law: fixed")
	near(t, "correlation of arrival and round trip", []float64{stat.Correlation(starts, rtts, nil)}, 0.03, 0)
	again, _, _ := visitors(t, "1", "law: exponential")
	other, _, _ := visitors(t, "2", "law: fixed")
	if !slices.Equal(starts, again) || slices.Equal(starts, other) {
		t.Error("arrivals must depend on the seed, and not on the law of the stays")
	}
	slices.Sort(starts)
	gaps := []float64{starts[0] - 3}
	for i, start := range starts[1:] {
		gaps = append(gaps, start-starts[i])
	}
	mean, deviation := stat.MeanStdDev(gaps, nil)
	near(t, "gaps over 200 ms", []float64{mean / 0.2, deviation / 0.2}, 0.03, 1, 1)
}

func TestVisitorsSendOnlyDuringTheirVisits(t *testing.T) {
	for _, model := range []string{"kelly", "emkc"} {
		scenario := parse(t, `
			model: `+model+`
			links: [{name: a, capacity: 1000}]
			flows: [{count: 30, rtt: 20 ms..50 ms, stop: 2 s, arrivals: {every: 100 ms, stay: 400 ms}}]
			until: 3 s`)
		flows := networkOf(t, scenario).Flows
		simulate(t, scenario, models.SimulateSettings{Observers: []models.Observer{{Observe: func(now float64, state models.State) error {
			for i, rate := range state.Values("rate") {
				if visiting := flows[i].Start <= now && now < flows[i].Stop; visiting != (rate > 0) {
					t.Fatalf("%s: at %g, %+v sends %g", model, now, flows[i], rate)
				}
			}
			return nil
		}}}})
	}
}

func TestAnotherModelKeepsTheNetwork(t *testing.T) {
	const network = `
		links: [{name: a, capacity: 1000}]
		events: [{at: 4, set: {capacity: 500, beta: 0.1}}]
		`
	continuous := parse(t, "model: xcp\nparameters: {beta: 0.2}"+network+"flows: [{rtt: 0.05, start: 2, parameters: {gamma: 0.2}}]")
	discrete, err := continuous.WithModelOf(load(t, "emkc", models.Overrides{Set: set{"alpha": "5"}}))
	if err != nil {
		t.Fatal(err)
	}
	flow := networkOf(t, discrete).Flows[0]
	near(t, "steps", []float64{flow.RTT, flow.Start}, 0, 50, 2000)
	// XCP's beta must not reach EMKC, which keeps its own 0.5.
	near(t, "rate", simulate(t, discrete, models.SimulateSettings{}).Final.Values("rate"), 1e-9, 500+5/0.5)

	varying := parse(t, "model: xcp"+network+"flows: [{rtt: 0.1 + 0.01*sin(t)}]")
	if _, err := varying.WithModelOf(discrete); err == nil || !strings.Contains(err.Error(), "one counts time in steps") {
		t.Errorf("an expression in seconds was taken for steps: %v", err)
	}
}

func TestAStateCanDependOnAnOption(t *testing.T) {
	scenario := parse(t, `
		parameters: {lagging: 0}
		states: {y: {if: lagging, history: 3, derivative: -y}, x: {history: 0, derivative: y}}`)
	final := simulate(t, scenario, tight(1)).Final
	if near(t, "x", final.Values("x"), 1e-9, 3); final.Values("y") != nil {
		t.Error("the state that is left out is shown")
	}
	scenario, err := scenario.WithValue("lagging", 1)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "x", simulate(t, scenario, tight(1)).Final.Values("x"), 1e-9, 3*(1-math.Exp(-1)))
}
