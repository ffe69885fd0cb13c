package dde

import (
	"math"
	"sync/atomic"
)

// Past answers look-ups of states and signals at any time up to the current one: from the
// problem's History before the start, then from finished steps, then from the step under way.
// It is valid only during the call that received it, and for one goroutine; see [Past.Cursors].
type Past struct {
	*timeline
	// The k-th look-up of an evaluation usually lands where the k-th of the last one did.
	calls uint8
	hints [256]*segment

	longestLag float64
	stray      strayLookup
}

// strayLookup is the last look-up that could not be answered.
type strayLookup struct {
	component int
	time, now float64
}

// timeline is what all cursors share. Only notes changes during an evaluation.
type timeline struct {
	ring
	n        int
	start    float64
	history  func(component int, t float64) float64
	initial  []float64
	min, max []float64 // nil without bounds

	now     float64
	x       []float64 // the states at now
	signals []float64 // the signals at now, or nil if they were not computed
	end     float64   // where the finished steps end
	guess   *segment  // stands in for the step under way; nil between steps
	shortBy float64   // lags below this are short beside the step under way
	leeway  float64   // how far ahead of now a look-up may stray
	sides   []int8

	notes   atomic.Uint32
	cursors []*Past
}

// What look-ups have to tell the solver.
const (
	noteGuessedState uint32 = 1 << iota
	noteGuessedSignal
	noteShortLag
	noteWantsSignals
	noteFuture
	noteForgotten
)

func (l *timeline) note(what uint32) {
	if l.notes.Load()&what != what {
		l.notes.Or(what)
	}
}

func (l *timeline) noted(what uint32) bool { return l.notes.Load()&what != 0 }

func (l *timeline) unnote(what uint32) {
	if l.noted(what) {
		l.notes.And(^what)
	}
}

var nowhere = &segment{from: math.Inf(1)}

func (l *timeline) newCursor() *Past {
	p := &Past{timeline: l}
	for i := range p.hints {
		p.hints[i] = nowhere
	}
	return p
}

// Cursors returns count views of the past, each of which a different goroutine may use until
// the current call returns. Call it before starting them. It allocates only when count grows.
func (p *Past) Cursors(count int) []*Past {
	for len(p.cursors) < count {
		p.cursors = append(p.cursors, p.newCursor())
	}
	for _, c := range p.cursors[:count] {
		c.calls = 0
	}
	return p.cursors[:count]
}

// Side returns the branch to take at switch k, which must be a [Jump]: 1 for g > 0, -1 for
// g < 0, and 0 while g stays exactly zero. It does not change within a step, so a branch may be
// evaluated a little beyond its switch.
func (p *Past) Side(k int) int { return int(p.sides[k]) }

// At returns a component at time t.
func (p *Past) At(component int, t float64) float64 {
	g := p.hints[p.calls]
	p.calls++
	if t >= g.from && t < g.to && !g.grazes {
		return g.At(component, t)
	}
	return p.lookUp(component, t)
}

// Slice sets dst[k] to component first+k at time t.
func (p *Past) Slice(dst []float64, first int, t float64) {
	g := p.hints[p.calls]
	p.calls++
	if len(dst) == 0 {
		return
	}
	if !(t >= g.from && t < g.to) {
		g = p.locate(first, first+len(dst)-1, t)
	}
	switch {
	case g != nil:
		g.Slice(dst, first, t)
		p.confine(g, dst, first, 1)
	case t == p.now && first+len(dst) <= p.n:
		copy(dst, p.x[first:])
	default:
		for k := range dst {
			dst[k] = p.offRing(first+k, t)
		}
	}
}

// Gather sets dst[k] to component first+k·stride at time t − lags[k]. The stride is 0 or 1, and
// dst must not overlap lags. Any order of lags works; sorted ones are several times faster.
func (p *Past) Gather(dst []float64, first, stride int, t float64, lags []float64) {
	if stride != 0 && stride != 1 {
		panic("dde: Gather's stride must be 0 or 1")
	}
	lags = lags[:len(dst)]
	last := first + (len(dst)-1)*stride
	p.calls++
	for k := 0; k < len(dst); {
		component, at := first+k*stride, t-lags[k]
		if at == p.now && component < p.n {
			dst[k] = p.x[component]
			k++
			continue
		}
		g := p.locate(component, last, at)
		if g == nil {
			dst[k] = p.offRing(component, at)
			k++
			continue
		}
		from, to := g.from, g.to
		if at >= p.end {
			from, to = p.end, p.now-p.shortBy
		}
		count := g.Run(dst[k:], component, stride, t, lags[k:], from, to)
		p.confine(g, dst[k:k+count], component, stride)
		k += count
	}
}

func (p *Past) lookUp(component int, t float64) float64 {
	g := p.locate(component, component, t)
	if g == nil {
		return p.offRing(component, t)
	}
	if g.grazes {
		return p.bounded(component, g.At(component, t))
	}
	return g.At(component, t)
}

// locate returns the polynomials that answer for components first to last at t, or nil if
// offRing must.
func (p *Past) locate(first, last int, t float64) *segment {
	if lag := p.now - t; lag > p.longestLag {
		p.longestLag = lag
	}
	switch {
	case t >= p.start && t < p.end:
		hint := &p.hints[p.calls-1]
		g := p.find(t, (*hint).serial)
		if g != nil {
			*hint = g
		}
		return g
	case t >= p.end && t < p.now-p.shortBy && p.guess != nil:
		p.noteGuess(first, last)
		return p.guess
	}
	return nil
}

func (p *Past) noteGuess(first, last int) {
	if first < p.n {
		p.note(noteGuessedState)
	}
	if last >= p.n {
		p.note(noteGuessedSignal)
	}
}

// offRing answers a look-up before the start or close to the present, and records one that has
// no answer.
func (p *Past) offRing(component int, t float64) float64 {
	switch {
	case t < p.start && p.history == nil:
		return p.initial[component]
	case t < p.start:
		return p.bounded(component, p.history(component, t))
	case math.IsNaN(t):
		return t
	case t < p.end && t < p.now:
		p.stray = strayLookup{component, t, p.now}
		p.note(noteForgotten)
		return math.NaN()
	case t > p.now+p.leeway:
		p.stray = strayLookup{component, t, p.now}
		p.note(noteFuture)
	}
	current := p.current(component)
	if t >= p.now || p.guess == nil {
		return current
	}
	// Adding the guess's error at the present makes a short lag behave as no lag does, so the
	// step converges at once and an implicit method sees the dependence. The correction fades
	// out smoothly, and vanishes with the error, so the order is kept.
	p.noteGuess(component, component)
	p.note(noteShortLag)
	u := min(1, 2*(1-(p.now-t)/p.shortBy))
	miss := current - p.guess.At(component, p.now)
	return p.bounded(component, p.guess.At(component, t)+u*u*(3-2*u)*miss)
}

func (p *Past) current(component int) float64 {
	if component < p.n {
		return p.x[component]
	}
	if p.signals == nil {
		p.note(noteWantsSignals) // the evaluation will be repeated with them
		return p.initial[component]
	}
	return p.signals[component-p.n]
}

func (l *timeline) bounded(component int, v float64) float64 {
	switch {
	case component >= len(l.min):
	case v < l.min[component]:
		return l.min[component]
	case v > l.max[component]:
		return l.max[component]
	}
	return v
}

func (l *timeline) confine(g *segment, values []float64, first, stride int) {
	if g.grazes {
		for k, v := range values {
			values[k] = l.bounded(first+k*stride, v)
		}
	}
}
