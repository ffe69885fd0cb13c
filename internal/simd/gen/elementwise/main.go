//go:build generate

// Command elementwise generates the AVX2 kernels that the vector programs run.
package main

import (
	"fmt"
	"strings"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	unroll     = 4
	blockBytes = 32 * unroll

	compareEqual     = operand.U8(0x00)
	compareUnordered = operand.U8(0x03)
	compareLess      = operand.U8(0x11)
	compareLessEqual = operand.U8(0x12)
)

// body leaves its result in v[0]. It has the operands, a register of ones and a spare one.
type body func(v []reg.VecVirtual, ones reg.VecVirtual, spare func() reg.VecVirtual)

func main() {
	avo.ConstraintExpr("!noasm")
	for _, k := range []struct {
		name  string
		arity int
		emit  body
	}{
		{"add", 2, binary(avo.VADDPD)}, {"sub", 2, binary(avo.VSUBPD)},
		{"mul", 2, binary(avo.VMULPD)}, {"div", 2, binary(avo.VDIVPD)},
		{"min", 2, keepNaN(avo.VMINPD)}, {"max", 2, keepNaN(avo.VMAXPD)},
		{"less", 2, compare(compareLess)}, {"lessEqual", 2, compare(compareLessEqual)}, {"equal", 2, compare(compareEqual)},
		{"mulAdd", 3, fused(avo.VFMADD213PD)}, {"mulSub", 3, fused(avo.VFMSUB213PD)}, {"negMulAdd", 3, fused(avo.VFNMADD213PD)},
		{"select", 3, choose}, {"sqrt", 1, root},
	} {
		kernel(k.name, k.arity, k.emit)
	}
	sum()
	prefetch()
	avo.Generate()
}

func binary(instruction func(...operand.Op)) body {
	return func(v []reg.VecVirtual, _ reg.VecVirtual, _ func() reg.VecVirtual) { instruction(v[1], v[0], v[0]) }
}

func fused(instruction func(...operand.Op)) body {
	return func(v []reg.VecVirtual, _ reg.VecVirtual, _ func() reg.VecVirtual) { instruction(v[2], v[1], v[0]) }
}

// The processor's minimum drops a NaN, which would let a bound hide a blow-up.
func keepNaN(instruction func(...operand.Op)) body {
	return func(v []reg.VecVirtual, _ reg.VecVirtual, spare func() reg.VecVirtual) {
		unordered := spare()
		avo.VCMPPD(compareUnordered, v[1], v[0], unordered)
		instruction(v[1], v[0], v[0])
		avo.VORPD(unordered, v[0], v[0])
	}
}

func compare(predicate operand.U8) body {
	return func(v []reg.VecVirtual, ones reg.VecVirtual, _ func() reg.VecVirtual) {
		avo.VCMPPD(predicate, v[1], v[0], v[0])
		avo.VANDPD(ones, v[0], v[0])
	}
}

func choose(v []reg.VecVirtual, _ reg.VecVirtual, spare func() reg.VecVirtual) {
	zero := spare()
	avo.VXORPD(zero, zero, zero)
	avo.VCMPPD(compareEqual, zero, v[0], v[0])
	avo.VBLENDVPD(v[0], v[2], v[1], v[0])
}

func root(v []reg.VecVirtual, _ reg.VecVirtual, _ func() reg.VecVirtual) { avo.VSQRTPD(v[0], v[0]) }

// source walks an operand. One of length 1 is spread over a block on the stack and
// walked with no stride, so one loop serves vectors and scalars alike.
type source struct{ pointer, stride reg.Register }

func newSource(name string) source {
	s := source{avo.Load(avo.Param(name).Base(), avo.GP64()), avo.GP64()}
	avo.MOVQ(operand.U32(blockBytes), s.stride)
	avo.CMPQ(avo.Load(avo.Param(name).Len(), avo.GP64()), operand.U8(1))
	avo.JNE(operand.LabelRef(name + "Ready"))
	block, spread := avo.AllocLocal(blockBytes+32), avo.YMM()
	avo.VBROADCASTSD(operand.Mem{Base: s.pointer}, spread)
	avo.LEAQ(block.Offset(31), s.pointer)
	avo.ANDQ(operand.I8(-32), s.pointer)
	for i := range unroll {
		avo.VMOVUPD(spread, operand.Mem{Base: s.pointer, Disp: 32 * i})
	}
	avo.XORQ(s.stride, s.stride)
	avo.Label(name + "Ready")
	return s
}

