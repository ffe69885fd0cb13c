package dde

import (
	"math"
	"slices"
)

// crossing is where a trial step first meets something that the watch follows.
type crossing struct {
	time     float64
	found    bool
	rough    bool // the right side was not smooth across it, so the trial step is less accurate
	optional bool
}

// needsRetake reports whether the step should be taken again, to end on the crossing. Otherwise
// it is cut there if its error passes.
func (c crossing) needsRetake(t, h, err, nudge float64) bool {
	theta := (c.time - t) / h
	switch {
	case !c.rough || c.time-t <= 2*sameTime*nudge:
		return false
	case err <= 1:
		// The estimate can miss a kink's error a hundredfold, unless only the last stage saw it.
		return err > 0.01 && theta < 0.999
	}
	return theta < 0.9
}

// scan is the work space for searching one step. A margin is a watched function, signed so that it
// is negative once crossed. They are laid out as switches, conditions, lags, then held states.
type scan struct {
	ignoreOptional, ignoreJumps bool
	size, budget                int
	rows                        [][]float64
	x, slope                    []float64
}

const (
	// offCentre divides intervals unevenly, so that samples do not keep step with a periodic function.
	offCentre  = 0.472
	scanBudget = 64
)

func (c *scan) row(i int) []float64 {
	for len(c.rows) <= i {
		c.rows = append(c.rows, nil)
	}
	c.rows[i] = resized(c.rows[i], c.size)
	return c.rows[i]
}

// margins evaluates all margins on the trial step.
func (s *solver) margins(t float64, out []float64) {
	w, c := &s.watch, &s.watch.scan
	x := c.x[:s.n]
	s.interpolate(s.trial, t, x)
	t = s.inside(t)
	if s.slide.leaving || s.bounds.pulled && !c.ignoreOptional {
		s.derivative(t, x, c.slope)
	}
	if len(w.switches) > 0 {
		s.call(s.problem.Switches.Eval, t, x, w.switches)
	}
	for k, g := range w.switches {
		out[k] = s.switchMargin(k, g)
	}
	out = out[len(w.switches):]

	s.conditionsAt(t, x, w.conditions)
	for k, g := range w.conditions {
		if out[k] = -g; w.holds[k] {
			out[k] = strictly(g)
		}
	}
	out = out[len(w.conditions):]

	if len(w.lags) > 0 {
		s.call(s.problem.VaryingLags.Eval, t, x, w.lags)
	}
	for k, lag := range w.lags {
		out[k] = min(t-lag-w.windows[k][0], w.windows[k][1]-(t-lag))
	}
	copy(out[len(w.lags):], s.bounds.push)
	if c.ignoreOptional {
		for k := range out {
			out[k] = math.Inf(1)
		}
	}
}

// strictly makes zero count as crossed.
func strictly(margin float64) float64 {
	if margin == 0 {
		return -math.SmallestNonzeroFloat64
	}
	return margin
}

func (s *solver) switchMargin(k int, g float64) float64 {
	w, side := &s.watch, float64(s.past.sides[k])
	switch kink := s.problem.Switches.Kinds[k] == Kink; {
	case kink && (w.scan.ignoreOptional || side == 0), !kink && w.scan.ignoreJumps:
		return math.Inf(1)
	case kink:
		return side * g
	case s.slide.rides(k):
		return s.slide.margin(k)
	case side == 0:
		return -math.Abs(g)
	}
	return strictly(side*g + w.slack[k])
}

// firstCrossing searches the trial step.
func (s *solver) firstCrossing(end float64) crossing {
	w, c := &s.watch, &s.watch.scan
	cut := crossing{time: end}
	if s.fixed() {
		return cut
	}
	s.past.guess = s.trial
	if contact, found := s.firstContact(end); found {
		cut = crossing{time: contact, found: true, rough: true}
	}
	c.size = len(w.switches) + len(w.conditions) + len(w.lags)
	if s.bounds.pulled {
		c.size += len(s.bounds.held)
	}
	if c.size == 0 {
		return cut
	}
	c.x, c.slope = resized(c.x, s.width), resized(c.slope, s.n)
	c.ignoreOptional = w.credit < 1 || s.atRest(end-s.t)
	c.ignoreJumps = w.streak >= 8 && s.sidesImmaterial(end)

	first, last := c.row(0), c.row(1)
	s.margins(s.t, first)
	s.margins(end, last)
	copy(w.atEnd.switches, w.switches)
	copy(w.atEnd.lags, w.lags)
	for k, v := range first {
		first[k] = max(v, 0) // the restart has already ruled on the start
	}
	c.budget, w.longestStep = scanBudget, math.Inf(1)
	if time, k := s.search(s.t, end, first, last, 0); k >= 0 && time <= cut.time {
		optional := s.isOptional(k)
		cut = crossing{time: max(time, min(end, s.t+2*s.nudge)), found: true, rough: optional, optional: optional}
	}
	return cut
}

func (s *solver) isOptional(k int) bool {
	if kinds := s.problem.Switches.Kinds; k < len(kinds) {
		return kinds[k] == Kink
	}
	return k >= len(s.watch.peaks)
}

// atRest reports whether the states hardly move in a full step, so that no kink can matter.
func (s *solver) atRest(h float64) bool {
	moved := s.watch.scan.slope
	s.trial.reach(moved)
	return s.norm(moved)*max(1, s.control.h/h) < 10 && s.width == s.n
}

