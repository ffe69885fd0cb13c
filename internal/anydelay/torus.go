package anydelay

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
)

const (
	mostSearchedStates = 8
	mostSearchedLags   = 5
	searchWork         = 4e6 // terms evaluated, a fraction of a second's worth
	deepestSearch      = 300
)

// wave is one term of the characteristic function: coefficient · clock^power · e^(−j counts·θ).
type wave struct {
	coefficient float64
	power       int
	counts      [mostSearchedLags]float64
}

// box is a range of frequency, at index 0, and of each lag's phase.
type box struct {
	low, high [mostSearchedLags + 1]float64
	depth     int
}

// SearchPhases covers every frequency and every phase of each lag with boxes, on each of
// which a Taylor bound keeps the characteristic function from zero. It is exact, so where
// it finds a zero there are lags that put a root on the boundary; but it suits only a few lags.
func (p *Part) SearchPhases(ctx context.Context) (Evidence, error) {
	var result Evidence
	waves, lags := p.waves()
	if waves == nil {
		return result, nil
	}
	var whole box
	whole.high[0] = p.Bandwidth()
	for k := range lags {
		whole.high[k+1] = 2 * math.Pi
	}
	for pending := []box{whole}; len(pending) > 0; {
		if result.Boxes++; float64(result.Boxes*len(waves)) > searchWork || result.Boxes%1024 == 0 && ctx.Err() != nil {
			return result, ctx.Err()
		}
		b := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		side, excluded := b.examine(waves, p.system.Discrete)
		if excluded {
			continue
		}
		if side < 0 || b.depth == deepestSearch {
			result.Frequency, result.Phases = (b.low[0]+b.high[0])/2, map[int]float64{}
			for k, lag := range lags {
				result.Phases[lag] = (b.low[k+1] + b.high[k+1]) / 2
			}
			return result, nil
		}
		// High frequencies and small phases come first: they stand for short lags.
		b.depth++
		lower, upper, middle := b, b, (b.low[side]+b.high[side])/2
		if side == 0 && !p.system.Discrete {
			middle = splitFrequencies(b.low[0], b.high[0])
		}
		lower.high[side], upper.low[side] = middle, middle
		if side == 0 {
			lower, upper = upper, lower
		}
		pending = append(pending, upper, lower)
	}
	result.Clear = true
	return result, nil
}

// waves expands the characteristic function, and lists the lags that survive in it.
func (p *Part) waves() (waves []wave, lags []int) {
	rows, ok := p.stateRows(mostSearchedStates)
	if !ok {
		return nil, nil
	}
	for v, row := range rows {
		rows[v] = p.characteristic(v, v, row)
	}
	polynomial, _ := determinant(rows)
	for _, t := range polynomial {
		power, parts := t.delay.split()
		w := wave{coefficient: t.coefficient, power: power}
		for _, part := range parts {
			if !slices.Contains(lags, part.Lag) {
				if lags = append(lags, part.Lag); len(lags) > mostSearchedLags {
					return nil, nil
				}
			}
			w.counts[slices.Index(lags, part.Lag)] = float64(part.Count)
		}
		waves = append(waves, w)
	}
	return waves, lags
}

// examine reports whether the function has no zero in the box. If it may, side is the one
// to halve, or negative once the function is constant on the box to within rounding.
func (b *box) examine(waves []wave, discrete bool) (side int, excluded bool) {
	var (
		centre, radius, influence [mostSearchedLags + 1]float64
		slope                     [mostSearchedLags + 1]complex128
		value                     complex128
		size, remainder           float64
	)
	for k := range centre {
		centre[k], radius[k] = (b.low[k]+b.high[k])/2, (b.high[k]-b.low[k])/2
	}
	for _, w := range waves {
		angle, turn, power := 0.0, 0.0, float64(w.power)
		for k, count := range w.counts {
			angle, turn = angle+count*centre[k+1], turn+math.Abs(count)*radius[k+1]
		}
		// A term's length grows by at most the share growth, of which linear is of first order.
		clockValue, change := band{discrete, centre[0], radius[0]}.power(w.power)
		length, rate, linear, growth := modulus(clockValue), complex(0, -power), 0.0, 0.0
		if discrete {
			turn += change
		} else {
			rate, linear, growth = complex(power/centre[0], 0), power*radius[0]/centre[0], change/length
		}
		term := clockValue * cmplx.Rect(w.coefficient, -angle)
		length *= math.Abs(w.coefficient)
		value, size = value+term, size+length
		remainder += length * (max(growth-linear, 0) + growth*turn + turn*turn/2)
		slope[0], influence[0] = slope[0]+rate*term, influence[0]+change*math.Abs(w.coefficient)
		for k, count := range w.counts {
			slope[k+1] += complex(0, -count) * term
			influence[k+1] += length * math.Abs(count) * radius[k+1]
		}
	}
	// Only the change along the direction of the value can bring it to zero.
	distance := modulus(value)
	reach := remainder + 1e-13*size
	for k := range slope {
		if reach += math.Abs(real(slope[k]*cmplx.Conj(value))) / distance * radius[k]; influence[k] > influence[side] {
			side = k
		}
	}
	if influence[side] < 1e-9*size {
		side = -1
	}
	return side, distance > reach
}
