package simd

import "math"

//go:generate go run -tags generate ./gen/elementwise -out elementwise_amd64.s -stubs elementwise_stubs_amd64.go -pkg simd

// A kernel fills dst element by element. Each operand has dst's length, or
// length 1 to stand for every element; dst may be one of the operands.
type (
	// Kernel1 has one operand.
	Kernel1 func(dst, a []float64)
	// Kernel2 has two.
	Kernel2 func(dst, a, b []float64)
	// Kernel3 has three.
	Kernel3 func(dst, a, b, c []float64)
)

// Elementwise is a set of kernels. Comparisons give 1 or 0; Min and Max keep a NaN.
type Elementwise struct {
	Sqrt                                                 Kernel1
	Add, Sub, Mul, Div, Min, Max, Less, LessEqual, Equal Kernel2
	MulAdd, MulSub, NegMulAdd                            Kernel3 // ab+c, ab−c and c−ab, rounded once
	Select                                               Kernel3 // b where a is not 0, else c
	// Prefetch starts a on its way from memory, and does not wait.
	Prefetch func(a []float64)

	sumBlocks func(a []float64) float64
}

const sumBlock = 16

// Sum adds up a in a fixed order.
func (e *Elementwise) Sum(a []float64) float64 {
	total := e.sumBlocks(a)
	for _, value := range a[len(a)&^(sumBlock-1):] {
		total += value
	}
	return total
}

func portableElementwise() *Elementwise {
	return &Elementwise{
		Sqrt: Map1(math.Sqrt),
		Add:  addGo, Sub: subGo, Mul: mulGo, Div: divGo,
		Min:       Map2(func(a, b float64) float64 { return min(a, b) }),
		Max:       Map2(func(a, b float64) float64 { return max(a, b) }),
		Less:      Map2(func(a, b float64) float64 { return Truth(a < b) }),
		LessEqual: Map2(func(a, b float64) float64 { return Truth(a <= b) }),
		Equal:     Map2(func(a, b float64) float64 { return Truth(a == b) }),
		MulAdd:    fusedGo(1, 1), MulSub: fusedGo(1, -1), NegMulAdd: fusedGo(-1, 1),
		Select: selectGo, Prefetch: func([]float64) {}, sumBlocks: sumBlocksGo,
	}
}

// Truth is 1 for true and 0 for false.
func Truth(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// mask turns every index into 0 for an operand of length 1.
func mask(a []float64) int {
	if len(a) == 1 {
		return 0
	}
	return -1
}

// Map1 makes a kernel of a function that has none.
func Map1(f func(float64) float64) Kernel1 {
	return func(dst, a []float64) {
		ma := mask(a)
		for i := range dst {
			dst[i] = f(a[i&ma])
		}
	}
}

// Map2 is Map1 for two operands.
func Map2(f func(a, b float64) float64) Kernel2 {
	return func(dst, a, b []float64) {
		ma, mb := mask(a), mask(b)
		for i := range dst {
			dst[i] = f(a[i&ma], b[i&mb])
		}
	}
}

func addGo(dst, a, b []float64) {
	ma, mb := mask(a), mask(b)
	for i := range dst {
		dst[i] = a[i&ma] + b[i&mb]
	}
}

func subGo(dst, a, b []float64) {
	ma, mb := mask(a), mask(b)
	for i := range dst {
		dst[i] = a[i&ma] - b[i&mb]
	}
}

func mulGo(dst, a, b []float64) {
	ma, mb := mask(a), mask(b)
	for i := range dst {
		dst[i] = a[i&ma] * b[i&mb]
	}
}

func divGo(dst, a, b []float64) {
	ma, mb := mask(a), mask(b)
	for i := range dst {
		dst[i] = a[i&ma] / b[i&mb]
	}
}

func fusedGo(productSign, addendSign float64) Kernel3 {
	return func(dst, a, b, c []float64) {
		ma, mb, mc := mask(a), mask(b), mask(c)
		for i := range dst {
			dst[i] = math.FMA(productSign*a[i&ma], b[i&mb], addendSign*c[i&mc])
		}
	}
}

func selectGo(dst, a, b, c []float64) {
	ma, mb, mc := mask(a), mask(b), mask(c)
	for i := range dst {
		if a[i&ma] != 0 {
			dst[i] = b[i&mb]
		} else {
			dst[i] = c[i&mc]
		}
	}
}

// sumBlocksGo adds the whole blocks of a in the order of the assembly's lanes.
func sumBlocksGo(a []float64) float64 {
	var lanes [sumBlock]float64
	for ; len(a) >= sumBlock; a = a[sumBlock:] {
		for i := range lanes {
			lanes[i] += a[i]
		}
	}
	for i := range 4 {
		lanes[i] = (lanes[i] + lanes[i+4]) + (lanes[i+8] + lanes[i+12])
	}
	return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}
