package dde

import (
	"math"
	"testing"
)

// exactProblem has a known value of its first state at the final time.
type exactProblem struct {
	name        string
	problem     Problem
	until, want float64
	solution    func(t float64) float64 // given where fixed steps must show their full order
}

// scalar wraps a right side of one state.
func scalar(f func(t, x float64, past *Past) float64) Func {
	return func(t float64, x []float64, past *Past, out []float64) { out[0] = f(t, x[0], past) }
}

func everywhere(f func(t float64) float64) func(int, float64) float64 {
	return func(_ int, t float64) float64 { return f(t) }
}

// decay is x' = −x(t − lag) from a history of 1.
func decay(lag float64) Problem {
	return Problem{
		Initial: []float64{1}, Lags: []float64{lag},
		Derivative: scalar(func(t, _ float64, past *Past) float64 { return -past.At(0, t-lag) }),
	}
}

// impulse solves x' = −x(t − lag) with x = 0 before 0 and x(0) = 1, by the method of steps.
func impulse(lag, t float64) float64 {
	sum := 0.0
	for k := 0.0; k*lag <= t && k < 100; k++ {
		sum += math.Pow(k*lag-t, k) / math.Gamma(k+1)
	}
	return sum
}

// undamped has the solution cos(πt/2).
func undamped() Problem {
	return Problem{
		Initial: []float64{1}, Lags: []float64{1},
		History:    everywhere(func(t float64) float64 { return math.Cos(math.Pi * t / 2) }),
		Derivative: scalar(func(t, _ float64, past *Past) float64 { return -math.Pi / 2 * past.At(0, t-1) }),
	}
}

// forced is a nonlinear equation made to have the solution sin t, whatever the lag and the rate.
func forced(rate float64, lag func(t, x float64) float64) Problem {
	return Problem{
		Initial: []float64{0}, History: everywhere(math.Sin),
		Derivative: scalar(func(t, x float64, past *Past) float64 {
			s := math.Sin(t)
			return -rate*(x-s)*(1+x*x) + math.Cos(t) + past.At(0, t-lag(t, x)) - math.Sin(t-lag(t, s))
		}),
	}
}

func constantLag(lag float64) func(t, x float64) float64 {
	return func(_, _ float64) float64 { return lag }
}

// relayed is x' = −x(t − forward − back), by way of the signal exp x.
func relayed(forward, back float64) Problem {
	return Problem{
		Initial: []float64{1}, Lags: []float64{back},
		Signals: Signals{Count: 1, Lags: []float64{forward}, Eval: scalar(func(t, _ float64, past *Past) float64 {
			return math.Exp(past.At(0, t-forward))
		})},
		Derivative: scalar(func(t, _ float64, past *Past) float64 { return -math.Log(past.At(1, t-back)) }),
	}
}

func with(p Problem, change func(*Problem)) Problem {
	change(&p)
	return p
}

func zeroHistory(p *Problem) { p.History = everywhere(func(float64) float64 { return 0 }) }

func exactProblems() []exactProblem {
	pulse := func(p *Problem) {
		p.Initial = []float64{0}
		p.History = everywhere(func(t float64) float64 {
			if t >= -0.6 && t < -0.59 {
				return 100
			}
			return 0
		})
	}
	// The pulse's effect is the integral of the impulse response, which obeys the same equation.
	pulseAt := func(t float64) float64 { return 100 * (impulse(1, t+0.6) - impulse(1, t+0.59)) }
	return []exactProblem{
		{"no lag", decay(0), 5, math.Exp(-5), func(t float64) float64 { return math.Exp(-t) }},
		{"unit lag", decay(1), 10, 0.020241126543209878, nil},
		{"oscillation", undamped(), 7.5, math.Cos(3.75 * math.Pi), func(t float64) float64 { return math.Cos(math.Pi * t / 2) }},
		{"nonlinear", forced(1, constantLag(1)), 6, math.Sin(6), math.Sin},
		{"lag within the step", forced(1, constantLag(0.02)), 6, math.Sin(6), math.Sin},
		{"lag 1e-3", decay(1e-3), 5, 0.006704294337399099, nil},
		{"lag 1e-6", decay(1e-6), 5, 0.00673791330938753, nil},
		{"lag 1e-18", decay(1e-18), 5, math.Exp(-5), nil},
		{"vanishing lag", forced(2, func(t, _ float64) float64 { return 1 - math.Cos(2*t) }), 7, math.Sin(7), nil},
		{"state-dependent lag", forced(3, func(_, x float64) float64 { return 1.5 + x/2 }), 6, math.Sin(6), math.Sin},
		{"jump at the start", with(decay(0.7), zeroHistory), 3.5, impulse(0.7, 3.5), nil},
		{"undeclared lag after a jump", with(with(decay(0.7), zeroHistory), func(p *Problem) { p.Lags = nil }), 3.3, impulse(0.7, 3.3), nil},
		{"pulse in the history", with(decay(1), pulse), 4, pulseAt(4), nil},
		{"listed pulse", with(with(decay(1), pulse), func(p *Problem) { p.Jumps = []float64{-0.6, -0.59} }), 4, pulseAt(4), nil},
		{"signal", relayed(0.5, 0.5), 4, impulse(1, 5), func(t float64) float64 { return impulse(1, t+1) }},
		{"signal read at once", relayed(1, 0), 4, impulse(1, 5), nil},
		{"signal within the step", relayed(4e-4, 6e-4), 5, 0.006704294337399099, nil},
		{"signal that jumps", with(relayed(0.3, 0.4), func(p *Problem) {
			p.History = func(component int, _ float64) float64 { return float64(component) }
		}), 3.3, impulse(0.7, 3.3), nil},
		{"pantograph", Problem{
			Initial:     []float64{1},
			Derivative:  scalar(func(t, _ float64, past *Past) float64 { return -2 * past.At(0, t/3) }),
			VaryingLags: Vector{1, scalar(func(t, _ float64, _ *Past) float64 { return 2 * t / 3 })},
		}, 4, 0.7356844196123, nil},
		// x' = x(x(t)) from x(2) = 1 after a history of ½: x = t/2 up to 4, then 2e^(t/2−2) up to
		// 4 + 2 ln 2, then 4 − 2 ln(1 + 4 + 2 ln 2 − t).
		{"state-dependent breakpoints", Problem{
			Start: 2, Initial: []float64{1}, History: everywhere(func(float64) float64 { return 0.5 }),
			Derivative:  scalar(func(_, x float64, past *Past) float64 { return past.At(0, x) }),
			VaryingLags: Vector{1, scalar(func(t, x float64, _ *Past) float64 { return t - x })},
		}, 5.5, 4 - 2*math.Log(2*math.Ln2-0.5), nil},
	}
}

func solved(t *testing.T, p Problem, settings Settings) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%+v", result.Stats)
	return result
}

func tight(until float64) Settings { return Settings{Until: until, RelTol: 1e-10, AbsTol: 1e-12} }

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g within %g (off by %.2g)", what, got, want, tolerance, got-want)
	}
}

func wantWork(t *testing.T, result *Result, evaluations int) {
	t.Helper()
	if result.Stats.Evaluations > evaluations {
		t.Errorf("%d evaluations, want at most %d", result.Stats.Evaluations, evaluations)
	}
}
