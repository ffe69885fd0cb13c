package stability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/internal/input"
	"github.com/fluidctl/fluidctl/internal/steady"
	"github.com/fluidctl/fluidctl/models"
)

// Disturbance tells what the full, nonlinear model does when pushed from its equilibrium.
type Disturbance struct {
	Verdict Verdict
	// Reason says in a sentence what was seen.
	Reason string
	// Trials counts the disturbances tried, and Until is the longest time that one was followed.
	Trials int
	Until  float64
	// Cycle describes the oscillation that the model ended in, if it did.
	Cycle *Cycle
}

// Cycle is an oscillation that neither grows nor dies.
type Cycle struct {
	// Period is the mean time between upswings, or NaN if too few were seen.
	Period float64
	// Low, High and Mean hold each quantity's extremes and its average over time.
	Low, High, Mean models.State
}

// DisturbSettings tune Disturb.
type DisturbSettings struct {
	// Size is the disturbance, relative to each state. The default is 0.01.
	Size float64
	// Trials is the number of disturbances: all states up, all down, then seeded random ones. The default is 4.
	Trials int
}

// Disturb judges an equilibrium by simulation. It is stable only if every disturbance shrinks
// a thousandfold, and unstable if one grows or ends in an oscillation. That is evidence about
// the disturbances tried, not a proof.
func Disturb(ctx context.Context, system *models.System, equilibrium models.State, settings DisturbSettings) (*Disturbance, error) {
	size, trials := cmp.Or(settings.Size, 0.01), cmp.Or(settings.Trials, 4)
	if !(size > 0) || math.IsInf(size, 1) || trials < 0 {
		return nil, input.Errorf("a disturbance needs a positive size and number of trials, not %g and %d", size, trials)
	}
	coordinates := steady.Coordinates(system, equilibrium)
	result := &Disturbance{Verdict: Stable}
	for trial := range trials {
		from := disturbed(equilibrium, coordinates, size, trial)
		course, err := followCourse(ctx, system, from, newCourse(system, equilibrium, coordinates, size))
		if err != nil {
			return nil, err
		}
		result.Trials, result.Until = trial+1, max(result.Until, course.now)
		if course.verdict != Stable {
			result.Verdict, result.Cycle = course.verdict, course.cycle
			result.Reason = fmt.Sprintf("after a disturbance of %g %%, %s", 100*size, course.outcome)
		} else if course.outcome != "" && result.Verdict == Stable {
			result.Reason = fmt.Sprintf("%d disturbances of %g %% all %s", trials, 100*size, course.outcome)
		}
		if course.verdict == Unstable || course.verdict == Inconclusive {
			break
		}
	}
	if result.Reason == "" {
		result.Reason = fmt.Sprintf("%d disturbances of %g %% all shrank a thousandfold", trials, 100*size)
	}
	return result, nil
}

func disturbed(equilibrium models.State, coordinates []steady.Coordinate, size float64, trial int) models.State {
	state, random := equilibrium.Clone(), rand.New(rand.NewPCG(1, uint64(trial)))
	for _, c := range coordinates {
		// Uneven even when all go one way, so that differences between flows are disturbed too.
		shift := size * c.Scale * (0.5 + 0.5*random.Float64())
		if trial == 1 || trial > 1 && random.IntN(2) == 0 {
			shift = -shift
		}
		value := &state[c.Quantity].Values[c.Member]
		if trial != 1 && (*value+shift < c.Lower || *value+shift > c.Upper) {
			shift = -shift
		}
		*value = min(max(*value+shift, c.Lower), c.Upper)
	}
	return state
}

var errDecided = errors.New("decided")

// followCourse simulates until the course is clear.
func followCourse(ctx context.Context, system *models.System, from models.State, c *course) (*course, error) {
	fresh := *c
	run, err := c.simulate(ctx, system, from, 0)
	if err != nil || run.FixedStep == 0 || c.verdict == Stable || c.reach() > c.size {
		return c, err
	}
	// A fixed step chatters about a switch by an amount that falls with the step. A true cycle does not.
	if _, err := fresh.simulate(ctx, system, from, run.FixedStep/4); err != nil {
		return nil, err
	}
	if fresh.verdict == Stable || fresh.reach() < min(c.reach()/2.5, c.size/10) {
		fresh.verdict, fresh.cycle, fresh.outcome = Stable, nil, "died out, but for chatter that shrinks with the integrator's step"
	}
	return &fresh, nil
}

func (c *course) simulate(ctx context.Context, system *models.System, from models.State, fixedStep float64) (*models.Run, error) {
	run, err := system.Simulate(ctx, from, models.SimulateSettings{
		Until: longestCourse * c.timeScale, RelTol: min(1e-6, 1e-6*c.size), FixedStep: fixedStep,
		Observers: []models.Observer{{Every: c.timeScale / 7.3, Steps: true, Observe: c.observe}},
	})
	failure, failed := errors.AsType[*dde.Error](err)
	switch {
	case errors.Is(err, errDecided):
	case err == nil:
		c.giveUp()
	case ctx.Err() != nil || !failed:
		return nil, err
	case errors.Is(err, dde.ErrBlowUp):
		c.verdict, c.outcome = Unstable, failure.Cause
	default:
		c.verdict, c.outcome = Inconclusive, "the simulation failed: "+failure.Cause
	}
	return run, nil
}
