package graph

import "math"

// Reader gives the value of element i of v as it was lag ago.
type Reader func(v *Var, i int, lag float64) float64

// Tape evaluates one expression for one flow at a time, and differentiates it in
// reverse mode. It is not safe for concurrent use.
type Tape struct {
	// Smoothing, if positive, rounds sign(a − b) off over this fraction of |a| + |b|.
	Smoothing float64
	// Kinked reports whether the expression has branches.
	Kinked bool
	// Side answers for Side nodes, if there are any.
	Side func(number int) int

	steps []tapeStep
}

type tapeStep struct {
	node           *Node
	args           [3]int32
	value, adjoint float64
	branch         float64 // the operand taken, or the value of a piecewise constant operation
}

// NewTape records root.
func NewTape(root *Node) *Tape {
	tape := &Tape{}
	position := map[*Node]int32{}
	Walk([]*Node{root}, func(n *Node) {
		step := tapeStep{node: n}
		for i, arg := range n.Operands() {
			step.args[i] = position[arg]
		}
		position[n] = int32(len(tape.steps))
		tape.steps = append(tape.steps, step)
		tape.Kinked = tape.Kinked || n.Live && branches(n.Op)
	})
	return tape
}

func branches(op Op) bool {
	return op >= Min && op <= Equal || op >= Abs && op <= Floor
}

// Eval computes the expression for flow i at time t, and notes the branches taken.
func (p *Tape) Eval(i int, t float64, read Reader) float64 { return p.forward(i, t, read, false) }

// EvalSameBranches is Eval along the branches that the last Eval took. After an Eval
// at a point nearby, every kink is seen from one consistent side.
func (p *Tape) EvalSameBranches(i int, t float64, read Reader) float64 {
	return p.forward(i, t, read, true)
}

func (p *Tape) forward(i int, t float64, read Reader, keep bool) float64 {
	steps := p.steps
	for k := range steps {
		s := &steps[k]
		n := s.node
		a, b := steps[s.args[0]].value, steps[s.args[1]].value
		switch {
		case n.Fixed():
			s.value = n.At(i)
		case n.Op == Time:
			s.value = t
		case n.Op == Side && n.Wide:
			s.value = float64(p.Side(int(n.Value) + i))
		case n.Op == Side:
			s.value = float64(p.Side(int(n.Value)))
		case n.Op == Read:
			s.value = read(n.Var, min(i, n.Var.Width-1), a)
		case n.Op == Sign && p.Smoothing > 0:
			s.value = a / math.Hypot(a, p.signWidth(s))
		case !branches(n.Op):
			s.value = Apply(n.Op, a, b, steps[s.args[2]].value)
		case keep:
			s.value = alongBranch(n.Op, s.branch, a, b)
		default:
			s.value = Apply(n.Op, a, b, 0)
			s.branch = takenBranch(n.Op, s.value, a)
		}
	}
	return steps[len(steps)-1].value
}

func (p *Tape) signWidth(s *tapeStep) float64 {
	arg := &p.steps[s.args[0]]
	if op := arg.node.Op; op == Add || op == Sub {
		if size := math.Abs(p.steps[arg.args[0]].value) + math.Abs(p.steps[arg.args[1]].value); size > 0 {
			return p.Smoothing * size
		}
	}
	return p.Smoothing
}

func takenBranch(op Op, value, a float64) float64 {
	switch {
	case op != Min && op != Max && op != Abs:
		return value
	case value == a:
		return 1
	}
	return -1
}

func alongBranch(op Op, branch, a, b float64) float64 {
	switch {
	case op == Abs:
		return branch * a
	case op != Min && op != Max:
		return branch
	case branch > 0:
		return a
	}
	return b
}

// Partial is the derivative of an expression by one look-up.
type Partial struct {
	Read       *Node
	Lag, Slope float64
}

// Gradient appends a Partial for every look-up in the last evaluation, always in the same
// order. A delay counts as a constant, which is exact where the past is at rest.
func (p *Tape) Gradient(partials []Partial) []Partial {
	steps := p.steps
	for k := range steps {
		steps[k].adjoint = 0
	}
	steps[len(steps)-1].adjoint = 1
	for k := len(steps) - 1; k >= 0; k-- {
		s := &steps[k]
		if s.node.Op == Read {
			partials = append(partials, Partial{s.node, steps[s.args[0]].value, s.adjoint})
			continue
		}
		// A branch that was not taken may hold a NaN, which must not leak out.
		if s.adjoint == 0 || !s.node.Live {
			continue
		}
		for j, slope := range p.slopes(s) {
			if slope != 0 && s.node.Args[j] != nil {
				steps[s.args[j]].adjoint += s.adjoint * slope
			}
		}
	}
	return partials
}

func (p *Tape) slopes(s *tapeStep) [3]float64 {
	a, b, value := p.steps[s.args[0]].value, p.steps[s.args[1]].value, s.value
	switch s.node.Op {
	case Add:
		return [3]float64{1, 1}
	case Sub:
		return [3]float64{1, -1}
	case Mul:
		return [3]float64{b, a}
	case Div:
		return [3]float64{1 / b, -value / b}
	case Pow:
		return powerSlopes(a, b, value)
	case Min, Max:
		return [3]float64{(1 + s.branch) / 2, (1 - s.branch) / 2}
	case Select:
		if a != 0 {
			return [3]float64{0, 1}
		}
		return [3]float64{0, 0, 1}
	case Abs:
		return [3]float64{s.branch}
	case Sign:
		if p.Smoothing > 0 {
			width := p.signWidth(s)
			return [3]float64{width * width / math.Pow(math.Hypot(a, width), 3)}
		}
	}
	return [3]float64{unarySlope(s.node.Op, a, value)}
}

func powerSlopes(a, b, value float64) (slopes [3]float64) {
	if b != 0 {
		slopes[0] = b * math.Pow(a, b-1)
	}
	if value != 0 {
		slopes[1] = value * math.Log(a)
	}
	return slopes
}

func unarySlope(op Op, a, value float64) float64 {
	switch op {
	case Neg:
		return -1
	case Sqrt:
		return 0.5 / value
	case Exp:
		return value
	case Log:
		return 1 / a
	case Sin:
		return math.Cos(a)
	case Cos:
		return -math.Sin(a)
	case Tan:
		return 1 + value*value
	case Atan:
		return 1 / (1 + a*a)
	case Tanh:
		return 1 - value*value
	}
	return 0
}