func kernel(name string, arity int, emit body) {
	names := []string{"a", "b", "c"}[:arity]
	avo.TEXT(name+"AVX2", 0, fmt.Sprintf("func(dst, %s []float64)", strings.Join(names, ", ")))
	avo.Pragma("noescape")
	dst := avo.Load(avo.Param("dst").Base(), avo.GP64())
	left := avo.Load(avo.Param("dst").Len(), avo.GP64())
	var sources []source
	for _, name := range names {
		sources = append(sources, newSource(name))
	}
	bits, ones := avo.GP64(), avo.YMM()
	avo.MOVQ(operand.U64(0x3ff0000000000000), bits)
	avo.VMOVQ(bits, ones.AsX())
	avo.VBROADCASTSD(ones.AsX(), ones)

	// Blocks of 16, then of 4, then single values; the strides shrink alike.
	for _, width := range []int{4 * unroll, 4, 1} {
		loop, done := fmt.Sprint("loop", width), fmt.Sprint("done", width)
		avo.Label(loop)
		avo.CMPQ(left, operand.U8(width))
		avo.JL(operand.LabelRef(done))
		for i := range max(width/4, 1) {
			step(sources, operand.Mem{Base: dst, Disp: 32 * i}, width == 1, ones, emit)
		}
		for _, s := range sources {
			avo.ADDQ(s.stride, s.pointer)
		}
		avo.ADDQ(operand.U32(8*width), dst)
		avo.SUBQ(operand.U8(width), left)
		avo.JMP(operand.LabelRef(loop))
		avo.Label(done)
		for _, s := range sources {
			avo.SHRQ(operand.U8(2), s.stride)
		}
	}
	avo.VZEROUPPER()
	avo.RET()
}

func step(sources []source, dst operand.Mem, single bool, ones reg.VecVirtual, emit body) {
	load := avo.VMOVUPD
	if single {
		load = avo.VBROADCASTSD
	}
	v := make([]reg.VecVirtual, len(sources))
	for i, s := range sources {
		v[i] = avo.YMM()
		load(operand.Mem{Base: s.pointer, Disp: dst.Disp}, v[i])
	}
	emit(v, ones, avo.YMM)
	if single {
		avo.VMOVSD(v[0].AsX(), dst)
	} else {
		avo.VMOVUPD(v[0], dst)
	}
}

func sum() {
	avo.TEXT("sumBlocksAVX2", avo.NOSPLIT, "func(a []float64) float64")
	avo.Pragma("noescape")
	pointer := avo.Load(avo.Param("a").Base(), avo.GP64())
	left := avo.Load(avo.Param("a").Len(), avo.GP64())
	var totals [unroll]reg.VecVirtual
	for i := range totals {
		totals[i] = avo.YMM()
		avo.VXORPD(totals[i], totals[i], totals[i])
	}
	avo.Label("loop")
	avo.CMPQ(left, operand.U8(4*unroll))
	avo.JL(operand.LabelRef("done"))
	for i, total := range totals {
		avo.VADDPD(operand.Mem{Base: pointer, Disp: 32 * i}, total, total)
	}
	avo.ADDQ(operand.U32(blockBytes), pointer)
	avo.SUBQ(operand.U8(4*unroll), left)
	avo.JMP(operand.LabelRef("loop"))
	avo.Label("done")
	avo.VADDPD(totals[1], totals[0], totals[0])
	avo.VADDPD(totals[3], totals[2], totals[2])
	avo.VADDPD(totals[2], totals[0], totals[0])
	high := avo.XMM()
	avo.VEXTRACTF128(operand.U8(1), totals[0], high)
	avo.VADDPD(totals[0].AsX(), high, high)
	avo.VHADDPD(high, high, high)
	avo.VZEROUPPER()
	avo.Store(high, avo.ReturnIndex(0))
	avo.RET()
}

func prefetch() {
	avo.TEXT("prefetchAVX2", avo.NOSPLIT, "func(a []float64)")
	avo.Pragma("noescape")
	pointer := avo.Load(avo.Param("a").Base(), avo.GP64())
	left := avo.Load(avo.Param("a").Len(), avo.GP64())
	avo.Label("loop")
	avo.PREFETCHT1(operand.Mem{Base: pointer})
	avo.ADDQ(operand.U8(64), pointer)
	avo.SUBQ(operand.U8(8), left)
	avo.JG(operand.LabelRef("loop"))
	avo.RET()
}
