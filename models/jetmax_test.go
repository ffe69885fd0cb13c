package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fluidctl/fluidctl/models"
)

// waterFill raises all rates together, and stops each flow when a link of its route is full.
func waterFill(n testNetwork) []float64 {
	rates, spare := make([]float64, len(n.flows)), slices.Clone(n.capacities)
	for slices.Contains(rates, 0) {
		level, full := math.Inf(1), -1
		for link := range spare {
			rising := 0.0
			for i, flow := range n.flows {
				if rates[i] == 0 && slices.Contains(flow.route, link) {
					rising++
				}
			}
			if rising > 0 && spare[link]/rising < level {
				level, full = spare[link]/rising, link
			}
		}
		for i, flow := range n.flows {
			if rates[i] == 0 && slices.Contains(flow.route, full) {
				rates[i] = level
				for _, link := range flow.route {
					spare[link] -= level
				}
			}
		}
	}
	return rates
}

func TestJetMaxReachesMaxMinOnRandomNetworks(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 7))
		var n testNetwork
		for range 4 {
			n.capacities = append(n.capacities, float64(100+random.IntN(900)))
		}
		for range 3 + random.IntN(8) {
			flow := testFlow{route: random.Perm(4)[:1+random.IntN(4)], rtt: 2 + random.IntN(19), alpha: 0.6}
			for range flow.route {
				flow.forward = append(flow.forward, random.IntN(flow.rtt))
			}
			n.flows = append(n.flows, flow)
		}
		run := simulate(t, parse(t, n.scenario("model: jetmax", "tau", 1)), models.SimulateSettings{Until: 3000})
		near(t, fmt.Sprint("rates of network ", seed), run.Final.Values("rate"), 1e-5, waterFill(n)...)
	}
}

func TestJetMaxMovesItsBottleneck(t *testing.T) {
	scenario := load(t, "../examples/two-bottlenecks.yaml", models.Overrides{})
	const mbps = 125
	for until, want := range map[float64][]float64{
		3999: {600 * mbps, 0, 0}, 7999: {470 * mbps, 470 * mbps, 0}, 11999: {300 * mbps, 640 * mbps, 300 * mbps}, 15999: {0, 940 * mbps, 600 * mbps},
	} {
		near(t, fmt.Sprint("rate at ", until), simulate(t, scenario, models.SimulateSettings{Until: until}).Final.Values("rate"), 1e-6, want...)
	}
}
