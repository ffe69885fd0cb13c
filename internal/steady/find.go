package steady

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fluidctl/fluidctl/internal/bind"
	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/models"
)

// NotFound says why no equilibrium was found.
type NotFound struct{ Reason string }

func (e *NotFound) Error() string { return e.Reason }

// Find looks for an equilibrium: near the guess if there is one, then the one that the
// model's history leads to, then any other, and last from where a simulation goes.
func Find(ctx context.Context, system *models.System, guess models.State) (*Point, error) {
	m := New(system)
	start := m.start()
	s := m.newSearch()
	var reason error
	try := func(from []float64, follow, nearby bool) bool {
		copy(s.x, from)
		s.follow = follow
		err := s.settle(ctx, nearby)
		if reason == nil {
			reason = err
		}
		return err == nil
	}
	found := guess != nil && try(m.pointOf(guess, start), false, true)
	reason = nil
	found = found || try(start, true, false) || try(start, false, true)
	if !found && ctx.Err() == nil {
		found = slices.ContainsFunc(visited(ctx, system), func(state models.State) bool {
			return try(m.pointOf(state, start), false, true)
		})
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !found {
		return nil, &NotFound{reason.Error()}
	}
	return s.examine()
}

// visited returns where a simulation ends, and its mean over the second half.
func visited(ctx context.Context, system *models.System) []models.State {
	until := (*bind.Frozen)(system).System().Horizon()
	var mean models.State
	count := 0.0
	average := func(t float64, state models.State) error {
		if t < until/2 {
			return nil
		}
		if count++; mean == nil {
			mean = state.Clone()
		}
		for q := range state {
			for i, value := range state[q].Values {
				mean[q].Values[i] += (value - mean[q].Values[i]) / count
			}
		}
		return nil
	}
	run, err := system.Simulate(ctx, nil, models.SimulateSettings{Until: until, Observers: []models.Observer{{Observe: average}}})
	if err != nil {
		return nil
	}
	// The mean of a choice is no choice.
	for _, v := range (*bind.Frozen)(system).System().States {
		if v.Mode {
			copy(mean.Values(v.Name), run.Final.Values(v.Name))
		}
	}
	return []models.State{run.Final, mean}
}

// settle finds a point at which the modes stay as they are too.
func (s *search) settle(ctx context.Context, nearby bool) error {
	const maxRounds = 30
	for round := 0; ; round++ {
		if err := s.runThroughSigns(ctx, nearby); err != nil {
			return err
		}
		changed := -1
		for k, u := range s.unknowns {
			if u.v.Mode && s.r[k] != 0 {
				s.x[k], changed = s.x[k]+s.r[k], k
			}
		}
		if changed < 0 {
			return nil
		}
		if round == maxRounds || !s.system.Discrete {
			return failure(fmt.Sprintf("%s keeps changing", s.label(changed)))
		}
	}
}

// runThroughSigns rounds each sign function off and sharpens it by stages, which leads
// to the point where the flow slides along the switch.
func (s *search) runThroughSigns(ctx context.Context, nearby bool) error {
	hasSign := false
	var tapes []*graph.Tape
	for _, e := range slices.Concat(s.signals, s.states) {
		if !e.v.Mode {
			tapes = append(tapes, e.tapes...)
			graph.Walk(bind.Definitions(e.v), func(n *graph.Node) { hasSign = hasSign || n.Op == graph.Sign })
		}
	}
	if !hasSign {
		return s.run(ctx, nearby)
	}
	smooth := func(width float64) {
		for _, tape := range tapes {
			tape.Smoothing = width
		}
	}
	defer smooth(0)
	var err error
	for width := 1.0; width > 1e-13 && err == nil; width /= 10 {
		smooth(width)
		err, nearby = s.run(ctx, nearby), true
	}
	if _, failed := errors.AsType[failure](err); failed {
		// Rounding off may be what spoilt an equilibrium away from the switch.
		smooth(0)
		return s.run(ctx, false)
	}
	return err
}
