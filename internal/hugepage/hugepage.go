// Package hugepage allocates large vectors on huge pages where the system offers them.
// A history ring is touched in a few thousand scattered places a step, and on ordinary
// pages each of those would miss the TLB.
package hugepage

const hugePageBytes = 2 << 20

// Floats returns n zeros.
func Floats(n int) []float64 {
	values := make([]float64, n)
	if 8*n >= 2*hugePageBytes {
		advise(values)
	}
	return values
}
