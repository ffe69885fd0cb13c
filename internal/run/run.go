// Package run simulates a bound system: it compiles the graph and hands it to package dde.
package run

import (
	"context"
	"math"

	"github.com/fluidctl/fluidctl/dde"
	"github.com/fluidctl/fluidctl/internal/bind"
	"github.com/fluidctl/fluidctl/internal/vm"
)

// Settings are those of dde.Settings that apply to every model.
type Settings struct {
	Until, RelTol, AbsTol, FixedStep float64
	MaxSteps                         int
}

// Step is one accepted step. In discrete time From and To are equal.
type Step struct {
	From, To float64
	Last     bool

	continuous *dde.Step
	ring       *dde.Ring
}

// Work counts what a run cost.
type Work struct {
	Steps, Rejected, Evaluations int
	Methods                      []string
	FixedStep                    float64
}

// Simulation is a system made ready to run once.
type Simulation struct {
	system   *bind.System
	settings Settings
	pool     *vm.Pool
	memory   vm.Memory
	history  *bind.History
	execute  func(ctx context.Context, observe func(*Step) bool) (Work, error)
}

// New compiles the system, whose graph it may change.
func New(system *bind.System, settings Settings) *Simulation {
	s := &Simulation{system: system, settings: settings, pool: vm.NewPool()}
	s.memory.Slots = make([]int, len(system.Graph.Vars))
	for i := range s.memory.Slots {
		s.memory.Slots[i] = -1
	}
	if system.Discrete {
		s.prepareDiscrete()
	} else {
		s.prepareContinuous()
	}
	return s
}

// Run calls observe after each step, until that returns false.
func (s *Simulation) Run(ctx context.Context, observe func(*Step) bool) (Work, error) {
	defer s.pool.Close()
	return s.execute(ctx, observe)
}

// Probe evaluates some quantities during a run.
type Probe struct {
	// Values holds each quantity's value for every flow or link, in file order.
	Values [][]float64

	quantities []bind.Quantity
	program    *vm.Program
	packed     []float64
}

// NewProbe prepares to evaluate the quantities.
func (s *Simulation) NewProbe(quantities []bind.Quantity) *Probe {
	p := &Probe{quantities: quantities, Values: s.system.Blank(quantities)}
	var targets []vm.Target
	size := 0
	for _, quantity := range quantities {
		for _, piece := range quantity.Pieces {
			targets = append(targets, vm.Target{Part: piece.Part, Offset: size})
			size += piece.Width
		}
	}
	p.program, p.packed = vm.Compile(targets, s.memory, s.pool), make([]float64, size)
	return p
}

// Read fills Values for a time within the step.
func (p *Probe) Read(step *Step, t float64) {
	if step.ring != nil {
		// A look-up that fails here gives NaN, and only in what is shown.
		_ = p.program.Discrete(step.ring, p.packed)
	} else {
		x, past := step.continuous.At(t)
		// Just after t, so that a flow that starts at t is seen sending.
		p.program.Continuous(math.Nextafter(t, math.Inf(1)), x, past, p.packed)
	}
	packed := p.packed
	for q, quantity := range p.quantities {
		values := p.Values[q]
		for _, piece := range quantity.Pieces {
			for i, member := range piece.Members {
				values[member] = packed[i]
			}
			packed = packed[piece.Width:]
		}
	}
}
