package dde

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func adding(amount float64) func(float64, []float64, *Past, int) {
	return func(_ float64, x []float64, _ *Past, _ int) { x[0] += amount }
}

func still() Problem {
	return Problem{Initial: []float64{0}, Derivative: scalar(func(_, _ float64, _ *Past) float64 { return 0 })}
}

func TestEventJumpBecomesHistory(t *testing.T) {
	p := Problem{
		Initial: []float64{1, 0}, History: everywhere(func(float64) float64 { return 0 }), Lags: []float64{2},
		Derivative: func(t float64, x []float64, past *Past, dx []float64) { dx[0], dx[1] = -x[0], past.At(0, t-2) },
		Events:     []Event{{At: []float64{3}, Apply: adding(4)}},
	}
	settings := tight(8)
	settings.SampleAt = []float64{3}
	result := solved(t, p, settings)
	wantNear(t, "u", result.State[0], 0.02728725062424438, 1e-10)
	wantNear(t, "v", result.State[1], 4.798372974351878, 1e-9)
	wantNear(t, "the sample at the event", result.Samples[0][0], 4+math.Exp(-3), 1e-10)
}

func TestTimesThatDifferByRoundOff(t *testing.T) {
	p := with(decay(0.1), func(p *Problem) {
		zeroHistory(p)
		p.Jumps = []float64{0.3, math.Nextafter(0.3, 1), 0.7}
		p.Events = []Event{{Every: 0.1, Apply: adding(1)}, {At: []float64{0, 0.3, 0.6, 0.6 + 1e-13, -1}, Apply: adding(1)}}
	})
	want := impulse(0.1, 0.7) + impulse(0.1, 0.4) + 2*impulse(0.1, 0.1)
	for k := range 8 {
		want += impulse(0.1, float64(k)/10)
	}
	for _, settings := range []Settings{tight(0.7), {Until: 0.7, FixedStep: 0.003}} {
		result := solved(t, p, settings)
		wantNear(t, "x", result.State[0], want, 1e-9)
		if result.Stats.Events != 11 {
			t.Errorf("%d events fired, want 11", result.Stats.Events)
		}
	}
}

func TestListedJumpsAreEvaluatedOnTheRightSide(t *testing.T) {
	p, want := still(), 0.0
	for k := range 2000 {
		p.Jumps = append(p.Jumps, math.Sqrt(float64(k)))
		want += 50 - p.Jumps[k]
	}
	p.Derivative = scalar(func(t, _ float64, _ *Past) float64 {
		started, _ := slices.BinarySearch(p.Jumps, t)
		return float64(started)
	})
	result := solved(t, p, Settings{Until: 50})
	wantNear(t, "x", result.State[0], want, 1e-9)
	if result.Stats.Rejected > 0 {
		t.Errorf("%d steps were rejected", result.Stats.Rejected)
	}
}

func TestUndeclaredJumpsAreFound(t *testing.T) {
	stairs := scalar(func(t, _ float64, _ *Past) float64 { return math.Floor(t) })
	p := with(still(), func(p *Problem) { p.Derivative = stairs })
	wantNear(t, "∫floor t", solved(t, p, tight(10.5)).State[0], 50, 1e-9)

	p.Signals, p.Lags = Signals{Count: 1, Eval: stairs}, []float64{0.3}
	p.Derivative = scalar(func(t, _ float64, past *Past) float64 { return past.At(1, t-0.3) })
	wantNear(t, "∫ of a signal floor t", solved(t, p, tight(10.8)).State[0], 50, 1e-9)
}

func bouncingBall(times *[]float64) Problem {
	return Problem{
		Initial:    []float64{1, 0},
		Derivative: func(_ float64, x []float64, _ *Past, dx []float64) { dx[0], dx[1] = x[1], -2 },
		Events: []Event{{
			When: Vector{1, scalar(func(_, x float64, _ *Past) float64 { return -x })},
			Apply: func(t float64, x []float64, _ *Past, _ int) {
				x[1] *= -0.5
				*times = append(*times, t)
			},
		}},
	}
}

func TestConditionsAreLocated(t *testing.T) {
	var times []float64
	solved(t, bouncingBall(&times), Settings{Until: 2.999})
	if len(times) != 11 {
		t.Fatalf("bounces at %v, want 11", times)
	}
	for k, got := range times {
		wantNear(t, "a bounce", got, 3-2*math.Pow(0.5, float64(k)), 1e-10)
	}
}

func TestEventsThatPileUpAreAnError(t *testing.T) {
	var times []float64
	result, err := Solve(t.Context(), bouncingBall(&times), Settings{Until: 4})
	if !errors.Is(err, ErrChatter) || math.Abs(result.Time-3) > 1e-4 {
		t.Errorf("got %v at t = %g and x = %v, want endless switching at t = 3", err, result.Time, result.State)
	}
}

func TestSawtooth(t *testing.T) {
	p := still()
	p.Derivative = scalar(func(_, _ float64, _ *Past) float64 { return 1 })
	p.Events = []Event{{
		When: Vector{2, func(_ float64, x []float64, _ *Past, g []float64) { g[0], g[1] = 5-x[0], x[0]-2 }},
		Apply: func(_ float64, x []float64, _ *Past, condition int) {
			if x[0] /= 2; condition != 1 {
				t.Error("a condition that was true from the start fired")
			}
		},
	}}
	wantNear(t, "x", solved(t, p, Settings{Until: 100.5}).State[0], 1.5, 1e-9)
	wantNear(t, "x with a fixed step", solved(t, p, Settings{Until: 10.5, FixedStep: 1e-3}).State[0], 1.5, 1e-2)
}

func TestEventSetsOffACondition(t *testing.T) {
	p := still()
	p.Events = []Event{
		{When: Vector{1, scalar(func(_, x float64, _ *Past) float64 { return x - 0.5 })}, Apply: adding(10)},
		{At: []float64{1}, Apply: adding(1)},
	}
	wantNear(t, "x", solved(t, p, Settings{Until: 1}).State[0], 11, 0)
}
