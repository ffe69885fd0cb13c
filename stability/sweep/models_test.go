package sweep

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/linalg"
	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

func networkRows(t *testing.T, settings NetworkSettings) (rows []NetworkRow, summary *NetworkSummary) {
	t.Helper()
	settings.Row = func(row *NetworkRow) error {
		rows = append(rows, *row)
		return nil
	}
	summary, err := Networks(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return rows, summary
}

// jetmaxByHand builds the matrix of Zhang's equations 133 and 134, and the graph between flows, from a scenario file.
func jetmaxByHand(t *testing.T, scenario string, tau float64) (radius float64, cyclic bool) {
	t.Helper()
	var file struct {
		Flows []struct {
			Route   []string
			History struct{ Bottleneck int }
		}
	}
	if err := yaml.Unmarshal([]byte(scenario), &file); err != nil {
		t.Fatal(err)
	}
	n, responsive := len(file.Flows), map[int]float64{}
	for _, flow := range file.Flows {
		responsive[flow.History.Bottleneck]++
	}
	a, graph := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for r, flow := range file.Flows {
		link := flow.History.Bottleneck
		a.Set(r, r, 1-tau)
		for s, other := range file.Flows {
			if other.History.Bottleneck != link && slices.Contains(other.Route, fmt.Sprint("L", link)) {
				a.Set(r, s, -tau/responsive[link])
				graph.Set(r, s, 1)
			}
		}
	}
	radius, err := linalg.SpectralRadius(a)
	if err != nil {
		t.Fatal(err)
	}
	var walks mat.Dense
	walks.Pow(graph, n)
	return radius, mat.Sum(&walks) > 0
}

func TestNetworksMatchTheJacobianByHand(t *testing.T) {
	rows, summary := networkRows(t, NetworkSettings{Count: 40, Flows: 8, Hops: 5, MinRTT: 1, MaxRTT: 6, Set: map[string]string{"tau": "0.7"}})
	for _, row := range rows {
		radius, cyclic := jetmaxByHand(t, row.Scenario, 0.7)
		// Repeated eigenvalues cost the dense method half its digits or more.
		if math.Abs(math.Exp(row.Undelayed.Growth)-radius) > 1e-4 || cyclic != (row.Graph.OnCycles > 0) || cyclic && row.Assignment == RankedChoice {
			t.Errorf("sample %d should have ρ = %g and cyclic = %t: %+v, %+v", row.Sample, radius, cyclic, row, row.Graph)
		}
	}
	if summary.Acyclic.Verdicts.Stable < 20 || summary.Acyclic.Verdicts.Stable != summary.Acyclic.Verdicts.Total() ||
		summary.Cyclic.Undelayed.Unstable == 0 || summary.LeastStable.Verdict != stability.Unstable {
		t.Errorf("%+v", summary)
	}
}

func TestShortestCycle(t *testing.T) {
	next := map[string][]string{"a": {"b", "c"}, "b": {"c"}, "c": {"d", "e"}, "d": {"a"}}
	if got := shortestCycle(next, "a"); !slices.Equal(got, []string{"a", "c", "d"}) || shortestCycle(next, "e") != nil {
		t.Errorf("got %v", got)
	}
}

// A protocol that follows one link has no cycles (Zhang 2008, lemma 17), and one that sums its prices has many.
func TestAProtocolsOwnBottlenecks(t *testing.T) {
	_, emkc := networkRows(t, NetworkSettings{Model: "emkc", Count: 10})
	_, kelly := networkRows(t, NetworkSettings{Model: "kelly", Count: 10})
	if emkc.Acyclic.Verdicts.Stable != 10 || kelly.Cyclic.Undelayed.Stable != 10 {
		t.Errorf("%+v\n%+v", emkc, kelly)
	}
}

func scenarioRows(t *testing.T, target string, settings ScenarioSettings) (rows []ScenarioRow, summary *ScenarioSummary) {
	t.Helper()
	scenario, err := models.Load(target)
	if strings.Contains(target, "\n") {
		scenario, err = models.Parse("test", []byte(target))
	}
	if err != nil {
		t.Fatal(err)
	}
	settings.Row = func(row *ScenarioRow) error {
		rows = append(rows, *row)
		return nil
	}
	if summary, err = Scenario(t.Context(), scenario, settings); err != nil {
		t.Fatal(err)
	}
	return rows, summary
}

func between(name string, low, high float64) Axis {
	return Axis{Variation: stability.Variation{Name: name, Low: low, High: high}}
}

// Kelly's flows on one link rest at C/N + ω, and are stable exactly for κD < π/2.
func TestAGridMatchesTheClosedForm(t *testing.T) {
	flows := Axis{Variation: stability.Variation{Name: "flows"}, Values: []float64{5, 2}}
	rows, summary := scenarioRows(t, "kelly", ScenarioSettings{Grid: 3, Vary: []Axis{between("kappa", 2, 22), between("rtt", 0.05, 0.25), flows}})
	for i, row := range rows {
		want := []float64{2 + 10*float64(i/6), 0.05 + 0.1*float64(i/2%3), flows.Values[i%2]}
		rate, stable := 1250/want[2]+12.5, want[0]*want[1] < math.Pi/2
		if !slices.EqualFunc(row.Values, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) ||
			(row.Verdict == stability.Stable) != stable || math.Abs(row.Equilibrium.Values("rate")[0]-rate) > 1e-6 ||
			stable && math.Abs(row.Run.Final.Values("rate")[0]-rate) > 1 {
			t.Errorf("at %v: %+v", want, row)
		}
	}
	if summary.Count != 18 || summary.Verdicts != (Tally{Stable: 10, Unstable: 8}) || summary.Settled != 10 || summary.Worst.Values[0] != 22 {
		t.Errorf("%+v", summary)
	}
}

func TestRandomValuesCoverTheirRange(t *testing.T) {
	logarithmic, whole := between("a", 1, 1e4), between("b", 1, 3)
	logarithmic.Log, whole.Whole = true, true
	random, small, seen := newStream(), 0, map[float64]int{}
	for i := range 3000 {
		if random.start(1, i); logarithmic.draw(random) < 100 {
			small++
		}
		seen[whole.draw(random)]++
	}
	if small < 1400 || small > 1600 || len(seen) != 3 || min(seen[1], seen[2], seen[3]) < 900 {
		t.Errorf("%d below the middle; whole values %v", small, seen)
	}
}

func TestAFailedRunMarksOnlyItsRow(t *testing.T) {
	const blowsUp = "parameters: {a: 1}\nstates:\n  x: {history: 1, derivative: a*x^2 - x}\n"
	rows, summary := scenarioRows(t, blowsUp, ScenarioSettings{Grid: 2, Until: 20, SkipCheck: true, Vary: []Axis{between("a", 0.5, 2)}})
	if rows[0].Run == nil || rows[1].Run != nil || rows[1].Failure == "" || summary.Failed != 1 || summary.Verdicts.Total() != 0 {
		t.Errorf("%+v\n%+v", rows, summary)
	}
}

func TestModelSweepsIgnoreThreadsAndShards(t *testing.T) {
	sweepBoth := func(first, count int) (rows []string) {
		networks, _ := networkRows(t, NetworkSettings{Seed: 3, First: first, Count: count, Flows: 6})
		runs, _ := scenarioRows(t, "kelly", ScenarioSettings{Seed: 3, First: first, Count: count, Random: true, Vary: []Axis{between("kappa", 1, 9), between("flows", 1, 6)}})
		for i := range count {
			run := *runs[i].Run
			rows = append(rows, fmt.Sprint(networks[i].Scenario, networks[i].Outcome, *networks[i].Graph, runs[i].Values, runs[i].Outcome, run))
		}
		return rows
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := sweepBoth(0, 9)
	runtime.GOMAXPROCS(5)
	if got := append(sweepBoth(0, 2), sweepBoth(2, 7)...); !slices.Equal(got, want) || want[0] == want[2] {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestBadModelSweepsAreInputErrors(t *testing.T) {
	kelly, err := models.Load("kelly")
	if err != nil {
		t.Fatal(err)
	}
	var errs []error
	for _, s := range []ScenarioSettings{
		{}, {Vary: []Axis{between("kappa", 2, 1)}}, {Vary: []Axis{between("rtt", 0, 1)}}, {Vary: []Axis{between("kappa", 1, 2)}, First: 5, Count: 7},
		{Vary: []Axis{between("kappa", 1, 2), between("omega", 1, 2)}, Grid: 100_000},
	} {
		_, err := Scenario(t.Context(), kelly, s)
		errs = append(errs, err)
	}
	for _, s := range []NetworkSettings{{Hops: 6}, {MinRTT: 5, MaxRTT: 2}, {Model: "explicit-rate"}, {Model: "kelly", Assignment: RandomChoice}, {First: -1}} {
		_, err := Networks(t.Context(), s)
		errs = append(errs, err)
	}
	for i, err := range errs {
		if _, ok := errors.AsType[models.InputError](err); !ok {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func ExampleNetworks() {
	summary, err := Networks(context.Background(), NetworkSettings{Model: "jetmax", Count: 10, Assignment: RankedChoice})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d stable, with ρ = %.3f\n", summary.Acyclic.Verdicts.Stable, math.Exp(summary.Acyclic.MaxUndelayedGrowth))
	// Output: 10 stable, with ρ = 0.400
}

func ExampleScenario() {
	emkc, err := models.Load("emkc")
	if err != nil {
		log.Fatal(err)
	}
	beta := Axis{Variation: stability.Variation{Name: "beta"}, Values: []float64{0.5, 1.5, 2.5}}
	summary, err := Scenario(context.Background(), emkc, ScenarioSettings{Vary: []Axis{beta}, SkipSimulation: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", summary.Verdicts)
	// Output: {Stable:2 Unstable:1 Marginal:0 Inconclusive:0}
}
