package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func asTernary(e *Elementwise) map[string]Kernel3 {
	kernels := map[string]Kernel3{
		"mulAdd": e.MulAdd, "mulSub": e.MulSub, "negMulAdd": e.NegMulAdd, "select": e.Select,
		"sqrt": func(dst, a, _, _ []float64) { e.Sqrt(dst, a) },
	}
	for name, kernel := range map[string]Kernel2{
		"add": e.Add, "sub": e.Sub, "mul": e.Mul, "div": e.Div, "min": e.Min, "max": e.Max,
		"less": e.Less, "lessEqual": e.LessEqual, "equal": e.Equal,
	} {
		kernels[name] = func(dst, a, b, _ []float64) { kernel(dst, a, b) }
	}
	return kernels
}

func awkwardValues(random *rand.Rand, n int) []float64 {
	special := []float64{0, 1, -1, math.NaN(), math.Inf(1)}
	values := make([]float64, n+3)
	for i := range values {
		values[i] = random.NormFloat64()
		if random.IntN(3) == 0 {
			values[i] = special[random.IntN(len(special))]
		}
	}
	return values[random.IntN(4):][:n]
}

func TestElementwiseTwinsAgree(t *testing.T) {
	const sentinel = 12345
	random := rand.New(rand.NewPCG(1, 2))
	twins := asTernary(portableElementwise())
	for name, fast := range asTernary(NewElementwise()) {
		for n := range 70 {
			for scalars := range 8 {
				var operands [3][]float64
				for k := range operands {
					operands[k] = awkwardValues(random, []int{n, 1}[scalars>>k&1])
				}
				got, want := slices.Repeat([]float64{sentinel}, n+2), slices.Repeat([]float64{sentinel}, n+2)
				fast(got[1:n+1], operands[0], operands[1], operands[2])
				twins[name](want[1:n+1], operands[0], operands[1], operands[2])
				if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
					t.Fatalf("%s of %v:\n got %v\nwant %v", name, operands, got, want)
				}
			}
		}
	}
}

func TestElementwiseValues(t *testing.T) {
	want := map[string]float64{
		"add": 6, "sub": 2, "mul": 8, "div": 2, "min": 2, "max": 4, "less": 0, "lessEqual": 0, "equal": 0,
		"mulAdd": 11, "mulSub": 5, "negMulAdd": -5, "select": 2, "sqrt": 2,
	}
	for name, kernel := range asTernary(NewElementwise()) {
		got := make([]float64, 21)
		kernel(got, slices.Repeat([]float64{4}, 21), []float64{2}, []float64{3})
		if slices.Min(got) != want[name] || slices.Max(got) != want[name] {
			t.Errorf("%s(4, 2, 3) = %v", name, got)
		}
	}
}

func TestSumHasOneOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var values []float64
	plain := 0.0
	for range 100 {
		got := NewElementwise().Sum(values)
		if twin := portableElementwise().Sum(values); got != twin || math.Abs(got-plain) > 1e-12 {
			t.Fatalf("%d values: %v, twin %v, in sequence %v", len(values), got, twin, plain)
		}
		values = append(values, random.NormFloat64())
		plain += values[len(values)-1]
	}
}
