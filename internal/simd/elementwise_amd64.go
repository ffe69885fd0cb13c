//go:build !noasm

package simd

// NewElementwise returns the fastest kernels that this processor runs.
func NewElementwise() *Elementwise {
	if !useAVX2 {
		return portableElementwise()
	}
	return &Elementwise{
		Sqrt: sqrtAVX2,
		Add:  addAVX2, Sub: subAVX2, Mul: mulAVX2, Div: divAVX2, Min: minAVX2, Max: maxAVX2,
		Less: lessAVX2, LessEqual: lessEqualAVX2, Equal: equalAVX2,
		MulAdd: mulAddAVX2, MulSub: mulSubAVX2, NegMulAdd: negMulAddAVX2,
		Select: selectAVX2, Prefetch: prefetchAVX2, sumBlocks: sumBlocksAVX2,
	}
}
