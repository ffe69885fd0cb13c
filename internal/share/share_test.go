package share

import (
	"fmt"
	"slices"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/fluidctl/fluidctl/internal/bind"
	"github.com/fluidctl/fluidctl/internal/spec"
)

// An allocation is max-min fair exactly when it is feasible and every flow
// crosses a full link on which no other flow is faster.
func TestEveryClassHasABottleneck(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacities := rapid.SliceOfN(rapid.Float64Range(1, 100), 4, 4).Draw(t, "capacities")
		classes := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Class {
			return Class{rapid.SliceOfNDistinct(rapid.IntRange(0, 3), 1, 4, rapid.ID).Draw(t, "route"), rapid.IntRange(1, 9).Draw(t, "count")}
		}), 1, 6).Draw(t, "classes")
		rates := MaxMin(capacities, classes)
		var load, fastest [4]float64
		for i, class := range classes {
			for _, link := range class.Route {
				load[link] += rates[i] * float64(class.Count)
				fastest[link] = max(fastest[link], rates[i])
			}
		}
		for i, class := range classes {
			if slices.ContainsFunc(class.Route, func(l int) bool { return !(load[l] < capacities[l]+1e-9) }) ||
				!slices.ContainsFunc(class.Route, func(l int) bool { return load[l] > capacities[l]-1e-9 && rates[i] > fastest[l]-1e-9 }) {
				t.Fatalf("rates %v are not fair to class %d", rates, i)
			}
		}
	})
}

func TestLevelsFollowFlowsAndCapacity(t *testing.T) {
	library := spec.Library{Builtins: fstest.MapFS{"steady.yaml": {Data: []byte("flow: {rate: 1}\nlink: {}\n")}}}
	scenario, err := library.Parse("s.yaml", `
model: steady
links: [{name: a, capacity: 120}]
flows:
  - {route: [a], rtt: 1}
  - {route: [a], rtt: 1, count: 2, start: 10, stop: 30}
events: [{at: 20, link: a, set: {capacity: 60}}]
`)
	if err != nil {
		t.Fatal(err)
	}
	system, err := bind.Bind(scenario, bind.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(Levels(system, 50)), "[{[0 10 20 30 50] [120 40 20 60 60]}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
