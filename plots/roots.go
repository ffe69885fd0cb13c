package plots

import (
	"math/cmplx"
	"strconv"

	"github.com/fluidctl/fluidctl/internal/canvas"
)

// Roots shows characteristic roots against the edge of stability: the
// imaginary axis, or in discrete time the unit circle.
type Roots struct {
	Title    string
	Discrete bool
	Sets     []RootSet
}

// RootSet holds one system's roots. The conjugate of each is added.
type RootSet struct {
	Name         string
	Roots        []complex128
	Multiplicity []int // may be left out
}

func (r Roots) compose() (*page, error) {
	f := newFrame(Axis{Label: "Re s", Unit: "1/s"}, Axis{Label: "Im s", Unit: "rad/s"})
	if r.Discrete {
		f = newFrame(Axis{Label: "Re z"}, Axis{Label: "Im z"})
	}
	f.equal = r.Discrete
	f.add(unstableRegion{r.Discrete})
	f.add(axisLines()...)
	edge := canvas.Pen{Color: ink, Width: 0.8}
	if r.Discrete {
		x, y := circle(1)
		f.add(curve{name: "unit circle", x: x, y: y, pen: edge})
	} else {
		f.add(rule{Reference: Reference{Vertical: true}, pen: edge})
	}
	for i, set := range r.Sets {
		if set.Multiplicity != nil {
			if err := sameLength(set.Name, len(set.Roots), len(set.Multiplicity)); err != nil {
				return nil, err
			}
		}
		r.addSet(f, set, i)
	}
	if r.Discrete {
		return single(r.Title, f, 4.4, 1), nil
	}
	return single(r.Title, f, 5, 0.72), nil
}

func (r Roots) addSet(f *frame, set RootSet, index int) {
	radius := min(2.4, 1.2*radiusFor(2*len(set.Roots)))
	all := points{name: set.Name, shape: nthShape(index), paint: nthColor(index), radius: radius}
	unstable := points{name: "unstable root", shape: cross, paint: vermilion, radius: 1.15 * radius}
	if len(r.Sets) == 1 && set.Name == "" {
		all.name = "root"
	}
	for i, root := range set.Roots {
		group := &all
		// Within rounding of the edge, a root is not called unstable.
		const edge = 1e-9
		if len(r.Sets) == 1 && (r.Discrete && cmplx.Abs(root) > 1+edge || !r.Discrete && real(root) > edge*max(1, cmplx.Abs(root))) {
			group = &unstable
		}
		group.x, group.y = append(group.x, real(root), real(root)), append(group.y, imag(root), -imag(root))
		if set.Multiplicity != nil && set.Multiplicity[i] > 1 {
			f.add(note{"×" + strconv.Itoa(set.Multiplicity[i]), real(root), imag(root), canvas.Point{Y: -5}, canvas.Middle, group.paint})
		}
	}
	for _, group := range []points{all, unstable} {
		if len(group.x) > 0 {
			f.add(group)
		}
	}
}

// unstableRegion tints the right half-plane, or the outside of the unit circle.
type unstableRegion struct{ discrete bool }

var unstableTint = translucent(vermilion, 0.08)

func (unstableRegion) key() key { return area{name: "unstable region", paint: unstableTint}.key() }

func (unstableRegion) measure(*frame) {}

func (u unstableRegion) draw(c canvas.Canvas, f *frame) {
	if !u.discrete {
		right := f.box
		right.Left = f.pageX(0)
		c.Fill(unstableTint, right.Outline())
		return
	}
	// The frame runs clockwise and the circle against it, which leaves a hole.
	hole, _ := f.trace(circle(1))
	outline := f.box.Outline()
	for _, piece := range hole {
		outline = append(outline, piece...)
	}
	c.Fill(unstableTint, append(outline, outline[0]))
}
