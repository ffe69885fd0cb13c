package models_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fluidctl/fluidctl/models"
)

func TestFlowsStartAndStop(t *testing.T) {
	for model, share := range map[string]func(flows float64) float64{
		"xcp": func(n float64) float64 { return 1200 / n }, "rcp": func(n float64) float64 { return 1200 / n },
		"vegas": func(n float64) float64 { return 1200 / n }, "jetmax": func(n float64) float64 { return 1200 / n },
		"emkc": func(n float64) float64 { return 1200/n + 25 }, "kelly\nparameters: {kappa: 15}": func(n float64) float64 { return 1200/n + 12.5 },
	} {
		// The link is idle at first, and again between 120 s and 125 s.
		scenario := parse(t, "model: "+model+`
			links: [{name: a, capacity: 1200}]
			flows: [{rtt: 10 ms, start: 1 s, stop: 120 s}, {rtt: 20 ms..30 ms, count: 2, start: 60 s, stop: 120 s}, {rtt: 15 ms, start: 125 s}]`)
		second := 1.0
		if scenario.Model().Discrete {
			second = 1000
		}
		near(t, model+" at 59 s", simulate(t, scenario, models.SimulateSettings{Until: 59 * second}).Final.Values("rate"), 1e-3, share(1), 0, 0, 0)
		near(t, model+" at 119 s", simulate(t, scenario, models.SimulateSettings{Until: 119 * second}).Final.Values("rate"), 1e-3, share(3), share(3), share(3), 0)
		near(t, model+" at 170 s", simulate(t, scenario, models.SimulateSettings{Until: 170 * second}).Final.Values("rate"), 1e-3, 0, 0, 0, share(1))
	}
}

func TestRandomDelaysFollowTheSeed(t *testing.T) {
	for model, rtt := range map[string]string{"emkc": "2 + floor(8*random(t))", "kelly": "0.05 + 0.1*random(10*t)"} {
		rates := func(seed int) []float64 {
			scenario := parse(t, fmt.Sprintf(`
				model: %s
				seed: %d
				links: [{name: a, capacity: 1000}, {name: b, capacity: 900}]
				flows: [{route: [a, b], rtt: %s, count: 3}]`, model, seed, rtt))
			until := 2.0
			if scenario.Model().Discrete {
				until = 60
			}
			return simulate(t, scenario, models.SimulateSettings{Until: until}).Final.Values("rate")
		}
		if first := rates(1); !slices.Equal(first, rates(1)) || slices.Equal(first, rates(2)) || first[0] == first[1] {
			t.Errorf("%s: seed 1 gives %v, then %v; seed 2 gives %v", model, first, rates(1), rates(2))
		}
	}
}
