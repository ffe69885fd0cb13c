package steady

import (
	"math"
	"slices"

	"github.com/fluidctl/fluidctl/models"
)

// Point is an equilibrium, with what is peculiar about it. Each label names the first
// variable concerned, and is empty if there is none.
type Point struct {
	State    models.State
	Residual float64
	Linear   *models.Linear // nil where Jump is set

	Held       []string // states that are pressed against a bound
	Edge       string   // a state that rests at a bound without being pressed against it
	Kink       string   // an equation whose derivative depends on the side
	Jump       string   // an equation that jumps, or whose derivative is infinite
	Degenerate bool     // the Jacobian is singular, or as good as
}

// kinkDistance is how near, relatively, an equilibrium must be to a kink or a bound to count as on it.
const kinkDistance = 1e-8

func (s *search) examine() (*Point, error) {
	s.drift(s.x, s.r)
	residual, _ := s.linearize()
	x := slices.Clone(s.x)
	p := &Point{State: s.stateOf(x), Residual: residual}

	held := make([]bool, len(x))
	for k, u := range s.unknowns {
		switch gap := min(x[k]-u.lower, u.upper-x[k]); {
		case !u.moves():
		case u.lower == u.upper || s.pressed(x, s.r, k) && math.Abs(s.r[k]) > kinkDistance*s.sizes[k]:
			held[k], p.Held = true, append(p.Held, s.label(k))
		case gap <= kinkDistance*s.scale(x, k) && p.Edge == "":
			p.Edge = s.label(k)
		}
	}
	above, below := make([]float64, len(x)), make([]float64, len(x))
	entries := s.derivatives(nil, x, s.nudged(x, kinkDistance, held), above)
	mirrored := s.derivatives(nil, x, s.nudged(x, -kinkDistance, held), below)
	if k := s.firstJump(entries, above, below, held); k >= 0 {
		p.Jump, p.Residual = s.label(k), 0
		return p, nil
	}
	if k := s.firstKink(entries, mirrored, x, held); k >= 0 {
		p.Kink = s.label(k)
	}
	var err error
	if p.Linear, err = s.linear(entries, x, held); err != nil {
		return nil, err
	}
	p.Degenerate = p.Kink == "" && p.Edge == "" && !s.attractsNewton(x, held)
	return p, nil
}

func (s *search) firstJump(entries []entry, above, below []float64, held []bool) int {
	matters := s.influential(held)
	for k := range above {
		if matters[k] && !(math.Abs(above[k]-below[k]) <= 10*kinkDistance*s.sizes[k]) && above[k] != below[k] {
			return k
		}
	}
	for _, e := range entries {
		if (math.IsInf(e.slope, 0) || math.IsNaN(e.slope)) && matters[e.row] && !held[e.column] {
			return int(e.row)
		}
	}
	return -1
}

// influential marks the states that are not held, and the signals that a state depends on.
func (s *search) influential(held []bool) []bool {
	matters := make([]bool, len(held))
	for k, u := range s.unknowns {
		matters[k] = !held[k] && (!u.v.Signal || s.needed[u.v])
	}
	return matters
}

// firstKink compares the derivatives from two sides, adding up the look-ups that share a
// variable and a delay, so that kinks which cancel do not count.
func (s *search) firstKink(entries, mirrored []entry, x []float64, held []bool) int {
	if slices.Equal(entries, mirrored) {
		return -1
	}
	type place struct {
		row, column int32
		delay       float64
	}
	differences := map[place]float64{}
	for _, e := range entries {
		differences[place{e.row, e.column, e.delay}] += e.slope
	}
	for _, e := range mirrored {
		differences[place{e.row, e.column, e.delay}] -= e.slope
	}
	matters, first := s.influential(held), -1
	for at, difference := range differences {
		row, column := int(at.row), int(at.column)
		size := max(math.Abs(x[column]), s.unknowns[column].typical)
		if size == 0 {
			size = 1
		}
		if matters[row] && !held[column] && !(math.Abs(difference)*size <= 1e-7*s.sizes[row]) && (first < 0 || row < first) {
			first = row
		}
	}
	return first
}

// attractsNewton tests that x is a simple root: Newton's method then comes back to it at once from
// nearby. At a multiple root it creeps, and on a line of equilibria it stays where it lands.
func (s *search) attractsNewton(x []float64, held []bool) bool {
	const distance = 1e-6
	copy(s.x, s.nudged(x, distance, held))
	for range 3 {
		s.drift(s.x, s.r)
		s.linearize()
		if s.propose(newtonSteps*s.timeScale) == 0 {
			return false
		}
		copy(s.x, s.trial)
		left := 0.0
		for k, u := range s.unknowns {
			if u.moves() {
				left = max(left, math.Abs(s.x[k]-x[k])/s.scale(x, k))
			}
		}
		if left < distance/100 {
			return true
		}
	}
	return false
}
