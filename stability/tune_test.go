package stability_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

const delayedDecay = `
parameters: {k: 1, tau: 1}
states:
  x: {history: 1, derivative: -k*x(t - tau)}`

func tuneText(t *testing.T, text string, settings stability.TuneSettings) *stability.TuneReport {
	t.Helper()
	scenario, err := models.Parse("model.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	tuning, err := stability.Tune(t.Context(), scenario, settings)
	if err != nil {
		t.Fatal(err)
	}
	return tuning
}

func oneRange(name string, low, high float64) []stability.Variation {
	return []stability.Variation{{Name: name, Low: low, High: high}}
}

// The loop k·exp(−sτ)/s decays fastest at kτ = 1/e. Its phase margin is π/2 − kτ, its delay
// margin π/(2k) − τ and its gain margin π/(2kτ).
func TestTuneMeetsClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		settings stability.TuneSettings
		want     float64
	}{
		"no margin":         {stability.TuneSettings{}, 1 / math.E},
		"a loose margin":    {stability.TuneSettings{PhaseMarginDeg: 30}, 1 / math.E},
		"phase margin":      {stability.TuneSettings{PhaseMarginDeg: 75}, math.Pi / 12},
		"delay margin":      {stability.TuneSettings{DelayMargin: 9}, math.Pi / 20},
		"gain margin":       {stability.TuneSettings{GainMargin: 8}, math.Pi / 16},
		"the longest delay": {stability.TuneSettings{PhaseMarginDeg: 75, Over: oneRange("tau", 0.5, 2)}, math.Pi / 24},
	} {
		c.settings.Vary = oneRange("k", 0.01, 3)
		if tuning := tuneText(t, delayedDecay, c.settings); !tuning.Qualifies || math.Abs(tuning.Gains[0]/c.want-1) > 1e-3 {
			t.Errorf("%s: got %v (%s), want %g", name, tuning.Gains, tuning.Reason, c.want)
		}
	}
}

// s² + (αs + β)·exp(−s) decays fastest where it has a triple root, at √2 − 2.
func TestTuneFindsATripleRoot(t *testing.T) {
	tuning := tuneText(t, `
parameters: {alpha: 1, beta: 1}
states:
  x: {history: 1, derivative: -alpha*x(t - 1) - beta*q(t - 1)}
  q: {history: 0, derivative: x}`, stability.TuneSettings{Vary: append(oneRange("alpha", 0.01, 1.5), oneRange("beta", 0.001, 1)...)})
	if rate, best := tuning.Cases[0].Growth, math.Sqrt2-2; rate < best-1e-6 || rate > 0.99*best {
		t.Errorf("the rate is %g at %v, want %g", rate, tuning.Gains, best)
	}
}

func TestTuneFindsAWorstCaseInsideTheRange(t *testing.T) {
	tuning := tuneText(t, `
parameters: {k: 1, c: 0}
states:
  x: {history: 1, derivative: -k*x(t - 2 + c^2)}`, stability.TuneSettings{Vary: oneRange("k", 0.01, 3), Over: oneRange("c", -1, 1), PhaseMarginDeg: 75})
	if !tuning.Qualifies || math.Abs(tuning.Gains[0]*24/math.Pi-1) > 1e-3 {
		t.Errorf("got %v (%s), want π/24", tuning.Gains, tuning.Reason)
	}
}

func TestTuneSaysWhenNoGainsQualify(t *testing.T) {
	for want, c := range map[string]struct {
		model    string
		settings stability.TuneSettings
	}{
		"unstable":        {delayedDecay, stability.TuneSettings{Vary: oneRange("k", 2, 3)}},
		"phase margin":    {delayedDecay, stability.TuneSettings{Vary: oneRange("k", 1, 3), PhaseMarginDeg: 75}},
		"no equilibrium":  {"parameters: {k: 1}\nstates: {x: {history: 0, derivative: k}}", stability.TuneSettings{Vary: oneRange("k", 1, 2), Samples: 2}},
		"is stable, but ": {"parameters: {k: 1}\nstates: {x: {history: 1, derivative: -k*abs(x)}}", stability.TuneSettings{Vary: oneRange("k", 1, 2)}},
	} {
		if tuning := tuneText(t, c.model, c.settings); tuning.Qualifies || !strings.Contains(tuning.Reason, want) {
			t.Errorf("got %v (%q), want %q", tuning.Gains, tuning.Reason, want)
		}
	}
}

func TestTuneRefusesBadSettings(t *testing.T) {
	scenario, _ := models.Parse("model.yaml", []byte(delayedDecay))
	k := oneRange("k", 1, 2)
	for i, settings := range []stability.TuneSettings{
		{}, {Vary: oneRange("k", 2, 1)}, {Vary: oneRange("gain", 1, 2)}, {Vary: k, Over: k}, {Vary: k, At: "y"},
		{Vary: k, PhaseMarginDeg: -1}, {Vary: k, DelayMargin: math.NaN()}, {Vary: k, GainMargin: 0.5}, {Vary: k, Samples: 1},
	} {
		_, err := stability.Tune(t.Context(), scenario, settings)
		if _, bad := errors.AsType[models.InputError](err); !bad {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}

func ExampleTune() {
	scenario, _ := models.Load("kelly")
	tuning, _ := stability.Tune(context.Background(), scenario, stability.TuneSettings{
		Vary:           []stability.Variation{{Name: "kappa", Low: 0.5, High: 20}},
		PhaseMarginDeg: 45,
	})
	fmt.Printf("%v: kappa = %.2f\n", tuning.Qualifies, tuning.Gains[0])
	// Output: true: kappa = 7.02
}
