package dde

import (
	"cmp"
	"math"
	"slices"
)

// discontinuity describes a time at which the solution is not smooth.
type discontinuity struct {
	order      int     // of the lowest derivative that may jump; 0 is the value
	family     float64 // about how many others descend from the same origin in as many generations
	generation int
	relays     int // generations in a row that passed through signals, and so gained no smoothness
}

var smooth = discontinuity{order: math.MaxInt32, family: math.Inf(1)}

// merge keeps the rougher of two discontinuities at one time.
func (d *discontinuity) merge(other discontinuity) {
	if other.order < d.order || other.order == d.order && other.relays < d.relays {
		*d = other
	}
}

// wave is the series of breakpoints that a discontinuity sends through a list of lags.
type wave struct {
	discontinuity
	origin float64
	lags   []float64 // those still to come, ascending
}

func (w *wave) time() float64 { return w.origin + w.lags[0] }

// appointment is the next firing of a timed event.
type appointment struct {
	time  float64
	event int
	count float64 // of periods, or 0 for a listed time
}

// agenda knows the times at which steps must end.
type agenda struct {
	next float64 // the earliest of all that follow

	jumps    []float64
	listed   []appointment
	periodic []appointment
	waves    []wave // a heap by time

	lags, signalLags        []float64 // positive, distinct and ascending
	shortestLag, longestLag float64

	credit      float64 // how many more propagated breakpoints may be visited
	mildCredit  float64 // and how many more of a mild order may be scheduled
	creditSteps int
	// Until these times, steps pass over untracked discontinuities: of low order, and of any
	// order that spoils the eighth-order method.
	roughUntil, unevenUntil float64
}

// roughCaution makes up for the error estimate, which sees only part of a kink inside a step.
const roughCaution = 10

func distinctLags(lags []float64) []float64 {
	lags = slices.DeleteFunc(slices.Clone(lags), func(lag float64) bool { return lag == 0 })
	slices.Sort(lags)
	return slices.CompactFunc(lags, func(a, b float64) bool { return math.Abs(a-b) <= 2*epsilon*a })
}

func (a *agenda) setLags(lags, signalLags []float64) {
	a.lags, a.signalLags, a.shortestLag = lags, signalLags, math.Inf(1)
	if len(a.lags) > 0 {
		a.shortestLag, a.longestLag = a.lags[0], a.lags[len(a.lags)-1]
	}
	if len(a.signalLags) > 0 {
		a.longestLag = max(a.longestLag, a.signalLags[len(a.signalLags)-1])
	}
}

func (a *agenda) init(p *Problem) {
	a.setLags(distinctLags(p.Lags), distinctLags(p.Signals.Lags))
	a.roughUntil, a.unevenUntil = math.Inf(-1), math.Inf(-1)
	a.jumps = slices.Compact(slices.Sorted(slices.Values(p.Jumps)))
	for i, e := range p.Events {
		for _, t := range e.At {
			if t >= p.Start-2*epsilon*math.Abs(p.Start) {
				a.listed = append(a.listed, appointment{time: t, event: i})
			}
		}
		if e.Every > 0 {
			a.periodic = append(a.periodic, appointment{p.Start + e.Every, i, 1})
		}
	}
	slices.SortStableFunc(a.listed, func(x, y appointment) int { return cmp.Compare(x.time, y.time) })
	a.update()
}

func (a *agenda) update() {
	a.next = math.Inf(1)
	if len(a.jumps) > 0 {
		a.next = a.jumps[0]
	}
	if len(a.listed) > 0 {
		a.next = min(a.next, a.listed[0].time)
	}
	for _, e := range a.periodic {
		a.next = min(a.next, e.time)
	}
	if len(a.waves) > 0 {
		a.next = min(a.next, a.waves[0].time())
	}
}

// The heap is written out because container/heap allocates for each element.

func (a *agenda) pushWave(w wave) {
	a.waves = append(a.waves, w)
	for i := len(a.waves) - 1; i > 0 && a.waves[i].time() < a.waves[(i-1)/2].time(); i = (i - 1) / 2 {
		a.waves[i], a.waves[(i-1)/2] = a.waves[(i-1)/2], a.waves[i]
	}
}

// advanceWave moves the earliest wave on to its next lag.
func (a *agenda) advanceWave() {
	waves := a.waves
	if waves[0].lags = waves[0].lags[1:]; len(waves[0].lags) == 0 {
		waves[0] = waves[len(waves)-1]
		waves = waves[:len(waves)-1]
		a.waves = waves
	}
	for i, child := 0, 1; child < len(waves); i, child = child, 2*child+1 {
		if child+1 < len(waves) && waves[child+1].time() < waves[child].time() {
			child++
		}
		if waves[i].time() <= waves[child].time() {
			break
		}
		waves[i], waves[child] = waves[child], waves[i]
	}
}

// abandon leaves a wave to the error control.
func (a *agenda) abandon(w wave) {
	last := w.origin + w.lags[len(w.lags)-1]
	if w.effect() <= 2 {
		a.roughUntil = max(a.roughUntil, last)
	}
	if w.effect() <= 5 {
		a.unevenUntil = max(a.unevenUntil, last+float64(5-w.effect())*a.longestLag)
	}
}

// effect is the order of the discontinuity that the states will suffer.
func (d *discontinuity) effect() int {
	if d.relays > 0 {
		return d.order + 1
	}
	return d.order
}
