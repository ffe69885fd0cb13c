package dde

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomProblem mixes lags, signals, bounds, switches and events in a damped system of three states.
func randomProblem(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	often := func() float64 { return float64(random.IntN(2)) }
	lag := func() float64 {
		return []float64{0, 1e-5, 0.01, 0.3, 0.5, 1}[random.IntN(6)] * (1 + often()*random.Float64())
	}
	a, b, forward, back := lag(), lag(), lag(), lag()
	kink, relay, varying, start, offset := often(), often(), often(), 3*random.Float64(), often()
	rate, phase := []float64{1, 1, 30}[random.IntN(3)], 6*random.Float64()
	varyingLag := func(t float64, x []float64) float64 { return 0.6 + 0.3*math.Sin(t+x[1]) }
	p := Problem{
		Initial: []float64{offset * 0.3, 0.2, 0.5},
		History: func(i int, t float64) float64 { return []float64{0, 0.2 + t, 0.5, 0.1}[i] },
		Lags:    []float64{a, b, back}, Jumps: []float64{start},
		Signals: Signals{Count: 1, Lags: []float64{forward}, Eval: func(t float64, _ []float64, past *Past, out []float64) {
			out[0] = math.Sin(past.At(0, t-forward)) + float64(max(0, signOf(t-start)))/2
		}},
		Switches: Switches{[]SwitchKind{Kink, Jump}, func(t float64, x []float64, past *Past, g []float64) {
			g[0], g[1] = x[0]-x[2], x[1]-0.3*past.At(2, t-0.4)
		}},
		Derivative: func(t float64, x []float64, past *Past, dx []float64) {
			dx[0] = -past.At(0, t-a) + 1.5*math.Sin(2*t+phase) + kink*math.Abs(x[0]-x[2])/2
			dx[1] = -relay*float64(past.Side(1)) - 0.5*past.At(1, t-b) + 1.3*math.Cos(t)*past.At(3, t-back)
			dx[2] = rate*(x[1]-x[2]) + varying*past.At(0, t-varyingLag(t, x))
		},
	}
	p.Lags = append(p.Lags, 0.4)
	if varying > 0 {
		p.VaryingLags = Vector{1, func(t float64, x []float64, _ *Past, out []float64) { out[0] = varyingLag(t, x) }}
	}
	if often() > 0 {
		p.Min, p.Max = []float64{0, -9, -0.1}, []float64{0.6, 9, 0.7}
	}
	if often() > 0 {
		p.Events = []Event{{Every: 0.5 + often()*random.Float64(), Apply: adding(0.2)}}
	}
	return p
}

func TestMethodsAgreeOnRandomProblems(t *testing.T) {
	for seed := range uint64(6) {
		p := randomProblem(seed)
		reference := solved(t, p, Settings{Until: 5.8, RelTol: 1e-10, AbsTol: 1e-10})
		for _, c := range []struct {
			settings Settings
			within   float64
		}{
			{Settings{}, 1e-4},
			{Settings{RelTol: 1e-3, AbsTol: 1e-3}, 0.1},
			{Settings{RelTol: 1e-7, AbsTol: 1e-7, Method: Radau5}, 1e-5},
			{Settings{RelTol: 1e-8, AbsTol: 1e-8, Method: DormandPrince8}, 1e-6},
			{Settings{FixedStep: 1e-3, Method: Heun2}, 1e-2},
		} {
			c.settings.Until = 5.8
			result := solved(t, p, c.settings)
			for i, want := range reference.State {
				if miss := math.Abs(result.State[i] - want); !(miss <= c.within) {
					t.Errorf("seed %d, %v at %g: state %d is off by %.2g", seed, c.settings.Method, c.settings.RelTol, i, miss)
				}
			}
			wantWork(t, result, 3e5)
		}
	}
}
