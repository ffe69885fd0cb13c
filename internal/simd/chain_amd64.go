//go:build !noasm

package simd

// Run takes n elements through the steps, and returns what a Sum comes to.
func (c *Chain) Run(slots [][]float64, n int) float64 {
	if useAVX2 {
		return chainAVX2(&c.code[0], &slots[0], n)
	}
	return c.runGo(slots)
}
