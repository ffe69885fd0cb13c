package fairness

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// priceSystem is the matrix R·diag(response)·Rᵀ + diag(own), where R says which routes cross
// which links. It is never formed: a product with it costs one pass over the hops each way.
type priceSystem struct {
	*routes
	response []float64 // how fast each route's rate falls with its price
	own      []float64
}

// solve is the method of conjugate gradients, scaled by the diagonal. It ends when what is left
// of each link's equation, relative to its capacity, is the given share of the largest at the start.
func (m priceSystem) solve(x, right []float64, accuracy float64) {
	const (
		roundOff = 1e-14
		// Full links that carry the same flows would make the matrix singular.
		ridge = 1e-13
	)
	n := len(x)
	diagonal, direction, product := make([]float64, n), make([]float64, n), make([]float64, n)
	scaled, perRoute, left := make([]float64, n), make([]float64, len(m.links)), slices.Clone(right)
	gather(diagonal, m.crossing, m.response)
	floats.Add(diagonal, m.own)
	largest := func() (worst float64) {
		for link, capacity := range m.capacities {
			worst = max(worst, math.Abs(left[link])/capacity)
		}
		return worst
	}
	clear(x)
	goal, before := max(accuracy*largest(), roundOff), math.Inf(1)
	for iteration := 0; iteration < 10*n+50 && largest() > goal; iteration++ {
		size := floats.Dot(left, floats.DivTo(scaled, left, diagonal))
		floats.AddScaledTo(direction, scaled, size/before, direction)
		gather(perRoute, m.links, direction)
		floats.Mul(perRoute, m.response)
		gather(product, m.crossing, perRoute)
		for link, d := range direction {
			product[link] += (m.own[link] + ridge*diagonal[link]) * d
		}
		length := size / floats.Dot(direction, product)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(left, -length, product)
		before = size
	}
}
