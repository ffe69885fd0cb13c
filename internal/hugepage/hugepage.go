// Package hugepage allocates large vectors on huge pages where the system offers them.
// A history ring is touched in a few thousand scattered places a step, and on ordinary
// pages each of those would miss the TLB.
package hugepage

import "runtime"

const hugePageBytes = 2 << 20

// Floats returns n zeros.
func Floats(n int) []float64 {
	values := make([]float64, n)
	if 8*n >= 2*hugePageBytes {
		advise(values)
	}
	return values
}

// PrepareHeap puts the next 96 MiB of the heap on huge pages, without touching them. In a virtual
// machine a page fault can take 30 µs, and a short run would spend half its time on them.
func PrepareHeap() {
	if available {
		Floats(96 << 20 / 8)
		runtime.GC()
	}
}
