package dde

import (
	"math"
	"slices"
	"testing"
)

func jumpAt(g func(t, x float64, past *Past) float64) Switches {
	return Switches{Kinds: []SwitchKind{Jump}, Eval: scalar(g)}
}

func atZero(_, x float64, _ *Past) float64 { return x }

// friction is x' = −sign x + amplitude·sin t, with the switch declared or not.
func friction(amplitude float64, declared bool) Problem {
	p := Problem{Initial: []float64{1}, Derivative: scalar(func(t, x float64, past *Past) float64 {
		if declared {
			return -float64(past.Side(0)) + amplitude*math.Sin(t)
		}
		return -float64(signOf(x)) + amplitude*math.Sin(t)
	})}
	if declared {
		p.Switches = jumpAt(atZero)
	}
	return p
}

func TestSlidingDoesNotStall(t *testing.T) {
	for _, declared := range []bool{true, false} {
		result := solved(t, friction(0.5, declared), Settings{Until: 1000, SampleEvery: 7.3})
		for _, sample := range result.Samples[1:] {
			wantNear(t, "x", sample[0], 0, 1e-8)
		}
		wantWork(t, result, 1e6)
	}
}

func TestSlidingEndsAndResumes(t *testing.T) {
	// It sticks until 1.2 sin t passes 1, and then slips.
	slip := math.Asin(1 / 1.2)
	want := -(2 - slip) + 1.2*(math.Cos(slip)-math.Cos(2))
	for declared, tolerance := range map[bool]float64{true: 1e-7, false: 1e-4} {
		result := solved(t, friction(1.2, declared), Settings{Until: 32*math.Pi + 2, RelTol: 1e-8})
		wantNear(t, "x", result.State[0], want, tolerance)
	}
}

func TestSlidingAlongACurve(t *testing.T) {
	// x follows sin t, so the mean of the sign is −cos(t)/2, and y integrates it.
	sign := func(t float64, x []float64, _ *Past) float64 { return float64(signOf(x[0] - math.Sin(t))) }
	p := Problem{Initial: []float64{0, 0}, Derivative: func(t float64, x []float64, past *Past, dx []float64) {
		dx[0], dx[1] = -2*sign(t, x, past), sign(t, x, past)
	}}
	result := solved(t, p, Settings{Until: 5})
	wantNear(t, "undeclared x", result.State[0], math.Sin(5), 1e-5)
	wantNear(t, "undeclared y", result.State[1], -math.Sin(5)/2, 1e-5)

	sign = func(_ float64, _ []float64, past *Past) float64 { return float64(past.Side(0)) }
	p.Switches = jumpAt(func(t, x float64, _ *Past) float64 { return x - math.Sin(t) })
	p.Signals = Signals{Count: 1, Eval: func(t float64, x []float64, past *Past, out []float64) { out[0] = sign(t, x, past) }}
	result = solved(t, p, Settings{Until: 5, RelTol: 1e-9, SampleAt: []float64{4}})
	wantNear(t, "x", result.State[0], math.Sin(5), 1e-8)
	wantNear(t, "y", result.State[1], -math.Sin(5)/2, 1e-8)
	wantNear(t, "the signal", result.Samples[0][2], -math.Cos(4)/2, 1e-7)
}

// vegas has ten windows and a queue. With a dead band of no width, each flow has two equal switches.
func vegas(switchesPerFlow int) Problem {
	const n, alpha, capacity = 10, 15, 2000
	rtt := []float64{0.05, 0.062, 0.07, 0.08, 0.066, 0.072, 0.056, 0.14, 0.072, 0.05}
	delay := func(t float64, i int, past *Past) float64 { return past.At(n, t-rtt[i]) / capacity }
	excess := func(t float64, i int, x []float64, past *Past) float64 {
		q := delay(t, i, past)
		return alpha - x[i]*q/(rtt[i]+q)
	}
	p := Problem{
		Initial: append(slices.Repeat([]float64{2}, n), 0), Min: make([]float64, n+1), Lags: rtt,
		Derivative: func(t float64, x []float64, past *Past, dx []float64) {
			dx[n] = -capacity
			for i := range n {
				sign := float64(signOf(excess(t, i, x, past)))
				if switchesPerFlow > 0 {
					sign = float64(past.Side(i)+past.Side(i+n*(switchesPerFlow-1))) / 2
				}
				dx[i] = sign / (rtt[i] + delay(t, i, past))
				dx[n] += x[i] / (rtt[i] + x[n]/capacity)
			}
		},
	}
	if switchesPerFlow > 0 {
		p.Switches = Switches{slices.Repeat([]SwitchKind{Jump}, n*switchesPerFlow), func(t float64, x []float64, past *Past, g []float64) {
			for k := range g {
				g[k] = excess(t, k%n, x, past)
			}
		}}
	}
	return p
}

