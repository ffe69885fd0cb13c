package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/internal/input"
	"github.com/fluidctl/fluidctl/internal/limits"
)

// square is a real matrix stored by rows.
type square struct {
	n    int
	data []float64
}

func newSquare(n int) square { return square{n, make([]float64, n*n)} }

// copySquare checks a caller's matrix and copies it.
func copySquare(a mat.Matrix) (square, error) {
	rows, columns := a.Dims()
	switch {
	case rows != columns || rows == 0:
		return square{}, input.Errorf("the matrix has %d rows and %d columns; it must be square and not empty", rows, columns)
	case rows > limits.MatrixOrder:
		return square{}, input.Errorf("the matrix has %d rows; the limit is %d", rows, limits.MatrixOrder)
	}
	s := newSquare(rows)
	for i := range rows {
		for j := range rows {
			value := a.At(i, j)
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return square{}, input.Errorf("row %d, column %d is %v; every entry must be finite", i+1, j+1, value)
			}
			s.set(i, j, value)
		}
	}
	return s, nil
}

func (s square) at(i, j int) float64         { return s.data[i*s.n+j] }
func (s square) set(i, j int, value float64) { s.data[i*s.n+j] = value }
func (s square) row(i int) []float64         { return s.data[i*s.n : (i+1)*s.n] }
func (s square) dense() *mat.Dense           { return mat.NewDense(s.n, s.n, s.data) }

// mapped returns the matrix with entries f(i, j, a_ij).
func (s square) mapped(f func(i, j int, value float64) float64) square {
	result := newSquare(s.n)
	for i := range s.n {
		for j, value := range s.row(i) {
			result.set(i, j, f(i, j, value))
		}
	}
	return result
}

func (s square) transposed() square {
	return s.mapped(func(i, j int, _ float64) float64 { return s.at(j, i) })
}

func (s square) largest() (size float64) {
	for _, value := range s.data {
		size = max(size, math.Abs(value))
	}
	return size
}

// normalised returns s/unit, where unit is a power of two near the largest entry.
func (s square) normalised() (scaled square, unit float64) {
	_, exponent := math.Frexp(s.largest())
	unit = math.Ldexp(1, exponent-1)
	return s.mapped(func(_, _ int, value float64) float64 { return value / unit }), unit
}

// product sets s to x·yᵀ. Both factors are read along their rows, two against three
// at a time, which keeps the sums in registers and outruns gonum's product.
func (s square) product(x, y square) {
	n := s.n
	for i := 0; i < n; i += 2 {
		i1 := min(i+1, n-1)
		for j := 0; j < n; j += 3 {
			j1, j2 := min(j+1, n-1), min(j+2, n-1)
			upper, lower := s.row(i), s.row(i1)
			upper[j], upper[j1], upper[j2], lower[j], lower[j1], lower[j2] = sixDots(x.row(i), x.row(i1), y.row(j), y.row(j1), y.row(j2))
		}
	}
}

func sixDots(x0, x1, y0, y1, y2 []float64) (a, b, c, d, e, f float64) {
	x1, y0, y1, y2 = x1[:len(x0)], y0[:len(x0)], y1[:len(x0)], y2[:len(x0)]
	for k, p := range x0 {
		q := x1[k]
		a, d = a+p*y0[k], d+q*y0[k]
		b, e = b+p*y1[k], e+q*y1[k]
		c, f = c+p*y2[k], f+q*y2[k]
	}
	return a, b, c, d, e, f
}

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	var a, b, c, d float64
	k := 0
	for ; k+4 <= len(x); k += 4 {
		p, q := x[k:k+4:k+4], y[k:k+4:k+4]
		a, b, c, d = a+p[0]*q[0], b+p[1]*q[1], c+p[2]*q[2], d+p[3]*q[3]
	}
	for ; k < len(x); k++ {
		a += x[k] * y[k]
	}
	return a + b + c + d
}

// cholesky replaces the lower triangle with L, where s = LLᵀ, and reports whether s is positive definite.
func (s square) cholesky() bool {
	for i := range s.n {
		row := s.row(i)
		for j := range i {
			row[j] = (row[j] - dot(row[:j], s.row(j))) / s.at(j, j)
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// solveCholesky replaces b with (LLᵀ)⁻¹b.
func (s square) solveCholesky(b []float64) {
	for i := range s.n {
		b[i] = (b[i] - dot(b[:i], s.row(i))) / s.at(i, i)
	}
	for i := s.n - 1; i >= 0; i-- {
		b[i] /= s.at(i, i)
		for j, value := range s.row(i)[:i] {
			b[j] -= value * b[i]
		}
	}
}

// invertCholesky sets inverse to (LLᵀ)⁻¹.
func (s square) invertCholesky(inverse, scratch square) {
	clear(scratch.data)
	for j := range s.n {
		column := scratch.row(j) // of L⁻¹
		column[j] = 1 / s.at(j, j)
		for i := j + 1; i < s.n; i++ {
			column[i] = -dot(column[j:i], s.row(i)[j:]) / s.at(i, i)
		}
	}
	inverse.product(scratch, scratch)
}
