package dde

import (
	"math"
	"slices"
)

const (
	historySamples = 1024    // for each component, if the work allows
	historyWork    = 1 << 18 // calls of History for all components together
)

// recallHistory schedules the echoes of jumps up to the start, whether listed or found.
func (s *solver) recallHistory() {
	a, p := &s.agenda, s.problem
	before, _ := slices.BinarySearch(a.jumps, s.t-s.nudge)
	jumps := slices.Clone(a.jumps[:before])
	a.jumps = a.jumps[before:]
	if p.History != nil {
		for i, v := range s.x {
			if math.Abs(s.past.bounded(i, p.History(i, s.t-s.nudge))-v) > s.tolerance(i) {
				s.claim(0)
				break
			}
		}
		jumps = append(jumps, s.findHistoryJumps()...)
	}
	slices.Sort(jumps)
	for _, t := range slices.CompactFunc(jumps, func(a, b float64) bool { return math.Abs(a-b) <= s.nudge }) {
		s.propagate(t, discontinuity{family: 1})
	}
	a.update()
}

// findHistoryJumps samples the history as far back as the first evaluation reaches. What it
// misses is still caught, at more cost, when a step runs into it.
func (s *solver) findHistoryJumps() []float64 {
	samples := min(historySamples, historyWork/s.width)
	if samples < 8 || s.fixed() {
		return nil
	}
	s.late = math.Inf(1)
	s.derivative(s.t+s.nudge, s.x[:s.n], s.slope)
	reach := max(s.agenda.longestLag, s.past.longestLag)
	if reach == 0 || !isFinite(reach) {
		return nil
	}
	time := func(j int) float64 { return s.t - s.nudge - reach*float64(samples-j)/float64(samples) }
	var jumps []float64
	values := make([]float64, samples+1)
	for i := range s.width {
		history := func(t float64) float64 { return s.problem.History(i, t) }
		for j := range values {
			values[j] = history(time(j))
		}
		rise := func(j int) float64 { return values[j+1] - values[j] }
		for j := range samples {
			// Look closer wherever the rise differs markedly from a neighbour's.
			odd := j == 0 || j == samples-1 ||
				max(math.Abs(rise(j)-rise(j-1)), math.Abs(rise(j)-rise(j+1))) > 0.25*math.Abs(rise(j))
			if !odd || !(math.Abs(rise(j)) > s.tolerance(i)) {
				continue
			}
			if t, ok := bisectJump(history, time(j), time(j+1)); ok {
				jumps = append(jumps, t)
			}
		}
	}
	return jumps
}

// persistence is the share of a difference that must survive halving the interval for it to
// count as a jump. A smooth function keeps about half.
const persistence = 0.7

func bisectJump(f func(float64) float64, a, b float64) (float64, bool) {
	fa, fb := f(a), f(b)
	for range 64 {
		mid, size := a+(b-a)/2, math.Abs(fb-fa)
		if mid <= a || mid >= b {
			break
		}
		if v := f(mid); math.Abs(v-fa) > math.Abs(fb-v) {
			b, fb = mid, v
		} else {
			a, fa = mid, v
		}
		if !(math.Abs(fb-fa) > persistence*size) {
			return 0, false
		}
	}
	return b, true
}
