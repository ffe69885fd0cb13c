package stability

import (
	"context"
	"errors"
	"fmt"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/internal/steady"
	"github.com/fluidctl/fluidctl/models"
)

// Basis says what a verdict rests on.
type Basis string

// The bases.
const (
	Linearization Basis = "linearization"
	Simulation    Basis = "simulation"
)

// Report is the answer to "is it stable?", with its evidence.
type Report struct {
	Verdict Verdict
	Basis   Basis
	// Reason says in a sentence why.
	Reason string
	// Equilibrium is nil if none was found.
	Equilibrium *Equilibrium
	// Spectrum is that of the linearisation. It is nil where there is none.
	Spectrum *Spectrum
	// Independence says whether the linearisation is stable for all delays. It is never nil.
	Independence *Independence
	// Disturbance is nil unless the model was simulated.
	Disturbance *Disturbance
}

// CheckSettings tune Check.
type CheckSettings struct {
	// Time is as in models.SystemSettings.
	Time *float64
	// SkipIndependence leaves delay independence Unknown, which saves time in a sweep.
	SkipIndependence bool
	// Progress, if set, is told of each stage as it begins.
	Progress func(fraction float64)
}

// Check finds a scenario's equilibrium and decides whether small disturbances of it die out:
// by the roots of the linearisation where that decides, and otherwise by simulation.
// A scenario with no equilibrium is no error; its report says so.
func Check(ctx context.Context, scenario *models.Scenario, settings CheckSettings) (*Report, error) {
	progress := settings.Progress
	if progress == nil {
		progress = func(float64) {}
	}
	system, err := scenario.System(models.SystemSettings{Time: settings.Time})
	if err != nil {
		return nil, err
	}
	report := &Report{Basis: Simulation, Independence: &Independence{Answer: Unknown, Reason: "there is no linearisation to ask it of"}}
	report.Equilibrium, err = FindEquilibrium(ctx, system, EquilibriumSettings{})
	progress(0.25)
	if errors.Is(err, ErrNoEquilibrium) {
		return report.orError(report.judgeWithoutEquilibrium(ctx, system, err))
	}
	if err != nil {
		return nil, err
	}
	if linear := report.Equilibrium.Linear; linear != nil {
		if report.Spectrum, err = Dominant(ctx, linear); err != nil {
			return nil, err
		}
		progress(0.5)
		report.Independence.Reason = "it was not asked"
		if !settings.SkipIndependence {
			if report.Independence, err = DelayIndependence(ctx, linear, IndependenceSettings{Present: report.Spectrum}); err != nil {
				return nil, err
			}
		}
	}
	progress(0.75)
	if report.Equilibrium.Caveat == "" {
		report.judgeByRoots()
		return report, nil
	}
	if report.Disturbance, err = Disturb(ctx, system, report.Equilibrium.State, DisturbSettings{}); err != nil {
		return nil, err
	}
	report.Verdict, report.Reason = report.Disturbance.Verdict, report.Disturbance.Reason
	return report, nil
}

func (r *Report) orError(err error) (*Report, error) {
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Report) judgeByRoots() {
	spectrum := r.Spectrum
	r.Basis, r.Verdict = Linearization, spectrum.Verdict
	boundary := "in the right half-plane"
	if spectrum.Discrete {
		boundary = "outside the unit circle"
	}
	switch {
	case r.Verdict == Inconclusive:
		r.Reason = spectrum.Reason
	case r.Verdict == Unstable && spectrum.UnstableRoots == 1:
		r.Reason = "one root of the delayed system lies " + boundary
	case r.Verdict == Unstable:
		r.Reason = fmt.Sprintf("%d roots of the delayed system lie %s", spectrum.UnstableRoots, boundary)
	case r.Equilibrium.Degenerate:
		r.Verdict, r.Reason = Marginal, "the equilibrium is a multiple one, or one of a continuum: the linearisation does not pull a disturbance back"
		if r.Independence.Answer == Yes {
			r.Independence = &Independence{Answer: Unknown, Reason: "the equilibrium is not a simple one"}
		}
	case r.Verdict == Marginal:
		r.Reason = "the delayed system has roots on the boundary of stability, and none beyond it"
	default:
		r.Reason = "every root of the delayed system decays"
	}
}

// judgeWithoutEquilibrium sees what the model does instead. It may yet come to rest where no
// equation balances, on a switch that it crosses back and forth.
func (r *Report) judgeWithoutEquilibrium(ctx context.Context, system *models.System, missing error) error {
	r.Verdict, r.Reason = Inconclusive, missing.Error()
	run, err := system.Simulate(ctx, nil, models.SimulateSettings{})
	if failure, failed := errors.AsType[*dde.Error](err); failed && ctx.Err() == nil {
		if r.Reason += "; in a simulation, " + failure.Cause; errors.Is(err, dde.ErrBlowUp) {
			r.Verdict = Unstable
		}
		return nil
	}
	if err != nil {
		return err
	}
	centre := run.Final
	for range 3 {
		const size = 0.01
		coordinates := steady.Coordinates(system, centre)
		c, err := followCourse(ctx, system, disturbed(centre, coordinates, size, 0), newCourse(system, centre, coordinates, size))
		switch {
		case err != nil:
			return err
		case c.resting != nil:
			centre = c.resting
		case c.verdict == Stable:
			return r.judgeRestingPoint(ctx, system, centre)
		default:
			r.Verdict, r.Reason = c.verdict, fmt.Sprintf("%v; in a simulation, %s", missing, c.outcome)
			r.Disturbance = &Disturbance{Verdict: c.verdict, Reason: c.outcome, Trials: 1, Until: c.now, Cycle: c.cycle}
			return nil
		}
	}
	return nil
}

func (r *Report) judgeRestingPoint(ctx context.Context, system *models.System, state models.State) (err error) {
	r.Equilibrium = &Equilibrium{State: state, Caveat: "the equations do not balance anywhere, and these are the values at which a simulation settles"}
	if r.Disturbance, err = Disturb(ctx, system, state, DisturbSettings{}); err == nil {
		r.Verdict, r.Reason = r.Disturbance.Verdict, r.Disturbance.Reason
	}
	return err
}
