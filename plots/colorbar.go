package plots

import (
	"image/color"
	"math"
	"slices"

	"github.com/fluidctl/fluidctl/internal/canvas"
)

// colorBar maps decay rates to colours. Decay and growth each have a scale of
// their own, since one is often many times the other.
type colorBar struct {
	label, unit string
	bottom, top float64 // bottom ≤ 0 ≤ top
	unknown     bool
}

const barGap, barWidth = 9.0, 9.0

var unknownColor = rgb(0xbbbbbb)

func newColorBar(values []float64, label, unit string) *colorBar {
	b := &colorBar{label: label, unit: unit}
	var decay, growth []float64
	for _, value := range values {
		switch {
		case math.IsNaN(value):
			b.unknown = true
		case value > 0:
			decay = append(decay, value)
		case value < 0:
			growth = append(growth, -value)
		}
	}
	b.bottom, b.top = -usualLargest(growth), usualLargest(decay)
	return b
}

// usualLargest passes over the few extreme cells that would wash out all others.
func usualLargest(sizes []float64) float64 {
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	if sizes = slices.DeleteFunc(sizes, func(size float64) bool { return size > largest }); len(sizes) == 0 {
		return 1
	}
	return max(min(sizes[len(sizes)-1], 1.5*sizes[len(sizes)*95/100]), 1/largest)
}

func (b *colorBar) color(value float64) color.NRGBA {
	switch {
	case math.IsNaN(value):
		return unknownColor
	case value > 0:
		return shade(stableRamp, value/b.top)
	case value < 0:
		return shade(unstableRamp, value/b.bottom)
	}
	return white
}

// zero is the height of the value 0, as a fraction of the bar.
func (b *colorBar) zero() float64 {
	switch {
	case b.bottom == 0:
		return 0
	case b.top == 0:
		return 1
	}
	return 0.4
}

// ticks are placed as fractions of the bar.
func (b *colorBar) ticks(height float64) []tick {
	ticks := []tick{{b.zero(), "0"}}
	for _, side := range []struct{ end, share float64 }{{b.top, 1 - b.zero()}, {b.bottom, -b.zero()}} {
		if side.end == 0 {
			continue
		}
		size := math.Abs(side.end)
		step := roundStep(size / max(2.5, math.Abs(side.share)*height/22))
		for k := 1.0; k*step <= size*(1+tickSlack); k++ {
			ticks = append(ticks, tick{b.zero() + side.share*k*step/size, threeDigits(math.Copysign(k*step, side.end))})
		}
	}
	return ticks
}

func (b *colorBar) width(height float64) float64 {
	labels := scale{ticks: b.ticks(height)}
	return barGap + barWidth + tickLength + 2 + labels.widestLabel() + 3 + labelLeading
}

func (b *colorBar) draw(c canvas.Canvas, beside canvas.Box) {
	const slices = 100
	box := beside
	box.Left, box.Right = beside.Right+barGap, beside.Right+barGap+barWidth
	for i := range slices {
		fraction := (float64(i) + 0.5) / slices
		value := b.top * (fraction - b.zero()) / (1 - b.zero())
		if fraction < b.zero() {
			value = b.bottom * (1 - fraction/b.zero())
		}
		slice := box
		slice.Bottom -= float64(i) / slices * box.Height()
		slice.Top = max(box.Top, slice.Bottom-box.Height()/slices-1)
		c.Fill(b.color(value), slice.Outline()[:4])
	}
	lines := [][]canvas.Point{box.Outline()}
	for i, t := range b.ticks(box.Height()) {
		y, from := box.Bottom-t.at*box.Height(), box.Right
		if i == 0 {
			from = box.Left
		}
		lines = append(lines, segment(from, y, box.Right+tickLength, y))
		write(c, t.label, box.Right+tickLength+2, y+capMiddle*tickSize, tickSize, canvas.Start)
	}
	c.Stroke(framePen, lines...)
	writeUpward(c, b.label+" ("+b.unit+")", beside.Right+b.width(box.Height())-2, box.Centre().Y)
}
