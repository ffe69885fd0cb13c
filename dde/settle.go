package dde

import (
	"math"
	"slices"
)

// settleSwitches decides, at a restart, the side of every jump switch and which are slid along. It
// leaves the switching functions in the watch.
func (s *solver) settleSwitches(t float64, x []float64) {
	w, l, sides := &s.watch, &s.slide, s.past.sides
	if l.x == nil && w.hasJumps {
		rows := rowsOf(3, s.n)
		l.x, l.field, l.blended, l.g = rows[0], rows[1], rows[2], [3][]float64(rowsOf(3, len(sides)))
	}
	l.fresh = l.fresh[:0]
	for round, changed := 0, true; changed && round < maxNesting; round++ {
		s.call(s.problem.Switches.Eval, t, x, w.switches)
		changed = false
		for k, g := range w.switches {
			if s.problem.Switches.Kinds[k] != Jump {
				continue
			}
			if j, sliding := slices.BinarySearch(l.on, k); sliding {
				if math.Abs(g) <= 100*w.slack[k] {
					continue
				}
				l.on = slices.Delete(l.on, j, j+1) // a jump has thrown it off
			} else if sides[k] == signOf(g) || w.slack[k] > 0 && math.Abs(g) < w.slack[k] {
				continue
			}
			sides[k], w.slack[k], changed = signOf(g), 0, true
			l.fresh = append(l.fresh, k)
			s.claim(1)
		}
	}
	if s.stats.Steps == 0 {
		return
	}

	// Test the new ones singly first, so that many that flip together cost no large system.
	l.kept = append(l.kept[:0], l.on...)
	for _, k := range l.fresh {
		if sides[k] == 0 || slices.Contains(l.kept, k) {
			continue
		}
		l.on = append(l.on[:0], k)
		s.measureSwitches(t, x, l.blended)
		if l.attracts(0, sides[k]) && math.Abs(w.switches[k]) <= 4*s.switchTolerance(0) {
			l.kept = append(l.kept, k)
		}
	}
	l.on = append(l.on[:0], l.kept...)
	slices.Sort(l.on)
	if l.active() {
		s.chooseSliding(t, x)
	}
}

// attracts reports whether flipping switch j from the given side drives its function to that side.
func (l *slide) attracts(j int, side int8) bool {
	return float64(side)*l.coupling[j*len(l.on)+j] > 0
}

// switchTolerance is the change in switching function j that the states' tolerance, or round-off in
// the time, accounts for.
func (s *solver) switchTolerance(j int) float64 {
	l := &s.slide
	own := math.Abs(l.coupling[j*len(l.on)+j])
	return own/s.normHere(l.changes[j], s.x) + 4*sameTime*s.nudge*(own+math.Abs(l.rates[j]))
}

// chooseSliding finds weights in [0, 1] such that each candidate switch either has a rate of zero,
// or has a weight of 0 or 1 and moves off to that side. Only the first kind slide.
func (s *solver) chooseSliding(t float64, x []float64) {
	w, l, sides := &s.watch, &s.slide, s.past.sides
	count := len(l.on)
	s.measureSwitches(t, x, l.blended)
	l.entry = resized(l.entry, count)
	clear(l.entry)
	for sweep, change := 0, 1.0; change > 1e-12 && sweep < 200; sweep++ {
		change = 0
		for j, k := range l.on {
			if l.attracts(j, sides[k]) {
				weight := min(max(l.entry[j]-l.rate(j)/l.coupling[j*count+j], 0), 1)
				change, l.entry[j] = max(change, math.Abs(weight-l.entry[j])), weight
			}
		}
	}
	for j, k := range l.on {
		if tolerance := s.switchTolerance(j); isFinite(tolerance) {
			w.slack[k] = tolerance
		}
	}

	l.restore = l.restore[:0]
	kept := 0
	for j, k := range l.on {
		weight := l.entry[j]
		if weight > 0.5 {
			sides[k], weight = -sides[k], 1-weight // the heavier side is the better base for nested switches
		}
		if weight > 0 {
			l.on[kept], l.entry[kept] = k, weight
			l.restore = append(l.restore, -w.switches[k]/s.control.h)
			kept++
			continue
		}
		w.slack[k] = max(w.slack[k], 2*math.Abs(w.switches[k]))
		s.claim(s.kinkOrder())
	}
	l.on, l.entry, l.weights = l.on[:kept], l.entry[:kept], resized(l.weights, kept)
}
