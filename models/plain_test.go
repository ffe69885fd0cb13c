package models_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/models"
)

// delayedDecay solves x' = -x(t - tau) with history 1 by the method of steps.
func delayedDecay(t, tau float64) float64 {
	sum := 1.0
	for k := 1.0; t > (k-1)*tau && k < 150; k++ {
		sum += math.Pow(-(t-(k-1)*tau), k) / math.Gamma(k+1)
	}
	return sum
}

// pantograph sums the series of x' = -2x(t/3).
func pantograph(t float64) float64 {
	sum, term := 0.0, 1.0
	for k := 0.0; k < 30; k++ {
		sum, term = sum+term, term*-2*t*math.Pow(3, -k)/(k+1)
	}
	return sum
}

func TestPlainModelsAgainstClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		text        string
		until, want float64
	}{
		"constant delay": {"states: {x: {history: 1, derivative: -x(t - 1)}}", 10, delayedDecay(10, 1)},
		"no delay":       {"parameters: {tau: 0}\nstates: {x: {history: 1, derivative: -x(t - tau)}}", 5, math.Exp(-5)},
		"tiny delay":     {"states: {x: {history: 1, derivative: -x(t - 1e-6)}}", 5, delayedDecay(5, 1e-6)},
		"vanishing":      {"states: {x: {history: 1, derivative: -2*x(t/3)}}", 4, pantograph(4)},
		"pasted":         {"parameters: {α: 1, tau: 1}\nstates: {x: {history: 1, derivative: −alpha·x(t − τ)}}", 10, delayedDecay(10, 1)},
		"delayed define": {"define: {u: x(t - 0.25), v: -u(t - 0.5)}\nstates: {x: {history: 1, derivative: v(t - 0.25)}}", 10, delayedDecay(10, 1)},
		"history of t":   {"states: {x: {history: cos(pi*t/2), derivative: -pi/2*x(t - 1)}}", 21, 0},
		"initial jump":   {"states: {x: {history: 0, initial: 1, derivative: -x(t - 0.7)}}", 3.5, delayedDecay(2.8, 0.7)},
		"history jump":   {"states: {x: {history: t > -0.3, derivative: x(t - 1)}}", 1, 1.3},
		// x = t/2 + 1 looks back to 2x - 4 = t - 2, where it was t/2.
		"state delay":       {"states: {x: {history: t/2 + 1, derivative: x(2*x - 4) - t/2 + 0.5}}", 6, 4},
		"lower bound":       {"states: {x: {history: 1, min: 0, derivative: t - 2}}", 4, 2},
		"upper bound":       {"states: {x: {history: 0, max: 0.5, derivative: cos(t)}}", math.Pi, -0.5},
		"switch on a bound": {"states: {x: {history: 0.5, derivative: ifelse(q > 0, 0.3 - q, 1)}, q: {history: 0, min: 0, derivative: x - 1}}", 5, 1 + 0.3*math.Sin(4.5)},
		"comma in map":      {"states: {x: {history: 0, derivative: min(t, 1, 2)}}", 3, 2.5},
		"clock switch":      {"states: {x: {history: 0, derivative: ifelse(t < 1/3 or t >= 2, 3, 0)}}", 3, 4},
		"staircase":         {"states: {x: {history: 0, derivative: floor(10*t)}}", 1, 4.5},
		"state stairs":      {"states: {x: {history: 1, derivative: floor(x)}}", 1 + 1./2 + 1./3, 4},
		"cycle":             {"states: {x: {history: 0, derivative: cycle(t, 1, 10, 100)}}", 4.5, 117},
		"sliding":           {"states: {x: {history: 1, derivative: -sign(x) + 0.5*sin(t)}}", 100, 0},
		"stiff":             {"states: {x: {history: sin(t), derivative: -1e7*(x - sin(t)) + cos(t) + x(t - 1) - sin(t - 1)}}", 10, math.Sin(10)},
		"listed event":      {"states: {x: {history: 1, derivative: -x}}\nevents: [{at: [1, 2], set: {x: x + 1}}]", 3, math.Exp(-3) + math.Exp(-2) + math.Exp(-1)},
		"periodic":          {"states: {x: {history: 0, derivative: 0}}\nevents: [{every: 0.1, set: {x: x + 1}}]", 3.05, 30},
		"condition":         {"states: {x: {history: 1, derivative: 1}}\nevents: [{when: x > 2, set: {x: x/2}}]", 7.25, 1.25},
		"at a bound":        {"states: {x: {history: 1, max: 2, derivative: 1}}\nevents: [{when: x >= 2, set: {x: 1}}]", 3.5, 1.5},
		"set a gain":        {"parameters: {a: 1, b: 2*a}\nstates: {x: {history: 0, derivative: b}}\nevents: [{at: 1, set: {a: 5}}]", 2, 12},
		"set a delay":       {"parameters: {tau: 1}\nstates: {x: {history: 0, derivative: y(t - tau)}, y: {history: t, derivative: 1}}\nevents: [{at: 50, set: {tau: 40}}]", 51, 1200 + 10.5},

		"Fibonacci":          {"time: discrete\nstates: {x: {history: 1, update: x(t - 1) + x(t - 2)}}", 10, 144},
		"same step":          {"time: discrete\nstates: {x: {history: 0, update: 2*y}, y: {history: 0, update: y(t - 1) + 1}}", 5, 10},
		"discrete history":   {"time: discrete\nstates: {x: {history: t, update: x(t - 500)}}", 3, -497},
		"discrete bound":     {"time: discrete\nstates: {x: {history: 0, max: 3, update: x(t - 1) + 1}}", 9, 3},
		"discrete own delay": {"time: discrete\nstates: {x: {history: 0, update: y(t/2)}, y: {history: t, update: t}}", 40, 20},
		"discrete event":     {"time: discrete\nstates: {x: {history: 0, update: x(t - 1) + 1}}\nevents: [{every: 4, set: {x: 2*x}}, {at: 9, set: {x: -x}}]", 10, -24},
		"discrete condition": {"time: discrete\nstates: {x: {history: 0, update: x(t - 1) + 1}}\nevents: [{when: x > 3, set: {x: 0}}]", 10, 2},
	} {
		t.Run(name, func(t *testing.T) {
			near(t, "x", simulate(t, parse(t, c.text), tight(c.until)).Final.Values("x"), 1e-8, c.want)
		})
	}
}

