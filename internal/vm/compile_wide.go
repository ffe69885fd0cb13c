package vm

import (
	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/internal/simd"
)

// taskCompiler turns the wide nodes of one task into kernel calls.
type taskCompiler struct {
	*compiler
	*task
	slots map[*graph.Node]int32 // where each node is
	homes map[*graph.Node]int32 // where a target is wanted, so that it is computed in place
	uses  map[*graph.Node]int
	free  []int32
}

func (c *compiler) compileTask(t *task) {
	tc := &taskCompiler{compiler: c, task: t, slots: map[*graph.Node]int32{}, homes: map[*graph.Node]int32{}, uses: map[*graph.Node]int{}}
	homes := make([]int32, len(t.targets))
	for i, target := range t.targets {
		place := inOutput
		if target.ToRing {
			place = inRing
		}
		homes[i] = tc.newSlot(operand{place: place, index: target.Offset})
		tc.homes[c.resolve(target.Node)] = homes[i]
		tc.count(target.Node)
	}
	for _, r := range t.reductions {
		tc.count(r.node)
	}
	for i, target := range t.targets {
		if slot := tc.slot(target.Node); slot != homes[i] {
			t.code = append(t.code, wideInstruction{kind: duplicate, dst: homes[i], a: slot})
		}
	}
	for _, r := range t.reductions {
		t.code = append(t.code, wideInstruction{kind: reduce, op: r.combine, a: tc.slot(r.node), index: int(r.register)})
		tc.release(r.node)
	}
}

func (c *taskCompiler) count(n *graph.Node) {
	n = c.resolve(n)
	if c.uses[n]++; c.uses[n] == 1 && n.Wide {
		for _, arg := range n.Operands() {
			c.count(arg)
		}
	}
}

func (c *taskCompiler) newSlot(o operand) int32 {
	c.operands = append(c.operands, o)
	return int32(len(c.operands) - 1)
}

// destination finds room for n's result.
func (c *taskCompiler) destination(n *graph.Node) int32 {
	if home, wanted := c.homes[n]; wanted {
		return home
	}
	if last := len(c.free) - 1; last >= 0 {
		slot := c.free[last]
		c.free = c.free[:last]
		return slot
	}
	c.temporaries++
	return c.newSlot(operand{place: inScratch, index: (c.temporaries - 1) * chunkSize})
}

func (c *taskCompiler) release(n *graph.Node) {
	n = c.resolve(n)
	if c.uses[n]--; c.uses[n] == 0 && c.operands[c.slots[n]].place == inScratch {
		c.free = append(c.free, c.slots[n])
	}
}

func (c *taskCompiler) slot(n *graph.Node) int32 {
	n = c.resolve(n)
	slot, known := c.slots[n]
	if known {
		return slot
	}
	switch {
	case !n.Wide:
		slot = c.newSlot(operand{place: inRegister, index: int(c.scalar(n).register)})
	case n.Op == graph.Data:
		slot = c.newSlot(operand{place: inData, data: n.Data})
	case n.Op == graph.Side:
		slot = c.destination(n)
		c.code = append(c.code, wideInstruction{kind: readSides, dst: slot, index: int(n.Value)})
	case n.Op == graph.Read:
		slot = c.lookUp(n)
	default:
		slot = c.operation(n)
	}
	c.slots[n] = slot
	return slot
}

func (c *taskCompiler) lookUp(n *graph.Node) int32 {
	index, lag, kind := c.memory.Slots[n.Var.ID], n.Args[0], gatherPast
	switch discrete := c.memory.Depths != nil; {
	case discrete && c.inRing(n):
		row := operand{place: inRing, index: index, lag: int(lag.Value)}
		if row.lag > c.oldest.lag {
			c.oldest = row
		}
		return c.newSlot(row)
	case discrete:
		kind = gatherRing
	case n.Current():
		return c.newSlot(operand{place: inState, index: index})
	}
	// The lags are released only afterwards, because a gather cannot work in place.
	in := wideInstruction{kind: kind, a: c.slot(lag), index: index, variable: n.Var}
	in.dst = c.destination(n)
	c.release(lag)
	c.code = append(c.code, in)
	return in.dst
}

// fusable returns a product that nothing else needs, or nil.
func (c *taskCompiler) fusable(n *graph.Node) *graph.Node {
	n = c.resolve(n)
	if _, computed := c.slots[n]; !computed && n.Op == graph.Mul && n.Wide && c.uses[n] == 1 {
		return n
	}
	return nil
}

func (c *taskCompiler) operation(n *graph.Node) int32 {
	in, args := c.kernel(n)
	var slots [3]int32
	for i, arg := range args {
		slots[i] = c.slot(arg)
	}
	for _, arg := range args {
		c.release(arg)
	}
	in.a, in.b, in.c, in.dst = slots[0], slots[1], slots[2], c.destination(n)
	c.code = append(c.code, in)
	return in.dst
}

func (c *taskCompiler) kernel(n *graph.Node) (wideInstruction, []*graph.Node) {
	k, op := c.kernels, n.Op
	ternary := func(kernel simd.Kernel3) wideInstruction { return wideInstruction{kind: callKernel3, kernel3: kernel} }
	if op == graph.Add || op == graph.Sub {
		fused := [2]simd.Kernel3{k.MulAdd, k.MulAdd}
		if op == graph.Sub {
			fused = [2]simd.Kernel3{k.MulSub, k.NegMulAdd}
		}
		for side, kernel := range fused {
			if product := c.fusable(n.Args[side]); product != nil {
				return ternary(kernel), []*graph.Node{product.Args[0], product.Args[1], n.Args[1-side]}
			}
		}
	}
	switch args := n.Operands(); len(args) {
	case 1:
		return wideInstruction{kind: callKernel1, kernel1: unaryKernel(k, op)}, args
	case 2:
		return wideInstruction{kind: callKernel2, kernel2: binaryKernel(k, op)}, args
	default:
		return ternary(k.Select), args
	}
}

func unaryKernel(k *simd.Elementwise, op graph.Op) simd.Kernel1 {
	switch op {
	case graph.Sqrt:
		return k.Sqrt
	case graph.Neg:
		minusOne := []float64{-1}
		return func(dst, a []float64) { k.Mul(dst, a, minusOne) }
	}
	return simd.Map1(func(a float64) float64 { return graph.Apply(op, a, 0, 0) })
}

func binaryKernel(k *simd.Elementwise, op graph.Op) simd.Kernel2 {
	kernels := [graph.OpCount]simd.Kernel2{
		graph.Add: k.Add, graph.Sub: k.Sub, graph.Mul: k.Mul, graph.Div: k.Div, graph.Min: k.Min, graph.Max: k.Max,
		graph.Less: k.Less, graph.LessEqual: k.LessEqual, graph.Equal: k.Equal,
	}
	if kernels[op] != nil {
		return kernels[op]
	}
	return simd.Map2(func(a, b float64) float64 { return graph.Apply(op, a, b, 0) })
}
