package dde

import (
	"math"

	"github.com/fluidctl/fluidctl/internal/simd"
)

// segment is one step's dense output: a polynomial in θ = (t − start)·scale for each component.
type segment struct {
	// Look-ups in [from, to) belong here. The range is empty unless the segment is visible,
	// so that a stale pointer to it is harmless.
	from, to float64
	simd.Polynomials
	grazes bool // some state may stray beyond its bounds, so values must be clamped
	serial int  // position in the run
}

func (g *segment) row(power int) []float64 {
	return g.Coefficients[power*g.Width : (power+1)*g.Width]
}

// shape prepares the segment for a step of length h.
func (g *segment) shape(start, h float64, degree int) {
	size := (degree + 1) * g.Width
	if cap(g.Coefficients) < size {
		g.Coefficients = make([]float64, size)
	}
	g.Coefficients = g.Coefficients[:size]
	g.Origin, g.Scale, g.Degree, g.grazes = start, 1/h, degree, false
}

// ring holds the segments with serial numbers in [first, next), and recycles older ones. Those
// before visible are hidden from the problem.
type ring struct {
	slots                []*segment // a power of two long
	first, visible, next int
	spare                []*segment
	width                int
	peak                 int
}

func (r *ring) at(serial int) *segment { return r.slots[serial&(len(r.slots)-1)] }

func (r *ring) len() int { return r.next - r.first }

// blank returns a segment that is not in the ring.
func (r *ring) blank() *segment {
	if last := len(r.spare) - 1; last >= 0 {
		g := r.spare[last]
		r.spare = r.spare[:last]
		return g
	}
	return &segment{from: math.Inf(1), Polynomials: simd.Polynomials{Width: r.width}}
}

func (r *ring) push(g *segment, to float64) {
	if r.len() == len(r.slots) {
		slots := make([]*segment, max(16, 2*len(r.slots)))
		for serial := r.first; serial < r.next; serial++ {
			slots[serial&(len(slots)-1)] = r.at(serial)
		}
		r.slots = slots
	}
	g.from, g.to, g.serial = g.Origin, to, r.next
	r.slots[r.next&(len(r.slots)-1)] = g
	r.next++
	r.peak = max(r.peak, r.len())
}

// hide hides the segments that end before t, but leaves at least keep of them.
func (r *ring) hide(t float64, keep int) {
	for ; r.next-r.visible > keep && r.at(r.visible).to < t; r.visible++ {
		r.at(r.visible).from = math.Inf(1)
	}
}

// reveal undoes hide as far back as t.
func (r *ring) reveal(t float64) {
	for r.visible > r.first && r.at(r.visible-1).to >= t {
		r.visible--
		r.at(r.visible).from = r.at(r.visible).Origin
	}
}

// recycle drops the hidden segments that end before t.
func (r *ring) recycle(t float64) {
	for ; r.first < r.visible && r.at(r.first).to < t; r.first++ {
		r.spare = append(r.spare, r.at(r.first))
	}
}

// find returns the segment from serial number lo on that holds t, or nil. It tries the neighbours
// of a guess first.
func (r *ring) find(t float64, lo, guess int) *segment {
	hi := r.next - 1
	probe := min(max(guess, lo), hi)
	for tries := 0; lo <= hi; tries++ {
		switch g := r.at(probe); {
		case t < g.Origin:
			hi = probe - 1
			probe = hi
		case t >= g.to:
			lo = probe + 1
			probe = lo
		default:
			return g
		}
		if tries >= 2 {
			probe = (lo + hi) / 2
		}
	}
	return nil
}
