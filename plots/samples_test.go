package plots

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

func spaced(from, to float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(count-1)
	}
	return values
}

func mapped(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

// samples returns one figure of each kind, made from closed forms.
func samples() map[string]Figure {
	// The loop e^(−s)/s · 0.6.
	omega := mapped(spaced(-2, 1.6, 900), func(u float64) float64 { return math.Pow(10, u) })
	response := Response{
		Frequency:    omega,
		MagnitudeDB:  mapped(omega, func(w float64) float64 { return 20 * math.Log10(0.6/w) }),
		PhaseDeg:     mapped(omega, func(w float64) float64 { return -90 - w*180/math.Pi }),
		GainMargins:  []Margin{{math.Pi / 1.2, math.Pi / 2}},
		PhaseMargins: []Margin{{90 - 0.6*180/math.Pi, 0.6}},
	}
	locus := Locus{Integrators: 1}
	for _, w := range omega {
		locus.Values = append(locus.Values, 0.6*cmplx.Exp(complex(0, -w))/complex(0, w))
	}
	roots := []complex128{0.08 + 0.55i, -0.4, -0.9 + 0.2i, -0.7 + 0.6i}
	return map[string]Figure{
		"panels":  samplePanels(),
		"scatter": sampleScatter(),
		"bode":    Bode{Title: "0.6 exp(−s)/s", Responses: []Response{response}},
		"nyquist": Nyquist{Loci: []Locus{locus}},
		"roots":   Roots{Sets: []RootSet{{Roots: roots, Multiplicity: []int{1, 9, 1, 1}}}},
		"circle":  &Roots{Discrete: true, Sets: []RootSet{{Roots: roots}}},
		"chart":   sampleChart(),
		"phase":   samplePhase(),
	}
}

func samplePanels() Panels {
	var rates, queues Recorder
	values := make([]float64, 200)
	for _, t := range spaced(0, 0.8, 2000) {
		for i := range values {
			values[i] = 1250 * (1 - math.Exp(-t*(5+float64(i)/10))*math.Cos(t*(20+float64(i)/8)))
		}
		rates.Add(t, values)
		queues.Add(t, []float64{4e5 * t * math.Exp(-9*t) * 9, 1e5 * max(0, math.Sin(40*t))})
	}
	rate := rates.Panel(Axis{Label: "rate", Unit: "Mb/s", UnitSize: 125}, "flows", nil)
	rate.References = []Reference{{Name: "fair share", Value: 1250}}
	queue := queues.Panel(Axis{Label: "queue", Unit: "packets"}, "links", func(i int) string { return "link " + "ab"[i:i+1] })
	queue.References = []Reference{{Name: "buffer", Value: 1.6e5}}
	t := spaced(0, 0.8, 20)
	errors := Panel{Y: Axis{Label: "error ε", Log: true}, Markers: []Marker{{"settled", 0.4, math.Exp(-8)}}, Series: []Series{
		{Name: "α = 10⁻⁴", X: t, Y: mapped(t, func(t float64) float64 { return math.Exp(-20 * t) }), Style: LinePoints},
		{Name: "β₁", X: t, Y: mapped(t, func(t float64) float64 { return math.Exp(-9 * t) }), Style: Steps},
	}}
	return Panels{Title: "Rates and queues", X: Axis{Label: "time", Unit: "ms", UnitSize: 1e-3}, Panels: []Panel{rate, queue, errors}}
}

func sampleScatter() Scatter {
	random := rand.New(rand.NewPCG(1, 2))
	groups := []Series{{Name: "stable"}, {Name: "unstable"}}
	for range 3000 {
		x := math.Sqrt(random.Float64())
		y := x + 0.3*random.ExpFloat64()
		group := &groups[min(int(y), 1)]
		group.X, group.Y = append(group.X, x), append(group.Y, y)
	}
	panel := ScatterPanel{X: Axis{Label: "ρ(A)"}, Y: Axis{Label: "‖A‖₂"}, Groups: groups, Diagonal: true, References: []Reference{{Value: 1}}}
	scaled := panel
	scaled.Y.Label = "‖A‖ₛ = inf ‖WAW⁻¹‖₂"
	return Scatter{Panels: []ScatterPanel{panel, scaled}}
}

func sampleChart() Chart {
	grid := func(count int, value func(x, y float64) float64) Grid {
		g := Grid{X: spaced(0.1, 3, count), Y: spaced(0.1, 3, count)}
		for _, y := range g.Y {
			g.Values = append(g.Values, mapped(g.X, func(x float64) float64 { return value(x, y) })...)
		}
		return g
	}
	x := spaced(0.1, 3, 100)
	return Chart{
		X: Axis{Label: "κ"}, Y: Axis{Label: "τ", Unit: "s"},
		Decay:     grid(40, func(x, y float64) float64 { return min(x, math.Pi/2-x*y) }),
		Simulated: grid(15, func(x, y float64) float64 { return 3 - x*y }),
		Edge:      []Series{{X: x, Y: mapped(x, func(x float64) float64 { return math.Pi / 2 / x })}},
	}
}

func samplePhase() Phase {
	p := Phase{X: Axis{Label: "x"}, Y: Axis{Label: "y"}, Markers: []Marker{{Name: "equilibrium"}}, Bounds: []Reference{{Name: "y ≥ −0.8", Value: -0.8}}}
	t := spaced(0, 12, 400)
	for _, angle := range spaced(0, 5, 6) {
		p.Trajectories = append(p.Trajectories, Series{
			X: mapped(t, func(t float64) float64 { return math.Exp(-t/2) * math.Cos(t+angle) }),
			Y: mapped(t, func(t float64) float64 { return math.Exp(-t/2) * math.Sin(t+angle) }),
		})
	}
	for _, x := range spaced(-1, 1, 17) {
		for _, y := range spaced(-1, 1, 14) {
			p.Field = append(p.Field, Arrow{x, y, -x/2 - y, x - y/2})
		}
	}
	return p
}