func TestVegasSlidesOnTenSwitches(t *testing.T) {
	// A fine fixed step chatters about the same solution.
	reference := solved(t, vegas(1), Settings{Until: 3, FixedStep: 1e-4, Method: Heun2})
	for switchesPerFlow := range 3 {
		result := solved(t, vegas(switchesPerFlow), Settings{Until: 3})
		for i, want := range reference.State {
			wantNear(t, "a state at t = 3", result.State[i], want, 1e-3*want)
		}
	}
	for _, switchesPerFlow := range []int{1, 2} {
		result := solved(t, vegas(switchesPerFlow), Settings{Until: 120})
		wantNear(t, "the queue", result.State[10], 150, 1e-3)
		wantWork(t, result, 1e5)
	}
}

func TestBranchUndefinedBeyondItsSwitch(t *testing.T) {
	for otherwise, want := range map[float64]float64{-1: -(2 - 2*(1-math.Ln2)), 1: 0} {
		p := Problem{Initial: []float64{1}, Switches: jumpAt(atZero), Derivative: scalar(func(_, x float64, past *Past) float64 {
			if past.Side(0) > 0 {
				return -1 - math.Sqrt(x)
			}
			return otherwise
		})}
		result := solved(t, p, Settings{Until: 2, RelTol: 1e-8})
		wantNear(t, "x", result.State[0], want, 1e-6)
		wantWork(t, result, 50000)
	}
}

func TestSwitchExactlyZeroForAStretch(t *testing.T) {
	p := Problem{
		Initial:    []float64{0},
		Switches:   jumpAt(func(t, _ float64, _ *Past) float64 { return max(0, 1-t) - max(0, t-2.5) }),
		Derivative: scalar(func(_, _ float64, past *Past) float64 { return []float64{100, 10, 1}[past.Side(0)+1] }),
	}
	wantNear(t, "x", solved(t, p, Settings{Until: 3}).State[0], 1+15+50, 1e-10)
}

func TestFastSwitchOfTimeAlone(t *testing.T) {
	p := Problem{
		Initial:    []float64{0},
		Switches:   jumpAt(func(t, _ float64, _ *Past) float64 { return math.Sin(20*t) - 0.99 }),
		Derivative: scalar(func(_, _ float64, past *Past) float64 { return float64(max(0, past.Side(0))) }),
	}
	wantNear(t, "the time spent on", solved(t, p, Settings{Until: 10 * math.Pi}).State[0], 10*math.Acos(0.99), 1e-9)
}

func TestDelayedRelayOscillates(t *testing.T) {
	// A triangle wave of period 4, through 1 at t = 0.
	p := Problem{
		Initial: []float64{1}, Lags: []float64{1},
		Switches:   jumpAt(func(t, _ float64, past *Past) float64 { return past.At(0, t-1) }),
		Derivative: scalar(func(_, _ float64, past *Past) float64 { return -float64(past.Side(0)) }),
	}
	wantNear(t, "x", solved(t, p, Settings{Until: 400.25}).State[0], 0.75, 1e-8)
	p.Switches = Switches{}
	p.Derivative = scalar(func(t, _ float64, past *Past) float64 { return -float64(signOf(past.At(0, t-1))) })
	wantNear(t, "undeclared x", solved(t, p, Settings{Until: 400.25}).State[0], 0.75, 1e-4)
}

func TestKinksAreLocated(t *testing.T) {
	p := Problem{
		Initial: []float64{0, 1, 0},
		Derivative: func(_ float64, x []float64, _ *Past, dx []float64) {
			dx[0], dx[1], dx[2] = x[1], -x[0], math.Abs(x[0])
		},
		Switches: Switches{[]SwitchKind{Kink}, scalar(atZero)},
	}
	for _, tolerance := range []float64{1e-6, 1e-10} {
		result := solved(t, p, Settings{Until: 10.5 * math.Pi, RelTol: tolerance, AbsTol: tolerance})
		wantNear(t, "∫|sin t|", result.State[2], 21, 100*tolerance)
	}
}

func TestSwitchInRoundOffCostsLittle(t *testing.T) {
	noise := func(t, x float64, _ *Past) float64 { return (x*(3+math.Sin(t)))/(3+math.Sin(t)) - 0.1 }
	p := Problem{Initial: []float64{0.1}, Derivative: scalar(func(t, x float64, _ *Past) float64 { return -max(noise(t, x, nil), 0) - (x - 0.1) })}
	for _, start := range []float64{0.1, 0.3} {
		p.Initial[0], p.Switches = start, Switches{}
		plain := solved(t, p, Settings{Until: 60})
		for _, kind := range []SwitchKind{Kink, Jump} {
			p.Switches = Switches{[]SwitchKind{kind}, scalar(noise)}
			result := solved(t, p, Settings{Until: 60})
			wantNear(t, "x", result.State[0], 0.1, 1e-6)
			wantWork(t, result, 5*plain.Stats.Evaluations)
		}
	}
}

func TestBriefSlipsAreNotSteppedOver(t *testing.T) {
	// Each half period has one slip: it leaves the switch, and comes back.
	if stats := solved(t, friction(1.01, true), Settings{Until: 100 * math.Pi}).Stats; stats.Breakpoints < 198 {
		t.Errorf("%d breakpoints for 99 slips", stats.Breakpoints)
	}
}