// sidesImmaterial reports whether the true sides would give the same step as the frozen ones, as
// when a switch flickers in round-off between branches that agree.
func (s *solver) sidesImmaterial(end float64) bool {
	c, t := &s.watch.scan, s.inside(end)
	if s.slide.active() {
		return false
	}
	s.interpolate(s.trial, end, c.x)
	other := s.residual
	s.withTrueSides(t, c.x[:s.n], func() {
		s.stats.Evaluations++
		s.call(s.problem.Derivative, t, c.x[:s.n], other[:s.n])
		s.bounds.hold(s.past.timeline, c.x, other)
		if s.width > s.n {
			s.callSignals(t, c.x[:s.n], s.past, other[s.n:])
		}
	})
	for i, slope := range s.nextSlope {
		other[i] = (other[i] - slope) * (end - s.t)
	}
	subtract(other[s.n:], other[s.n:], c.x[s.n:])
	return s.norm(other) < 0.1 && len(s.watch.conditions) == 0
}

func isCrossed(margin float64) bool { return margin < 0 }

// search returns the first crossing in (a, b] and which margin it is, or -1. It looks closer
// wherever a margin bends enough to dip below zero between samples.
func (s *solver) search(a, b float64, atA, atB []float64, depth int) (float64, int) {
	c := &s.watch.scan
	mid, atMid := a+offCentre*(b-a), c.row(depth+3)
	s.margins(mid, atMid)
	c.budget--
	if depth == 0 {
		s.limitToResolution(a, b, atA, atMid, atB)
	}
	closer := false
	for k, v := range atMid {
		if s.isOptional(k) {
			continue
		}
		u, w := atA[k], atB[k]
		bend := 12 * math.Abs(u+offCentre*(w-u)-v)
		if w < 0 || v < 0 {
			closer = closer || bend > 2*math.Abs(w-u) && depth < 4 // there may be an earlier zero
		} else {
			closer = closer || bend > u+w+2*math.Sqrt(u*w)
		}
	}
	if closer && c.budget > 0 && b-a > 16*s.nudge {
		if t, k := s.search(a, mid, atA, atMid, depth+1); k >= 0 {
			return t, k
		}
		return s.search(mid, b, atMid, atB, depth+1)
	}
	switch {
	case slices.ContainsFunc(atMid, isCrossed):
		return s.pinpoint(a, mid, atA, atMid)
	case slices.ContainsFunc(atB, isCrossed):
		return s.pinpoint(mid, b, atMid, atB)
	}
	return b, -1
}

// pinpoint narrows a bracket to round-off by the Illinois method, aiming at whichever margin
// crosses first, and returns its far end. It overwrites the margins.
func (s *solver) pinpoint(a, b float64, atA, atB []float64) (float64, int) {
	atT := s.watch.scan.row(2)
	weight, kept, width := 1.0, 0, b-a // weight is on the end that keeps being kept
	nudge := s.resolution(b)
	for round := 1; ; round++ {
		fraction, first := 2.0, -1
		for k, w := range atB {
			if !(w < 0) {
				continue
			}
			u := atA[k]
			if kept < 0 {
				u *= weight
			} else {
				w *= weight
			}
			if f := u / (u - w); f < fraction || first < 0 {
				fraction, first = f, k
			}
		}
		if b-a <= nudge {
			return b, first
		}
		if round%3 == 0 && b-a > width/4 || !(fraction >= 0 && fraction <= 1) {
			fraction = 0.5
		}
		if round%3 == 0 {
			width = b - a
		}
		t := min(max(a+fraction*(b-a), a+nudge/2), b-nudge/2)
		s.margins(t, atT)
		keeps := 1
		if slices.ContainsFunc(atT, isCrossed) {
			b, atB, atT, keeps = t, atT, atB, -1
		} else {
			a, atA, atT = t, atT, atA
		}
		if weight /= 2; keeps != kept {
			weight = 1
		}
		kept = keeps
	}
}

// limitToResolution keeps steps short enough to see every swing of the switches and conditions,
// which the error control knows nothing about while their sides are frozen.
func (s *solver) limitToResolution(a, b float64, atA, atMid, atB []float64) {
	const allowedBend = 0.1
	w := &s.watch
	worst, sharpest := -1, 0.0
	for k := range w.peaks {
		u, v, z := atA[k], atMid[k], atB[k]
		if s.isOptional(k) || !isFinite(u+v+z) {
			continue
		}
		w.peaks[k] = max(w.peaks[k], u, math.Abs(v), math.Abs(z))
		if bend := math.Abs(u+offCentre*(z-u)-v) / w.peaks[k]; bend > sharpest {
			worst, sharpest = k, bend
		}
	}
	growth := math.Sqrt(allowedBend / sharpest)
	if growth >= maxGrowth {
		return
	}
	// Round-off bends at every scale. It shows as no change, or a large one, over a tiny interval.
	beside := w.scan.row(2)
	s.margins(a+(offCentre+1e-5)*(b-a), beside)
	if change := math.Abs(beside[worst]-atMid[worst]) / w.peaks[worst]; change > 0 && change < 0.01*sharpest || growth > 2 {
		w.longestStep = (b - a) * max(growth, 0.5)
	}
}
