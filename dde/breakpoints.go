package dde

import (
	"math"
	"slices"
)

// breakpointCredit is the most propagated breakpoints that may be visited in a burst. Over a
// long run they are held to about one for each ordinary step.
func (s *solver) breakpointCredit() float64 {
	if s.fixed() {
		return 64
	}
	return 4096
}

// familyLimit is the largest generation worth tracking: about the number of steps in which the
// error control would pass over discontinuities of this order anyway.
func (s *solver) familyLimit(order int) float64 {
	limit := math.Inf(1)
	if order > 1 {
		limit = max(32, 0.25*roughExp2(-roughLog2(s.settings.RelTol)/float64(order)))
	}
	return min(limit, s.breakpointCredit())
}

// mildOrder is the order from which a discontinuity costs the error control only a few steps.
const mildOrder = 3

func (s *solver) mildCredit() float64 { return max(128, s.familyLimit(mildOrder)) }

func (s *solver) earn(credit float64) {
	a := &s.agenda
	a.credit, a.mildCredit = min(a.credit+credit, s.breakpointCredit()), min(a.mildCredit+credit, s.mildCredit())
}

// trackedOrder is the highest order of discontinuity that could spoil a method in use.
func (s *solver) trackedOrder() int {
	if s.selector.automatic && s.t < s.agenda.unevenUntil {
		return dormandPrince5.order
	}
	return s.selector.highestOrder
}

// claim records that the solution is not smooth at the current time.
func (s *solver) claim(order int) {
	s.pending.merge(discontinuity{order: order, family: 1})
	s.stale = true
}

// suspect asks for the current time to be examined for a jump.
func (s *solver) suspect() {
	s.suspected, s.stale = true, true
}

// arrive deals with what is due at the current time.
func (s *solver) arrive() error {
	a := &s.agenda
	due := s.t + sameTime*s.nudge
	if a.next > due && !s.stale {
		return nil
	}
	s.earn(float64(max(0, s.stats.Steps-a.creditSteps-1)))
	a.creditSteps = s.stats.Steps
	for ; len(a.jumps) > 0 && a.jumps[0] <= due; a.jumps = a.jumps[1:] {
		s.early = max(s.early, a.jumps[0])
		s.claim(0)
		s.earn(creditPerOrigin)
	}
	for ; len(a.waves) > 0 && a.waves[0].time() <= due; a.advanceWave() {
		s.early, s.stale = max(s.early, a.waves[0].time()), true
		s.pending.merge(a.waves[0].discontinuity)
	}
	if s.pending.generation == 0 {
		s.earn(1)
	} else if a.credit--; a.credit < 0 {
		for _, w := range a.waves {
			a.abandon(w)
		}
		a.waves, a.credit = a.waves[:0], 0
	}
	err := s.fireEvents(due)
	a.update()
	return err
}

// creditPerOrigin lets each listed jump or event be followed through a few lags.
const creditPerOrigin = 32

// restart prepares to step from a time at which the last step's slope may not hold.
func (s *solver) restart() error {
	n, x := s.n, s.x[:s.n]
	s.early += s.nudge
	s.late, s.past.guess, s.past.leeway = math.Inf(1), nil, sameTime*s.nudge+s.settings.RelTol*s.control.h
	if s.control.h == 0 {
		s.control.h = s.settings.MaxStep // a stand-in, as a time scale for the switches
		defer func() { s.control.h = max(s.firstStep(), s.settings.FixedStep) }()
	}
	held := s.findHeld()
	if s.watch.active {
		s.resync()
	}
	s.signalsAt(s.early, x, s.x[n:])
	s.derivative(s.t, x, s.slope)
	if !s.fixed() {
		s.release(held)
	}
	if err := s.lookupFailure(); err != nil {
		return err
	}
	if err := s.undefinedHere(); err != nil {
		return err
	}

	d := s.measured(s.pending)
	if d == smooth && s.control.aimed > 0 {
		// The last step stopped just short of what it aimed at; a short step will find it precisely.
		// Or there is nothing there, and the long step that saw it should not be tried again.
		s.control.limit = 0.02 * s.control.aimed
		s.control.h = max(s.control.h/2, s.control.aimed)
	}
	if d != smooth {
		s.stats.Breakpoints++
		s.kinked = true
		s.propagate(s.t, d)
		s.agenda.update()
	}
	s.pending, s.suspected, s.stale = smooth, false, false
	return nil
}

// measured corrects a discontinuity's order by comparing the solution on its two sides.
func (s *solver) measured(d discontinuity) discontinuity {
	last, change := s.latest(), s.residual
	mayJump := s.suspected || d.order <= 1
	if last == nowhere || !mayJump && (d == smooth || s.width == s.n) {
		return d
	}
	seen := d
	if d.order > 1 {
		seen = discontinuity{family: 1}
	}
	s.interpolate(last, s.t, change)
	subtract(change, change, s.x)
	if s.normHere(change, s.x) > 4 {
		seen.order = 0
		return seen
	}
	if !mayJump {
		return d
	}
	last.slopeAt(change[:s.n], s.t)
	subtract(change[:s.n], change, s.slope)
	switch {
	case s.control.h*s.normHere(change[:s.n], s.x) > slopeNoise:
		seen.order = 1
		return seen
	case d.order <= 1:
		d.order = s.kinkOrder()
	}
	return d
}

// slopeNoise is how far, in tolerances over a step, the dense output's slope may be off.
const slopeNoise = 10

// maxRelays limits how many delayed signals in a row a discontinuity is followed through.
const maxRelays = 3

// propagate schedules the echoes of a discontinuity at time origin.
func (s *solver) propagate(origin float64, d discontinuity) {
	if d.order >= s.trackedOrder() {
		return
	}
	if cost := float64(len(s.watch.lags)); d.order+1 < mildOrder {
		s.watch.addMark(origin, d.order, s.t-s.reach())
	} else if s.agenda.mildCredit >= cost {
		s.agenda.mildCredit -= cost
		s.watch.addMark(origin, d.order, s.t-s.reach())
	}
	d.generation++
	echo := d
	echo.order, echo.relays = d.order+1, 0
	s.launch(wave{echo, origin, s.agenda.lags})
	if d.relays < min(s.width-s.n, maxRelays) {
		d.relays++
		s.launch(wave{d, origin, s.agenda.signalLags})
	}
}

func (s *solver) launch(w wave) {
	count, generation := float64(len(w.lags)), float64(w.generation)
	// Lags add up in any order, so generation g of L lags has C(L+g−1, g) members.
	w.family *= (count + generation - 1) / generation
	first, _ := slices.BinarySearch(w.lags, s.t+sameTime*s.nudge-w.origin)
	if w.lags = w.lags[first:]; len(w.lags) == 0 {
		return
	}
	mild := w.effect() >= mildOrder
	if w.family > s.familyLimit(w.effect()) || mild && s.agenda.mildCredit < count {
		s.agenda.abandon(w)
		return
	}
	if mild {
		s.agenda.mildCredit -= count
	}
	s.agenda.pushWave(w)
}
