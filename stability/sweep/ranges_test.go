package sweep_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
	"github.com/fluidctl/fluidctl/stability/sweep"
)

// wantMergedAsWhole compares a sweep with the merge of its ranges, among which are summaries of no rows.
func wantMergedAsWhole[Summary any](t *testing.T, merge func(s, later *Summary), run func(first, count int) (*Summary, error), counts ...int) {
	t.Helper()
	var merged, none Summary
	next := 0
	for _, count := range counts {
		part, err := run(next, count)
		if err != nil {
			t.Fatal(err)
		}
		merge(&merged, &none)
		merge(&merged, part)
		next += count
	}
	merge(&merged, &none)
	whole, err := run(0, next)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(whole, &merged, cmpopts.EquateNaNs(), cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Errorf("the whole (-) and the merge (+) differ:\n%s", diff)
	}
}

func TestMergedRangesAreTheWholeSweep(t *testing.T) {
	for _, s := range []sweep.MatrixSettings{{Size: 3, Scale: 0.8}, {Size: 10, Scale: 0.5, Trials: 3, Gaps: true}} {
		wantMergedAsWhole(t, (*sweep.MatrixSummary).Merge, func(first, count int) (*sweep.MatrixSummary, error) {
			s.First, s.Count = first, count
			return sweep.Matrices(t.Context(), s)
		}, 1, 17, 12)
	}
	wantMergedAsWhole(t, (*sweep.NetworkSummary).Merge, func(first, count int) (*sweep.NetworkSummary, error) {
		return sweep.Networks(t.Context(), sweep.NetworkSettings{First: first, Count: count})
	}, 1, 5, 4)
	wantMergedAsWhole(t, (*sweep.ScenarioSummary).Merge, func(first, count int) (*sweep.ScenarioSummary, error) {
		beta := sweep.Axis{Variation: stability.Variation{Name: "beta"}, Values: []float64{0.2, 2.2, 0.9, 2.6, 0.5, 2.4}}
		return sweep.Scenario(t.Context(), load(t, "emkc"), sweep.ScenarioSettings{Vary: []sweep.Axis{beta}, Until: 3000, First: first, Count: count})
	}, 2, 2, 2)
}

func load(t *testing.T, name string) *models.Scenario {
	t.Helper()
	scenario, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func TestAHugeCountIsRefusedOrTakesNoMemory(t *testing.T) {
	begun := errors.New("the first row came")
	kappa := []sweep.Axis{{Variation: stability.Variation{Name: "kappa", Low: 1, High: 2}}}
	for name, run := range map[string]func(count int) (any, error){
		"matrices": func(count int) (any, error) {
			return sweep.Matrices(t.Context(), sweep.MatrixSettings{Count: count, Row: func(*sweep.MatrixRow) error { return begun }})
		},
		"networks": func(count int) (any, error) {
			return sweep.Networks(t.Context(), sweep.NetworkSettings{Count: count, Row: func(*sweep.NetworkRow) error { return begun }})
		},
		"scenario": func(count int) (any, error) {
			return sweep.Scenario(t.Context(), load(t, "kelly"), sweep.ScenarioSettings{
				Vary: kappa, Random: true, Count: count, SkipSimulation: true, Row: func(*sweep.ScenarioRow) error { return begun },
			})
		},
	} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // each worker has rows in hand
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := run(1e12)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, begun) || taken > 200e6 {
			t.Errorf("%s at the limit took %d bytes: %v", name, taken, err)
		}
		for _, count := range []int{1e12 + 1, math.MaxInt} {
			_, err := run(count)
			if fault, ok := errors.AsType[models.InputError](err); !ok || !strings.Contains(fault.Reason(), "1000000000000") {
				t.Errorf("%s with a count of %d: %v", name, count, err)
			}
		}
	}
}

// Each range could run on a machine of its own.
func ExampleMatrixSummary_Merge() {
	var all sweep.MatrixSummary
	for first := 0; first < 1000; first += 250 {
		part, err := sweep.Matrices(context.Background(), sweep.MatrixSettings{First: first, Count: 250})
		if err != nil {
			log.Fatal(err)
		}
		all.Merge(part)
	}
	fmt.Println(all.Count, "matrices,", all.Violations, "against the theorem")
	// Output: 1000 matrices, 0 against the theorem
}

// Flows come in whole numbers, so their range has fewer than the 11 values of a default grid.
func ExampleScenarioSettings_WithDefaults() {
	kelly, err := models.Load("kelly")
	if err != nil {
		log.Fatal(err)
	}
	settings, err := sweep.ScenarioSettings{Vary: []sweep.Axis{
		{Variation: stability.Variation{Name: "kappa", Low: 1, High: 20}},
		{Variation: stability.Variation{Name: "flows", Low: 2, High: 4}},
	}}.WithDefaults(kelly)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(settings.Count, "samples, with flows", settings.Vary[1].Values)
	// Output: 33 samples, with flows [2 3 4]
}

func ExampleDistributions() {
	fmt.Println(sweep.Distributions()[:5])
	// Output: [uniform normal normal-matrix symmetric skew-symmetric]
}
