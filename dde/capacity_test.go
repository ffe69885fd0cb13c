package dde

import (
	"errors"
	"math"
	"testing"
)

// humming has many states that follow cos(1000t) until the time quiet, and looks far back.
func humming(states int, quiet float64) Problem {
	const lag = 1e4
	return Problem{Initial: make([]float64, states), Lags: []float64{lag}, Derivative: func(t float64, _ []float64, past *Past, dx []float64) {
		past.Slice(dx, 0, t-lag)
		dx[0] = math.Cos(1000*t) * math.Exp(-math.Pow(t/quiet, 4))
	}}
}

func TestHistoryPastTheLimitIsRefusedEarly(t *testing.T) {
	result, err := Solve(t.Context(), humming(1000, math.Inf(1)), Settings{Until: 1e5, FixedStep: 1e-3})
	if !errors.Is(err, ErrTooMuchHistory) || result.Stats.Steps > 1 {
		t.Errorf("with a fixed step, got %v after %d steps", err, result.Stats.Steps)
	}
	if testing.Short() {
		t.Skip("the rest takes half a gigabyte")
	}
	result, err = Solve(t.Context(), humming(10_000, math.Inf(1)), Settings{Until: 1e5})
	if held := float64(result.Stats.StoredSteps) * 40 * 10_000; !errors.Is(err, ErrTooMuchHistory) || held > 0.6e9 {
		t.Errorf("with error control, got %v after %.2g bytes", err, held)
	}
}

func TestALongLagAloneIsNotRefused(t *testing.T) {
	for _, c := range []struct {
		problem  Problem
		settings Settings
	}{
		{humming(1000, math.Inf(1)), Settings{Until: 0.1, FixedStep: 1e-3}},
		{humming(1000, 0.05), Settings{Until: 1e3}},
	} {
		if _, err := Solve(t.Context(), c.problem, c.settings); err != nil {
			t.Error(err)
		}
	}
}
