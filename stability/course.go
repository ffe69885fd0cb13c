package stability

import (
	"fmt"
	"math"

	"github.com/fluidctl/fluidctl/internal/steady"
	"github.com/fluidctl/fluidctl/models"
)

// Times are in units of the system's time scale.
const (
	shortestWindow = 12
	// An oscillation is called lasting no sooner than this, or than patientCourse if it is small,
	// because a slow decay looks the same for a long while.
	shortestCourse = 300
	patientCourse  = 2000
	longestCourse  = 100_000
	// mostCourseWork bounds the samples times the states.
	mostCourseWork = 4e8

	shrinkage = 1e-3
)

// course watches a disturbed run, window by window, until it is clear where it goes.
type course struct {
	centre      models.State
	coordinates []steady.Coordinate
	size        float64
	timeScale   float64

	now, work float64
	current   *window
	windows   []windowSummary

	verdict Verdict
	outcome string
	cycle   *Cycle
	resting models.State // where the run settled, if not at the centre
}

type windowSummary struct {
	end          float64
	reach, swing float64 // the farthest that a state was from the centre, and the most that one moved
}

// window gathers a stretch of the run.
type window struct {
	start, end      float64
	low, high, area models.State
	// The period is read from where one state rises through the middle of its last range.
	timed               steady.Coordinate
	level, margin, last float64
	armed               bool
	firstRise, lastRise float64
	rises               int
}

func newCourse(system *models.System, centre models.State, coordinates []steady.Coordinate, size float64) *course {
	return &course{centre: centre, coordinates: coordinates, size: size, timeScale: steady.TimeScale(system), verdict: Inconclusive}
}

func (c *course) reach() float64 {
	if len(c.windows) == 0 {
		return math.Inf(1)
	}
	return c.windows[len(c.windows)-1].reach
}

func (c *course) observe(t float64, state models.State) error {
	if c.current == nil {
		c.open(t, state)
	}
	c.current.add(t, t-c.now, state)
	c.now, c.work = t, c.work+float64(len(c.coordinates)+20)
	if t < c.current.end {
		return nil
	}
	closed := c.current
	widest := c.summarize(closed)
	if c.decide(closed) {
		return errDecided
	}
	c.open(t, state)
	w := c.current
	low, high := closed.low[widest.Quantity].Values[widest.Member], closed.high[widest.Quantity].Values[widest.Member]
	w.timed, w.level, w.margin = widest, (low+high)/2, (high-low)/8
	return nil
}

func (c *course) open(t float64, state models.State) {
	w := &window{start: t, end: t + max(shortestWindow*c.timeScale, t/4), low: state.Clone(), high: state.Clone(), area: state.Clone(), level: math.NaN()}
	for _, quantity := range w.area {
		clear(quantity.Values)
	}
	c.current = w
}

func (w *window) add(t, elapsed float64, state models.State) {
	for q := range state {
		low, high, area := w.low[q].Values, w.high[q].Values, w.area[q].Values
		for i, value := range state[q].Values {
			if value < low[i] {
				low[i] = value
			} else if value > high[i] {
				high[i] = value
			}
			area[i] += value * elapsed
		}
	}
	value := state[w.timed.Quantity].Values[w.timed.Member]
	if w.armed && value >= w.level {
		w.armed, w.lastRise = false, t-elapsed*(value-w.level)/(value-w.last)
		if w.rises++; w.rises == 1 {
			w.firstRise = w.lastRise
		}
	}
	w.armed, w.last = w.armed || value < w.level-w.margin, value
}

// summarize records a finished window, and returns the state that moved most in it.
func (c *course) summarize(w *window) (widest steady.Coordinate) {
	summary := windowSummary{end: c.now}
	for _, at := range c.coordinates {
		low, high := w.low[at.Quantity].Values[at.Member], w.high[at.Quantity].Values[at.Member]
		centre := c.centre[at.Quantity].Values[at.Member]
		summary.reach = max(summary.reach, (high-centre)/at.Scale, (centre-low)/at.Scale)
		if swing := (high - low) / at.Scale; swing >= summary.swing {
			summary.swing, widest = swing, at
		}
	}
	c.windows = append(c.windows, summary)
	return widest
}

// peak is the greatest reach of the windows that ended in the given fraction of the run so far.
func (c *course) peak(from, to float64) float64 {
	peak := 0.0
	for _, w := range c.windows {
		if w.end > from*c.now && w.end <= to*c.now {
			peak = max(peak, w.reach)
		}
	}
	return peak
}

func (c *course) decide(w *window) bool {
	first, last := c.windows[0], c.windows[len(c.windows)-1]
	earlier, later := c.peak(0.25, 0.5), c.peak(0.5, 1)
	age, grown, exhausted := c.now/c.timeScale, later > 3*max(first.reach, c.size), c.work > mostCourseWork
	lasting := age >= shortestCourse && later >= 0.97*earlier && (grown || age >= patientCourse || exhausted)
	switch {
	case last.reach <= shrinkage*c.size:
		c.verdict = Stable
	case last.reach > 1e6*max(1, c.size):
		c.verdict, c.outcome = Unstable, "the state grew without limit"
	case lasting && later > 1.1*earlier && grown && (age >= patientCourse || exhausted):
		c.verdict, c.outcome = Unstable, "the state moved away, and was still doing so at the end"
	case lasting && later <= 1.1*earlier && last.swing >= 0.02*last.reach && w.rises >= 2:
		c.verdict, c.outcome, c.cycle = Unstable, "the model ended in a lasting oscillation", w.describe(c.now)
	case lasting && last.swing <= shrinkage*last.reach && grown:
		c.verdict, c.outcome, c.resting = Unstable, "the model settled somewhere else", w.describe(c.now).Mean
	case lasting && last.swing <= shrinkage*last.reach && later <= 1.001*earlier:
		c.verdict, c.outcome, c.resting = Marginal, "the model settled nearby, but did not come back", w.describe(c.now).Mean
	case exhausted:
		c.giveUp()
	default:
		return false
	}
	return true
}

func (c *course) giveUp() {
	c.verdict = Inconclusive
	c.outcome = fmt.Sprintf("the state was still %.2g %% from rest at t = %.4g, and had neither returned nor left", 100*c.reach(), c.now)
}

func (w *window) describe(now float64) *Cycle {
	for _, quantity := range w.area {
		for i := range quantity.Values {
			quantity.Values[i] /= now - w.start
		}
	}
	return &Cycle{Period: (w.lastRise - w.firstRise) / float64(w.rises-1), Low: w.low, High: w.high, Mean: w.area}
}
