package steady

import (
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// A residual this small is round-off. The looser one is accepted when no step improves on it.
	exactResidual    = 2e-15
	acceptedResidual = 1e-11

	maxSteps = 400
	// newtonSteps times the time scale is a step so long that it is Newton's.
	newtonSteps = 1e12
	// runaway is the growth, over its typical size, at which a state is taken to have no limit.
	runaway = 1e13
)

// search is pseudo-transient continuation: implicit Euler steps on the undelayed system, which
// lengthen as the equations prove linear until they are Newton's.
type search struct {
	*stepper
	timeScale float64
	// follow keeps to the system's own direction, and so finds the equilibrium that the start
	// leads to. Without it, the search also finds those that repel.
	follow bool

	x, r, sizes []float64
	found       []entry
	trial, next []float64 // a candidate and its drift
	dx, right   []float64
	fixed       []bool
}

func (m *Model) newSearch() *search {
	n := len(m.unknowns)
	vector := func() []float64 { return make([]float64, n) }
	return &search{
		stepper: m.newStepper(), timeScale: m.system.TimeScale(),
		x: vector(), r: vector(), trial: vector(), next: vector(), dx: vector(), right: vector(), fixed: make([]bool, n),
	}
}

// failure says why a search found nothing.
type failure string

func (f failure) Error() string { return string(f) }

// linearize prepares steps from x, and returns its residual.
func (s *search) linearize() (worst float64, where int) {
	clear(s.fixed)
	s.found = s.derivatives(s.found[:0], s.x, s.nudged(s.x, 1e-13, s.fixed), nil)
	s.load(s.found, s.x)
	s.sizes = s.termSizes(s.found, s.x)
	return s.residual(s.x, s.r, s.sizes)
}

// run moves x to an equilibrium, with the modes held.
func (s *search) run(ctx context.Context, nearby bool) error {
	s.drift(s.x, s.r)
	delta, longest := s.firstStep(), newtonSteps*s.timeScale
	if nearby {
		delta = longest
	}
	best, idle := math.Inf(1), 0
	for step := 0; ; step++ {
		worst, where := s.linearize()
		if idle++; worst < best/2 {
			best, idle = worst, 0
		}
		if worst <= exactResidual || worst <= acceptedResidual && idle >= 2 {
			s.snapToZero(1e-12, worst)
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if k := s.grownWithoutLimit(); k >= 0 {
			return failure(fmt.Sprintf("%s grows without limit", s.label(k)))
		}
		var moved bool
		if delta, moved = s.advance(min(delta, longest)); !moved || step == maxSteps {
			// Newton's method only creeps towards a multiple root, which is most often zero.
			if worst <= acceptedResidual || s.snapToZero(1e-3, acceptedResidual) {
				return nil
			}
			return s.stuck(where)
		}
	}
}

func (s *search) stuck(k int) error {
	if math.IsNaN(s.r[k]) || math.IsInf(s.r[k], 0) {
		return failure(fmt.Sprintf("the equation of %s is not finite at %.6g", s.label(k), s.x[k]))
	}
	direction := "rises"
	if s.r[k] < 0 {
		direction = "falls"
	}
	return failure(fmt.Sprintf("%s still %s at %.6g", s.label(k), direction, s.x[k]))
}

func (s *search) firstStep() float64 {
	delta := s.timeScale
	for k, u := range s.unknowns {
		if u.moves() && !s.pressed(s.x, s.r, k) && math.Abs(s.r[k]) > 0 {
			delta = min(delta, max(math.Abs(s.x[k]), u.typical)/math.Abs(s.r[k]))
		}
	}
	return delta
}

func (s *search) grownWithoutLimit() int {
	for k, u := range s.unknowns {
		if u.moves() && math.Abs(s.x[k]) > runaway*max(u.typical, 1) {
			return k
		}
	}
	return -1
}

// advance takes one step, as long as it may be, and proposes the next length.
func (s *search) advance(delta float64) (next float64, moved bool) {
	for range 40 {
		sign := s.propose(delta)
		size := s.distance(s.dx)
		if sign == 0 || s.follow && sign < 0 || math.IsNaN(size) {
			delta = min(delta/4, 1e3*s.timeScale)
			continue
		}
		// The correction that a second iteration would make shows how far from linear the step was.
		s.drift(s.trial, s.next)
		for k := range s.right {
			if s.right[k] = s.next[k] - s.dx[k]/delta; s.fixed[k] || s.unknowns[k].v.Signal {
				s.right[k] = 0
			}
		}
		s.solve(s.dx, s.right, s.fixed, delta)
		ratio := s.distance(s.dx) / size
		if size < 1e-9 && !math.IsNaN(s.distance(s.next)) {
			ratio = 0
		}
		if ratio <= 0.5 {
			s.x, s.trial, s.r, s.next = s.trial, s.x, s.next, s.r
			return delta * min(max(0.5/ratio, 1.5), 1e3), true
		}
		delta = min(delta/4, 1e3*s.timeScale+delta*1e-3)
	}
	return delta, false
}

// propose sets dx and trial for a step. A state that would cross a bound stops on it.
func (s *search) propose(delta float64) (sign float64) {
	for k, u := range s.unknowns {
		s.fixed[k] = u.v.Mode || s.pressed(s.x, s.r, k)
		// Round-off must not be taken for drift, or a long step would run off along a line of equilibria.
		if s.right[k] = s.r[k]; s.fixed[k] || math.Abs(s.r[k]) <= exactResidual/4*s.sizes[k] {
			s.right[k] = 0
		}
	}
	for round, crossed := 0, true; crossed && round < 4; round++ {
		sign, crossed = s.solve(s.dx, s.right, s.fixed, delta), false
		for k, u := range s.unknowns {
			free := s.x[k] + s.dx[k]
			s.trial[k] = min(max(free, u.lower), u.upper)
			if s.fixed[k] {
				// Exactly on the bound, whatever the rounding.
				s.trial[k] = nearest(s.x[k]+s.right[k], s.x[k], u.lower, u.upper)
			} else if s.trial[k] != free && !math.IsNaN(free) {
				s.fixed[k], s.right[k], crossed = true, s.trial[k]-s.x[k], true
			}
			s.dx[k] = s.trial[k] - s.x[k]
		}
	}
	return sign
}

func nearest(value float64, choices ...float64) float64 {
	best := choices[0]
	for _, choice := range choices {
		if math.Abs(choice-value) < math.Abs(best-value) {
			best = choice
		}
	}
	return best
}

// distance is the largest relative change of a state.
func (s *search) distance(dx []float64) float64 {
	largest := 0.0
	for k, u := range s.unknowns {
		if u.moves() {
			largest = max(largest, math.Abs(dx[k])/max(math.Abs(s.x[k]), u.typical))
		}
	}
	return largest
}

// snapToZero makes states that are nearly zero exactly so, if the point is then as good.
func (s *search) snapToZero(nearly, residual float64) bool {
	copy(s.trial, s.x)
	for k, u := range s.unknowns {
		if u.moves() && math.Abs(s.x[k]) < nearly*u.typical && u.lower <= 0 && 0 <= u.upper {
			s.trial[k] = 0
		}
	}
	if slices.Equal(s.trial, s.x) {
		return false
	}
	s.drift(s.trial, s.next)
	if worst, _ := s.residual(s.trial, s.next, s.sizes); worst > max(residual, 4*exactResidual) {
		return false
	}
	s.x, s.trial, s.r, s.next = s.trial, s.x, s.next, s.r
	return true
}
