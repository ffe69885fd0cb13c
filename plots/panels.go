package plots

import "slices"

// Panels are stacked on one x axis: time series, comparisons, bifurcation diagrams.
type Panels struct {
	Title  string
	X      Axis
	Panels []Panel
}

// Panel is one of [Panels]. What has a name is listed in a legend above it,
// unless a panel further up has listed the same.
type Panel struct {
	Y          Axis
	Series     []Series
	Bands      []Band
	References []Reference
	Markers    []Marker
}

// Series is a list of points.
type Series struct {
	Name  string
	X, Y  []float64
	Style Style
	// Color picks from the theme's eight, from 1, so that two series can share
	// one. Zero takes the next in turn.
	Color int
}

// Style says how a [Series] is drawn.
type Style int

// The styles of a series.
const (
	Solid      Style = iota
	Dashed           // for a second account of the same thing
	Thin             // for noisy measurements behind a model's line
	Points           // symbols, not joined
	LinePoints       // symbols, joined
	Steps            // each value holds until the next x
	Guide            // as Steps, but drawn like a Reference: for a level that changes
)

// Band stands for many series by their range and median.
type Band struct {
	Name      string
	X         []float64
	Low, High []float64
	// Median and the quartiles may be left out.
	Median                       []float64
	LowerQuartile, UpperQuartile []float64
	Color                        int // as in Series
}

// Reference is a line across a panel at one value of y, or of x.
type Reference struct {
	Name     string
	Value    float64
	Vertical bool
}

// Marker singles out one point.
type Marker struct {
	Name string
	X, Y float64
}

func (p Panels) compose() (*page, error) {
	panels := p.Panels
	if len(panels) == 0 {
		panels = []Panel{{}}
	}
	aspects := []float64{0.5, 0.28, 0.21, 0.18}
	sheet := &page{title: p.Title, stacked: true, width: textWidth, aspect: aspects[min(len(panels), len(aspects))-1]}
	x := &scale{Axis: p.X, tight: true}
	var guides nameOrder
	for _, panel := range panels {
		f := &frame{x: x, y: &scale{Axis: panel.Y}}
		for i, band := range panel.Bands {
			if err := f.addBand(band, colorIndex(band.Color, i), len(panel.Bands) == 1); err != nil {
				return nil, err
			}
		}
		for i, series := range panel.Series {
			if err := f.addSeries(series, colorIndex(series.Color, len(panel.Bands)+i), &guides); err != nil {
				return nil, err
			}
			x.tight = x.tight && series.Style != Points && series.Style != LinePoints
		}
		f.addReferences(panel.References, &guides)
		f.addMarkers(panel.Markers)
		sheet.frames = append(sheet.frames, f)
	}
	return sheet, nil
}

func colorIndex(chosen, turn int) int {
	if chosen > 0 {
		return chosen - 1
	}
	return turn
}

// nameOrder numbers names as they first appear, so that a name looks the same throughout a figure.
type nameOrder []string

func (o *nameOrder) index(name string) int {
	if !slices.Contains(*o, name) {
		*o = append(*o, name)
	}
	return slices.Index(*o, name)
}

func (f *frame) addSeries(s Series, index int, guides *nameOrder) error {
	if err := sameLength(s.Name, len(s.X), len(s.Y)); err != nil {
		return err
	}
	line := curve{name: s.Name, x: s.X, y: s.Y, pen: nthPen(index)}
	symbols := points{name: s.Name, x: s.X, y: s.Y, shape: nthShape(index), paint: nthColor(index), radius: radiusFor(len(s.X))}
	switch s.Style {
	case Points:
		f.add(symbols)
		return nil
	case LinePoints:
		f.add(overlay{line, symbols})
		return nil
	case Dashed:
		line.pen.Dashes = dashed
	case Thin:
		line.pen.Width, line.pen.Color = lineWidth/2, translucent(line.pen.Color, 0.65)
	case Steps, Guide:
		if s.Style == Guide {
			line.pen = guidePen(guides.index(s.Name))
		}
		line.x, line.y = nil, nil
		for i, x := range s.X {
			line.x, line.y = append(line.x, x, x), append(line.y, s.Y[max(i-1, 0)], s.Y[i])
		}
	}
	f.add(line)
	return nil
}

// addBand spells out the parts of a band that is alone. Several get one entry each, and no quartiles.
func (f *frame) addBand(b Band, index int, alone bool) error {
	lengths := []int{len(b.Low), len(b.High)}
	if b.Median != nil {
		lengths = append(lengths, len(b.Median))
	}
	hasQuartiles := b.LowerQuartile != nil || b.UpperQuartile != nil
	if hasQuartiles {
		lengths = append(lengths, len(b.LowerQuartile), len(b.UpperQuartile))
	}
	if err := sameLength(b.Name, len(b.X), lengths...); err != nil {
		return err
	}
	whole := area{name: b.Name, x: b.X, low: b.Low, high: b.High, paint: translucent(nthColor(index), 0.2)}
	if !alone && b.Median != nil {
		f.add(overlay{whole, curve{x: b.X, y: b.Median, pen: nthPen(index)}})
		return nil
	}
	var half, median string
	if b.Name != "" && b.Median != nil {
		whole.name, half, median = "range of "+b.Name, "middle half", "median"
	}
	f.add(whole)
	if hasQuartiles {
		f.add(area{name: half, x: b.X, low: b.LowerQuartile, high: b.UpperQuartile, paint: translucent(nthColor(index), 0.35)})
	}
	if b.Median != nil {
		f.add(curve{name: median, x: b.X, y: b.Median, pen: nthPen(index)})
	}
	return nil
}

func (f *frame) addReferences(references []Reference, guides *nameOrder) {
	for _, r := range references {
		f.add(rule{Reference: r, pen: guidePen(guides.index(r.Name))})
	}
}

func (f *frame) addMarkers(markers []Marker) {
	shapes := []shape{target, ring, triangle, cross, plus}
	var names nameOrder
	for _, m := range markers {
		f.add(pointAt(m.Name, m.X, m.Y, shapes[names.index(m.Name)%len(shapes)], ink, 2.8))
	}
}
