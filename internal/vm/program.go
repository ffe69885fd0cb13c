// Package vm compiles an expression graph into a program and runs it.
//
// Scalars live in registers, one instruction each. Wide nodes run a chunk of flows at
// a time, sized to stay in cache, through the kernels of package simd. A program runs
// in levels: a level's sums over flows are the inputs of the next. Chunks and the order
// of sums depend only on the model, so results do not depend on the number of threads.
package vm

import (
	"math"
	"sync/atomic"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/internal/simd"
)

// Target is something for a program to compute.
type Target struct {
	graph.Part
	// Offset is where in the output it goes or, with ToRing, the block whose present row it fills.
	Offset int
	ToRing bool
}

// Memory says where variables are.
type Memory struct {
	// Slots holds, by Var.ID, a variable's first component in continuous time, or its
	// block in discrete time.
	Slots []int
	// Depths holds the depth of each block in discrete time, and is nil otherwise.
	Depths []int
	// History answers a discrete look-up that reaches beyond its block's depth.
	History func(v *graph.Var, i int, t float64) float64
	// Updating means that the present step of a discrete system is still to be computed.
	Updating bool
}

// Program computes its targets. It is not safe for concurrent use.
type Program struct {
	memory    Memory
	registers []float64 // register 0 is t
	levels    []*level
	vars      []*graph.Var
	pool      *Pool
	workers   []worker
	kernels   *simd.Elementwise

	// What the present run reads and writes.
	x, out []float64
	ring   *dde.Ring
	fault  atomic.Pointer[LagError]
}

type level struct {
	scalars []instruction
	chunks  []chunk
	job     *job // nil when the chunks are not worth sharing out
}

// instruction is a scalar operation on registers.
type instruction struct {
	op           graph.Op
	dst, a, b, c int32
}

// The operations of a program that a graph does not have.
const (
	loadState  = graph.OpCount + iota // x[a]
	loadPast                          // component a, registers[b] ago
	loadRing                          // block a, b steps ago
	searchRing                        // variable a, registers[b] steps ago
	loadSide                          // switch a
	storeOut                          // out[dst]
	storeRing                         // block dst
)

// LagError reports a discrete look-up whose delay came to less than a step.
type LagError struct {
	Var *graph.Var
	Lag float64
}

// Continuous runs the program. It is a dde.Func.
func (p *Program) Continuous(t float64, x []float64, past *dde.Past, out []float64) {
	p.registers[0] = t
	for _, l := range p.levels {
		p.runScalars(l.scalars, x, past, out)
		if len(l.chunks) > 0 {
			p.x, p.out = x, out
			p.runChunks(l, past)
		}
	}
}

// Discrete runs the program at the ring's present step.
func (p *Program) Discrete(ring *dde.Ring, out []float64) *LagError {
	p.ring = ring
	p.Continuous(float64(ring.Now()), nil, nil, out)
	return p.fault.Load()
}

func (p *Program) runScalars(code []instruction, x []float64, past *dde.Past, out []float64) {
	r := p.registers
	for i := range code {
		switch in := &code[i]; in.op {
		case graph.Add:
			r[in.dst] = r[in.a] + r[in.b]
		case graph.Sub:
			r[in.dst] = r[in.a] - r[in.b]
		case graph.Mul:
			r[in.dst] = r[in.a] * r[in.b]
		case graph.Div:
			r[in.dst] = r[in.a] / r[in.b]
		case graph.Min:
			r[in.dst] = min(r[in.a], r[in.b])
		case graph.Max:
			r[in.dst] = max(r[in.a], r[in.b])
		case graph.Neg:
			r[in.dst] = -r[in.a]
		case loadState:
			r[in.dst] = x[in.a]
		case loadPast:
			r[in.dst] = past.At(int(in.a), r[0]-r[in.b])
		case loadRing:
			r[in.dst] = p.ring.At(int(in.a), int(in.b))[0]
		case searchRing:
			r[in.dst] = p.search(p.vars[in.a], 0, r[in.b])
		case loadSide:
			r[in.dst] = float64(past.Side(int(in.a)))
		case storeOut:
			out[in.dst] = r[in.a]
		case storeRing:
			p.ring.At(int(in.dst), 0)[0] = r[in.a]
		default:
			r[in.dst] = graph.Apply(in.op, r[in.a], r[in.b], r[in.c])
		}
	}
}

// search makes a discrete look-up whose delay was not known beforehand.
func (p *Program) search(v *graph.Var, i int, lag float64) float64 {
	block := p.memory.Slots[v.ID]
	switch {
	case !(lag >= 1) && (p.memory.Updating || lag != 0):
		p.fault.CompareAndSwap(nil, &LagError{v, lag})
		return math.NaN()
	case lag > float64(p.memory.Depths[block]):
		return p.memory.History(v, i, p.registers[0]-lag)
	}
	return p.ring.At(block, int(lag))[i]
}
