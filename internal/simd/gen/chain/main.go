//go:build generate

// Command chain generates the AVX2 machine that runs a simd.Chain.
package main

import (
	"fmt"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/fluidctl/fluidctl/internal/simd"
)

const instructionBytes = 16

// machine is what all its loops share.
type machine struct {
	code, slots, next reg.Register
	done, total       reg.Register // in bytes
	sums              [4]reg.VecVirtual
}

// loop takes blocks of one width through the whole code.
type loop struct {
	*machine
	width int
	held  []reg.VecVirtual
}

func main() {
	avo.ConstraintExpr("!noasm")
	avo.TEXT("chainAVX2", avo.NOSPLIT, "func(code *struct{ Form uint32; Slots [3]uint32 }, slots *[]float64, n int) float64")
	avo.Pragma("noescape")
	m := &machine{
		code: avo.Load(avo.Param("code"), avo.GP64()), slots: avo.Load(avo.Param("slots"), avo.GP64()),
		total: avo.Load(avo.Param("n"), avo.GP64()), next: avo.GP64(), done: avo.GP64(),
	}
	avo.SHLQ(operand.U8(3), m.total)
	avo.XORQ(m.done, m.done)
	for i := range m.sums {
		m.sums[i] = zeros()
	}
	m.blocks(32)
	m.blocks(4)
	m.foldSums()
	m.blocks(1)
	avo.Store(m.sums[0].AsX(), avo.ReturnIndex(0))
	avo.VZEROUPPER()
	avo.RET()
	avo.Generate()
}

func (m *machine) foldSums() {
	avo.VADDPD(m.sums[1], m.sums[0], m.sums[0])
	avo.VADDPD(m.sums[3], m.sums[2], m.sums[2])
	avo.VADDPD(m.sums[2], m.sums[0], m.sums[0])
	low, high := m.sums[0].AsX(), avo.XMM()
	avo.VEXTRACTF128(operand.U8(1), m.sums[0], high)
	avo.VADDPD(high, low, low)
	avo.VHADDPD(low, low, low)
}

func (l *loop) label(name string) string { return fmt.Sprint(name, "_", l.width) }

func (m *machine) blocks(width int) {
	l := &loop{machine: m, width: width}
	for range max(width/4, 1) {
		l.held = append(l.held, zeros())
	}
	end, form := avo.GP64(), avo.GP32()
	avo.Label(l.label("block"))
	avo.LEAQ(operand.Mem{Base: m.done, Disp: 8 * width}, end)
	avo.CMPQ(end, m.total)
	avo.JG(operand.LabelRef(l.label("done")))
	avo.MOVQ(m.code, m.next)
	avo.Label(l.label("next"))
	avo.MOVL(operand.Mem{Base: m.next}, form)
	avo.ADDQ(operand.U8(instructionBytes), m.next)
	l.dispatch(form, 0, len(simd.Forms()))
	avo.Label(l.label("done"))
}

// dispatch finds a form by bisection, since Go's assembler has no table of labels.
func (l *loop) dispatch(form reg.Register, from, to int) {
	if to-from > 1 {
		middle := (from + to) / 2
		upper := l.label(fmt.Sprint("from", middle))
		avo.CMPL(form, operand.U8(middle))
		avo.JAE(operand.LabelRef(upper))
		l.dispatch(form, from, middle)
		avo.Label(upper)
		l.dispatch(form, middle, to)
		return
	}
	if f := simd.Forms()[from]; f.Op == simd.Stop {
		avo.ADDQ(operand.U32(8*l.width), l.done)
		avo.JMP(operand.LabelRef(l.label("block")))
	} else {
		l.perform(f)
		avo.JMP(operand.LabelRef(l.label("next")))
	}
}

// pointer loads where an argument of the instruction just fetched begins.
func (l *loop) pointer(argument int) reg.Register {
	p := avo.GP64()
	avo.MOVL(operand.Mem{Base: l.next, Disp: 4 + 4*argument - instructionBytes}, p.As32())
	avo.MOVQ(operand.Mem{Base: l.slots, Index: p, Scale: 1}, p)
	return p
}

// argument returns what gives each register's share of an argument.
func (l *loop) argument(number int, source simd.Source) func(share int) operand.Op {
	if source == simd.Held {
		return func(share int) operand.Op { return l.held[share] }
	}
	p := l.pointer(number)
	if source == simd.Vector {
		avo.ADDQ(l.done, p)
	}
	if source == simd.Vector && l.width > 1 {
		return func(share int) operand.Op { return operand.Mem{Base: p, Disp: 32 * share} }
	}
	spread := avo.YMM()
	avo.VBROADCASTSD(operand.Mem{Base: p}, spread)
	return func(int) operand.Op { return spread }
}

func (l *loop) perform(form simd.Form) {
	switch form.Op {
	case simd.Store, simd.Prefetch:
		l.access(form.Op)
		return
	case simd.Sum:
		// At width 1 only the first lane is returned.
		for share, held := range l.held {
			avo.VADDPD(held, l.sums[share%4], l.sums[share%4])
		}
		return
	}
	var arguments []func(int) operand.Op
	for number, source := range form.Sources[:form.Op.Arity()] {
		arguments = append(arguments, l.argument(number, source))
	}
	emit := operation(form)
	for share, held := range l.held {
		var v [3]operand.Op
		for number, argument := range arguments {
			v[number] = argument(share)
		}
		emit(held, v[0], v[1], v[2])
	}
}

func (l *loop) access(op simd.Op) {
	p := l.pointer(0)
	avo.ADDQ(l.done, p)
	for share, held := range l.held {
		switch at := (operand.Mem{Base: p, Disp: 32 * share}); {
		case op == simd.Store && l.width == 1:
			avo.VMOVSD(held.AsX(), at)
		case op == simd.Store:
			avo.VMOVUPD(held, at)
		case share%2 == 0:
			avo.PREFETCHT1(at)
		}
	}
}
