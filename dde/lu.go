package dde

import "math"

// lu is an LU factorisation with row pivoting. Gonum has none for complex matrices.
type lu[T float64 | complex128] struct {
	n      int
	a      []T
	pivots []int
	size   func(T) float64
}

func newLU[T float64 | complex128](n int, size func(T) float64) lu[T] {
	return lu[T]{n, make([]T, n*n), make([]int, n), size}
}

func complexSize(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// factor factorises a in place. A singular matrix shows up as a solution that is not finite.
func (f *lu[T]) factor() {
	n, a := f.n, f.a
	for k := range n {
		pivot, largest := k, 0.0
		for i := k; i < n; i++ {
			if size := f.size(a[i*n+k]); size > largest {
				pivot, largest = i, size
			}
		}
		f.pivots[k] = pivot
		for j := range n {
			a[k*n+j], a[pivot*n+j] = a[pivot*n+j], a[k*n+j]
		}
		inverse, top := 1/a[k*n+k], a[k*n+k+1:(k+1)*n]
		a[k*n+k] = inverse
		for i := k + 1; i < n; i++ {
			if a[i*n+k] == 0 {
				continue
			}
			a[i*n+k] *= inverse
			factor, row := a[i*n+k], a[i*n+k+1:][:len(top)]
			for j, v := range top {
				row[j] -= factor * v
			}
		}
	}
}

func (f *lu[T]) solve(b []T) {
	n, a := f.n, f.a
	for k, pivot := range f.pivots {
		b[k], b[pivot] = b[pivot], b[k]
	}
	for i := range n {
		sum := b[i]
		for j, v := range a[i*n : i*n+i] {
			sum -= v * b[j]
		}
		b[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		sum := b[i]
		for j, v := range a[i*n+i+1 : (i+1)*n] {
			sum -= v * b[i+1+j]
		}
		b[i] = sum * a[i*n+i]
	}
}