func TestSamplingLeavesTheSolutionAlone(t *testing.T) {
	scenario := load(t, "../examples/mackey-glass.yaml", models.Overrides{})
	alone := simulate(t, scenario, models.SimulateSettings{Until: 100.25}).Final.Values("x")
	var times, delayed, present []float64
	observer := models.Observer{Every: 0.1, Observe: func(at float64, state models.State) error {
		times, present, delayed = append(times, at), append(present, state.Values("x")...), append(delayed, state.Values("x(t - 30)")...)
		return nil
	}}
	watched := simulate(t, scenario, models.SimulateSettings{Until: 100.25, Watch: []string{"x(t - 30)"}, Observers: []models.Observer{observer}})
	near(t, "x", watched.Final.Values("x"), 0, alone...)
	if len(times) != 1004 || times[3] != 0.3 || times[1003] != 100.25 || !slices.IsSorted(times) {
		t.Errorf("%d samples, at %v ... %v", len(times), times[:4], times[len(times)-2:])
	}
	near(t, "x(t - 30)", delayed[300:1000], 1e-12, present[:700]...)
}

func TestFailuresSayWhenAndWhere(t *testing.T) {
	for text, want := range map[string]struct {
		kind  error
		time  float64
		words string
	}{
		"states: {calm: {history: 1, derivative: -calm}, wild: {history: 1, derivative: wild^2}}": {dde.ErrBlowUp, 1, "wild"},
		"time: discrete\nstates: {x: {history: 2, update: x(t - 1)^2}}":                           {dde.ErrBlowUp, 10, "x blew up at step 10"},
		"time: discrete\nstates: {x: {history: 1, min: 0, update: sqrt(3.5 - t)}}":                {dde.ErrUndefined, 4, "x is not a number"},
		"states: {x: {history: 1, derivative: -x(2*t - 3)}}":                                      {dde.ErrFuture, 3, "future"},
	} {
		run, err := parse(t, text).Simulate(t.Context(), models.SimulateSettings{Until: 20})
		failure, ok := errors.AsType[*dde.Error](err)
		if !ok || !errors.Is(err, want.kind) || !strings.Contains(err.Error(), want.words) || math.Abs(failure.Time-want.time) > 1e-3 || run.Final != nil {
			t.Errorf("%s: got %v, want %v at %v", text, err, want.kind, want.time)
		}
	}
}

func TestCancellingStopsARun(t *testing.T) {
	for _, name := range []string{"emkc", "kelly"} {
		ctx, cancel := context.WithCancel(t.Context())
		stop := models.Observer{Observe: func(float64, models.State) error { cancel(); return nil }}
		run, err := load(t, name, models.Overrides{}).Simulate(ctx, models.SimulateSettings{Until: 1e9, Observers: []models.Observer{stop}})
		if !errors.Is(err, context.Canceled) || run.Final != nil {
			t.Errorf("%s: %v", name, err)
		}
		cancel()
	}
}

func TestSettlingTime(t *testing.T) {
	decay := simulate(t, parse(t, "states: {x: {history: 1, derivative: -x}}"), tight(20))
	near(t, "settling time", []float64{decay.SettlingTime}, 0.01, math.Log(50))
	if wave := simulate(t, parse(t, "states: {x: {history: 0, derivative: cos(t)}}"), tight(100)); !math.IsNaN(wave.SettlingTime) {
		t.Errorf("a sine wave settled at %v", wave.SettlingTime)
	}
}

func TestTheDefaultRunDoesNotDependOnUnits(t *testing.T) {
	for _, unit := range []string{"1", "1e12"} {
		scenario := parse(t, "parameters: {u: "+unit+"}\nstates: {x: {history: 1, derivative: -4*u*y}, y: {history: 0, derivative: x/u}}")
		near(t, "the final time", []float64{simulate(t, scenario, models.SimulateSettings{}).Time}, 1e-12, 5)
	}
}
