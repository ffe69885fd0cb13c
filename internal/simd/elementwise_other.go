//go:build !amd64 || noasm

package simd

// NewElementwise returns the fastest kernels that this processor runs.
func NewElementwise() *Elementwise { return portableElementwise() }
