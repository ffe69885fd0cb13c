package dde

import (
	"math"
	"slices"
	"testing"
)

func TestQueueIsHeldAtZero(t *testing.T) {
	p := Problem{
		Initial: []float64{100, 0}, Min: []float64{math.Inf(-1), 0}, Lags: []float64{1},
		Derivative: func(now float64, x []float64, past *Past, dx []float64) {
			if x[1] < 0 || past.At(1, now-1) < 0 {
				t.Errorf("a negative queue at t = %g", now)
			}
			dx[0], dx[1] = -0.1587*past.At(0, now-1)-0.3175*past.At(1, now-1), x[0]
		},
	}
	result := solved(t, p, tight(8))
	wantNear(t, "x", result.State[0], -104.6685915160246, 1e-7)
	wantNear(t, "q", result.State[1], 0, 0)
	wantNear(t, "x with a fixed step", solved(t, p, Settings{Until: 8, FixedStep: 0.01}).State[0], -104.6685915160246, 1e-2)
}

func TestBoundUnderARoot(t *testing.T) {
	p := Problem{
		Initial: []float64{1}, Min: []float64{0}, Lags: []float64{1},
		Derivative: scalar(func(t, x float64, past *Past) float64 { return -math.Sqrt(x * past.At(0, t-1)) }),
	}
	wantNear(t, "x", solved(t, p, tight(5)).State[0], 0, 1e-9)
}

func TestBufferFillsAndDrains(t *testing.T) {
	// Every period it fills by π and drains from full to empty; the second state integrates it.
	p := Problem{
		Initial: []float64{0, 0}, Min: []float64{0, math.Inf(-1)}, Max: []float64{1, math.Inf(1)},
		Derivative: func(t float64, x []float64, _ *Past, dx []float64) { dx[0], dx[1] = math.Sin(t), x[0] },
	}
	for _, method := range []Method{DormandPrince5, DormandPrince8, Radau5} {
		result := solved(t, p, Settings{Until: 100*math.Pi + 1, RelTol: 1e-9, Method: method})
		wantNear(t, "the queue", result.State[0], 1-math.Cos(1), 1e-7)
		wantNear(t, "its integral by "+method.String(), result.State[1], 50*math.Pi+1-math.Sin(1), 1e-6)
	}
}

func TestManyBoundedStatesOfWhichFewTouch(t *testing.T) {
	const n = 10000
	p := Problem{Initial: slices.Repeat([]float64{3}, n), Min: make([]float64, n), Derivative: func(t float64, _ []float64, _ *Past, dx []float64) {
		slope := -math.Sin(t)
		for i := range dx {
			dx[i] = slope
		}
	}}
	p.Initial[17], p.Initial[4242] = 1, 1.5
	result := solved(t, p, Settings{Until: 5})
	wantNear(t, "a state that touched", result.State[4242], 1+math.Cos(5), 1e-5)
	wantNear(t, "one that did not", result.State[0], 2+math.Cos(5), 1e-5)
	wantWork(t, result, 500)
}

// XCP rests at an empty queue and on a kink, so round-off keeps crossing both.
func TestRestOnABoundAndAKink(t *testing.T) {
	const n, capacity, d = 4, 4000, 0.09
	rtt := []float64{0.05, 0.08, 0.1, 0.13}
	feedback := func(x []float64) (load, spare, shuffled float64) {
		load = x[0] + x[1] + x[2] + x[3]
		spare = 0.4*d*(capacity-load) - 0.226*x[n]
		return load, spare, 0.1*d*load - math.Abs(spare)
	}
	p := Problem{
		Initial: []float64{10, 200, 30, 5000, 0}, Min: make([]float64, n+1), Lags: rtt,
		Switches: Switches{[]SwitchKind{Kink, Kink}, func(_ float64, x []float64, _ *Past, g []float64) { _, g[0], g[1] = feedback(x) }},
		Signals: Signals{Count: 2, Eval: func(_ float64, x []float64, _ *Past, out []float64) {
			load, spare, shuffled := feedback(x)
			out[0], out[1] = (max(shuffled, 0)+max(spare, 0))/n, (max(shuffled, 0)+max(-spare, 0))/load
		}},
		Derivative: func(t float64, x []float64, past *Past, dx []float64) {
			for i, lag := range rtt {
				dx[i] = (past.At(n+1, t-lag) - past.At(n+2, t-lag)*past.At(i, t-lag)) / (d * d)
			}
			dx[n] = x[0] + x[1] + x[2] + x[3] - capacity
		},
	}
	result := solved(t, p, Settings{Until: 200})
	wantNear(t, "a rate", result.State[0], 1000, 1e-3)
	wantWork(t, result, 1e5)
}

func TestBriefReleasesAreNotSteppedOver(t *testing.T) {
	// Held at zero except for a bump around each peak of the sine, which the second state adds up.
	bumps := func(until float64) float64 {
		return solved(t, Problem{
			Initial: []float64{0, 0}, Min: []float64{0, math.Inf(-1)},
			Derivative: func(t float64, x []float64, _ *Past, dx []float64) { dx[0], dx[1] = math.Sin(t)-0.99, x[0] },
		}, Settings{Until: until, RelTol: 1e-8, AbsTol: 1e-11}).State[1]
	}
	one := bumps(2 * math.Pi)
	wantNear(t, "one bump", one, 1.125*math.Pow(math.Acos(0.99), 4), 1e-5) // for a parabolic peak
	wantNear(t, "a hundred bumps", bumps(200*math.Pi), 100*one, 1e-6)
}
