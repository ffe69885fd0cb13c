package vm

import (
	"slices"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/internal/simd"
)

// chunkSize lets about eight vectors share the first-level cache.
const chunkSize = 512

func chunkCount(width int) int { return (width + chunkSize - 1) / chunkSize }

// task is all that one bundle computes at one level.
type task struct {
	width, level int
	targets      []Target
	reductions   []reduction

	operands    []operand
	code        []wideInstruction
	temporaries int
	oldest      operand // the row that has lain longest in the ring, and so is least likely in cache
}

// reduction joins a node over each chunk, into consecutive registers.
type reduction struct {
	node     *graph.Node
	combine  graph.Op
	register int32
}

type chunk struct {
	task     *task
	number   int32
	from, to int
	next     *chunk // the one to fetch from memory while this one runs, if any
}

type place uint8

const (
	inScratch place = iota
	inRegister
	inData
	inState
	inOutput
	inRing
)

// operand says where to find one slot's values.
type operand struct {
	place      place
	index, lag int
	data       []float64
}

type wideKind uint8

const (
	callKernel1 wideKind = iota
	callKernel2
	callKernel3
	gatherPast
	gatherRing
	readSides
	duplicate
	reduce
)

// wideInstruction is an operation on slots.
type wideInstruction struct {
	kind         wideKind
	op           graph.Op
	dst, a, b, c int32
	index        int
	kernel1      simd.Kernel1
	kernel2      simd.Kernel2
	kernel3      simd.Kernel3
	variable     *graph.Var
}

// worker is what one thread needs to run chunks.
type worker struct {
	slots   [][]float64
	scratch []float64
	past    *dde.Past
}

func (p *Program) runChunks(l *level, past *dde.Past) {
	if l.job == nil {
		p.workers[0].past = past
		for i := range l.chunks {
			p.runChunk(&p.workers[0], &l.chunks[i])
		}
		return
	}
	if past != nil {
		for i, cursor := range past.Cursors(len(p.workers)) {
			p.workers[i].past = cursor
		}
	}
	p.pool.run(l.job)
}

func (p *Program) runChunk(w *worker, c *chunk) {
	s := w.slots
	for i := range c.task.operands {
		switch o := &c.task.operands[i]; o.place {
		case inScratch:
			s[i] = w.scratch[o.index : o.index+c.to-c.from]
		case inRegister:
			s[i] = p.registers[o.index : o.index+1]
		case inData:
			s[i] = o.data[c.from:c.to]
		case inState:
			s[i] = p.x[o.index+c.from : o.index+c.to]
		case inOutput:
			s[i] = p.out[o.index+c.from : o.index+c.to]
		case inRing:
			s[i] = p.ring.At(o.index, o.lag)[c.from:c.to]
		}
	}
	// A little of the next chunk before each instruction lets memory and arithmetic overlap.
	var coming []float64
	if next := c.next; next != nil {
		coming = p.ring.At(next.task.oldest.index, next.task.oldest.lag)[next.from:next.to]
	}
	portion := (len(coming)/len(c.task.code) + 8) &^ 7
	for i := range c.task.code {
		if size := min(portion, len(coming)); size > 0 {
			p.kernels.Prefetch(coming[:size])
			coming = coming[size:]
		}
		switch in := &c.task.code[i]; in.kind {
		case callKernel1:
			in.kernel1(s[in.dst], s[in.a])
		case callKernel2:
			in.kernel2(s[in.dst], s[in.a], s[in.b])
		case callKernel3:
			in.kernel3(s[in.dst], s[in.a], s[in.b], s[in.c])
		case gatherPast:
			p.gatherPast(w.past, in, s[in.dst], s[in.a], c.from)
		case gatherRing:
			p.gatherRing(in.variable, s[in.dst], s[in.a], c.from)
		case readSides:
			for k := range s[in.dst] {
				s[in.dst][k] = float64(w.past.Side(in.index + c.from + k))
			}
		case duplicate:
			spread(s[in.dst], s[in.a])
		case reduce:
			p.registers[in.index+int(c.number)] = p.reduce(in.op, s[in.a])
		}
	}
}

func (p *Program) gatherPast(past *dde.Past, in *wideInstruction, dst, lags []float64, from int) {
	t := p.registers[0]
	switch wide := in.variable.Width > 1; {
	case len(lags) > 1 && wide:
		past.Gather(dst, in.index+from, 1, t, lags)
	case len(lags) > 1:
		past.Gather(dst, in.index, 0, t, lags)
	case wide:
		past.Slice(dst, in.index+from, t-lags[0])
	default:
		dst[0] = past.At(in.index, t-lags[0])
		spread(dst, dst[:1])
	}
}

func (p *Program) gatherRing(v *graph.Var, dst, lags []float64, from int) {
	for k := range dst {
		dst[k] = p.search(v, min(from+k, v.Width-1), lags[min(k, len(lags)-1)])
	}
}

func spread(dst, values []float64) {
	if len(values) > 1 {
		copy(dst, values)
		return
	}
	for k := range dst {
		dst[k] = values[0]
	}
}

func (p *Program) reduce(combine graph.Op, values []float64) float64 {
	switch combine {
	case graph.Min:
		return slices.Min(values)
	case graph.Max:
		return slices.Max(values)
	}
	return p.kernels.Sum(values)
}
