package models_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fluidctl/fluidctl/models"
)

// parse reads YAML that is indented with tabs to sit well in a test.
func parse(t testing.TB, text string) *models.Scenario {
	t.Helper()
	scenario, err := models.Parse("test.yaml", []byte(untab(text)))
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func untab(text string) string { return strings.ReplaceAll(strings.TrimPrefix(text, "\n"), "\t", "") }

func load(t testing.TB, target string, overrides models.Overrides) *models.Scenario {
	t.Helper()
	scenario, err := models.Load(target)
	if err == nil {
		scenario, err = scenario.With(overrides)
	}
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func simulate(t testing.TB, scenario *models.Scenario, settings models.SimulateSettings) *models.Run {
	t.Helper()
	run, err := scenario.Simulate(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func tight(until float64) models.SimulateSettings {
	return models.SimulateSettings{Until: until, RelTol: 1e-10, AbsTol: 1e-12}
}

// near checks values to a tolerance that is relative, and absolute below 1.
func near(t testing.TB, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	ok := len(got) == len(want)
	for i := 0; ok && i < len(got); i++ {
		ok = math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))
	}
	if !ok {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}
