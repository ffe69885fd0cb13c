package bind

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/internal/simd"
	"github.com/fluidctl/fluidctl/internal/spec"
)

// scope holds the names of a plain model, of one link, or of one bundle of flows.
type scope struct {
	*binder
	Owner
	extent  graph.Extent
	model   *spec.Model
	section *spec.Section

	values map[string]*graph.Node // nil while being evaluated
	states map[string]*graph.Var
	held   []string // parameters that events set
	lags   map[string]*graph.Node
	draws  int // calls of random so far

	delayedTerms int // made by look-ups so far

	hops                    []*hop
	crossing                int // the flows that ever cross a link
	rttLag, active, running *graph.Node
}

func (b *binder) newScope(model *spec.Model, owner Owner, extent graph.Extent) *scope {
	s := &scope{
		binder: b, Owner: owner, extent: extent, model: model, section: model.Sections[owner.Level],
		values: map[string]*graph.Node{}, states: map[string]*graph.Var{},
	}
	b.scopes = append(b.scopes, s)
	return s
}

// withoutEvents is a plain scope in which parameters have their first values.
func (s *scope) withoutEvents() *scope {
	plain := *s
	plain.values, plain.states = map[string]*graph.Node{}, maps.Clone(s.states)
	for _, name := range s.held {
		delete(plain.states, name)
	}
	return &plain
}

func (s *scope) group(flow int) *spec.FlowGroup { return &s.Scenario.Flows[s.Flows[flow].Group] }

func (s *scope) member(member int) *spec.Member {
	switch s.Level {
	case spec.OnFlow:
		return &s.group(member).Member
	case spec.OnLink:
		return &s.Scenario.Links[member].Member
	}
	return &spec.Member{}
}

func (s *scope) perMember(value func(member int) float64) *graph.Node {
	values := make([]float64, len(s.Members))
	for i, member := range s.Members {
		values[i] = value(member)
	}
	return s.g.Data(values)
}

// atStart evaluates a node that depends on no state.
func (s *scope) atStart(n *graph.Node, i int) float64 {
	if n.Fixed() {
		return n.At(i)
	}
	t := 0.0
	if s.Time != nil {
		t = *s.Time
	}
	return graph.NewTape(n).Eval(i, t, nil)
}

// value returns a name's present value.
func (s *scope) value(name string) *graph.Node {
	if v := s.states[name]; v != nil {
		return s.g.Now(v)
	}
	node, begun := s.values[name]
	if node != nil {
		return node
	}
	if begun {
		return s.failCycle(name)
	}
	s.values[name], s.pending = nil, append(s.pending, name)
	node = s.compute(name)
	if name == s.Expose && (!node.Current() || node.Var.Name != name) {
		v := s.g.NewVar(name, s.extent)
		s.adopt()
		v.Signal, v.Def, node = true, node, s.g.Now(v)
	}
	s.values[name], s.pending = node, s.pending[:len(s.pending)-1]
	return node
}

func (s *scope) failCycle(name string) *graph.Node {
	cycle := slices.Concat(s.pending[slices.Index(s.pending, name):], []string{name})
	place := s.model.Sections[s.Level].Rate
	for _, step := range cycle {
		if symbol, _ := s.model.Lookup(step); symbol.Role == spec.IsDefinition {
			place = s.model.Sections[symbol.Level].Defines[symbol.Index].Formula
		} else if symbol.Role == spec.IsParameter {
			place = s.model.Parameters[symbol.Index].Formula
		}
	}
	if place == nil {
		place = s.model.Sections[spec.OnFlow].Rate
	}
	return s.fail(place.Place.Errorf("a cycle among definitions: %s; a quantity that depends on its own past must be a state", strings.Join(cycle, " → ")))
}

func (s *scope) compute(name string) *graph.Node {
	switch symbol, _ := s.model.Lookup(name); symbol.Role {
	case spec.IsParameter:
		return s.parameter(name)
	case spec.IsState: // one that `if` leaves out
		return s.historyOf(s.section.States[symbol.Index])
	case spec.IsDefinition:
		formula := s.section.Defines[symbol.Index].Formula
		return frame{scope: s, formula: formula, name: name}.whole()
	}
	return s.builtin(name)
}

func (s *scope) builtin(name string) *graph.Node {
	g := s.g
	switch name {
	case "t":
		return g.Time()
	case "pi":
		return g.Const(math.Pi)
	case "inf":
		return g.Const(math.Inf(1))
	case "step":
		return g.Const(s.scale.Step)
	case "index":
		return s.perMember(func(member int) float64 { return float64(member + 1) })
	case "rtt":
		return s.roundTrip()
	case "rate":
		return s.whileActive(s.evaluate(s.section.Rate), 0)
	case "fair_share":
		return s.fairShare()
	case "capacity":
		return s.changed(name, s.evaluate(s.Scenario.Links[s.Members[0]].Capacity))
	case "buffer":
		return g.Const(s.Links[s.Members[0]].Buffer)
	case "load":
		return s.overFlows(name, graph.Add, func(h *hop) *graph.Node { return h.seenByLink(h.flow.value("rate")) }, false)
	case "flows":
		return s.overFlows(name, graph.Add, func(*hop) *graph.Node { return g.Const(1) }, true)
	}
	return s.meanRoundTrip()
}

func (s *scope) roundTrip() *graph.Node {
	rtt := s.perMember(func(member int) float64 { return s.Flows[member].RTT })
	if formula := s.group(s.Members[0]).RTT.Values[0]; formula.Tree != nil {
		rtt = s.evaluate(formula)
	}
	if rtt = s.changed("rtt", rtt); s.Discrete {
		return s.g.Op(graph.Max, s.g.Round(rtt), s.g.Const(1))
	}
	return rtt
}

// fairShare is the least, over the route, of a link's first capacity over all the flows that ever cross it.
func (s *scope) fairShare() *graph.Node {
	share := math.Inf(1)
	for _, h := range s.hops {
		share = min(share, s.Links[h.link.Members[0]].Capacity/float64(h.link.crossing))
	}
	return s.g.Const(share)
}

// meanRoundTrip is over the flows that cross the link now or, while none do, over all that ever will.
func (s *scope) meanRoundTrip() *graph.Node {
	total, count := 0.0, 0.0
	for _, h := range s.hops {
		for _, member := range h.flow.Members {
			total, count = total+s.Flows[member].RTT, count+1
		}
	}
	if count == 0 {
		return s.g.Const(1)
	}
	sum := s.overFlows("sum of rtt", graph.Add, func(h *hop) *graph.Node { return h.seenByLink(h.flow.value("rtt")) }, true)
	flows := s.value("flows")
	// Interpolated between steps, a count of zero is zero only to round-off.
	crossed := s.g.Op(graph.Less, s.g.Const(0.5), flows)
	return s.g.Op(graph.Select, crossed, s.g.Op(graph.Div, sum, s.g.Op(graph.Max, flows, s.g.Const(1))), s.g.Const(total/count))
}

// overFlows joins a term of each hop into a signal of this link.
func (s *scope) overFlows(name string, combine graph.Op, term func(*hop) *graph.Node, gate bool) *graph.Node {
	parts := make([]graph.Part, len(s.hops))
	for i, h := range s.hops {
		node := term(h)
		if gate && h.flow.active != nil {
			node = s.g.Op(graph.Select, h.seenByLink(h.flow.active), node, s.g.Const(graph.Identity(combine)))
		}
		parts[i] = graph.Part{Node: node, Extent: h.flow.extent}
	}
	defer s.adopt()
	return s.g.Reduce(name, combine, parts)
}

func (s *scope) parameter(name string) *graph.Node {
	symbol, _ := s.model.Lookup(name)
	own := func(m *spec.Member) *spec.Formula { return m.Parameters.Find(name) }
	return s.changed(name, s.setting(name, s.Scenario.ForcedParameters, own, s.Scenario.Parameters, s.model.Parameters[symbol.Index].Formula))
}

// setsForItself reports whether the scenario gives this flow or link a value of its own.
func (s *scope) setsForItself(name string) bool {
	return slices.ContainsFunc(s.Members, func(member int) bool { return s.member(member).Parameters.Find(name) != nil }) ||
		slices.ContainsFunc(s.Scenario.Changes, func(c spec.Change) bool { return c.Link+c.Flow != "" && s.applies(c, name) })
}

// setting takes the first of: the command line, the member itself, the scenario, the model.
func (s *scope) setting(name string, forced spec.Assignments, own func(*spec.Member) *spec.Formula, common spec.Assignments, fallback *spec.Formula) *graph.Node {
	if formula := s.Scenario.Setting(forced, s.model, name); formula != nil {
		return s.evaluate(formula)
	}
	// A group with an expression of its own is alone in its bundle.
	if formula := own(s.member(s.Members[0])); formula != nil && formula.Tree != nil {
		return s.evaluate(formula)
	}
	if formula := s.Scenario.Setting(common, s.model, name); formula != nil {
		fallback = formula
	}
	has := func(member int) bool { return own(s.member(member)) != nil }
	if !slices.ContainsFunc(s.Members, has) {
		return s.evaluate(fallback)
	}
	given := s.perMember(func(member int) float64 {
		if !has(member) {
			return 0
		}
		return s.scale.Base(own(s.member(member)).Value)
	})
	return s.g.Op(graph.Select, s.perMember(func(member int) float64 { return simd.Truth(has(member)) }), given, s.evaluate(fallback))
}

// changed lays the scenario's events over a setting.
func (s *scope) changed(name string, value *graph.Node) *graph.Node {
	for _, change := range s.Scenario.Changes {
		if !s.applies(change, name) {
			continue
		}
		at, later := s.moment(change.At), s.evaluate(s.newValue(change, name))
		if !s.Frozen {
			value = s.g.Op(graph.Select, s.g.Op(graph.LessEqual, s.g.Const(at), s.g.Time()), later, value)
		} else if at <= s.frozenAt() {
			value = later
		}
	}
	return value
}

func (s *scope) applies(change spec.Change, name string) bool {
	own := s.member(s.Members[0]).Name
	switch {
	case change.Link != "" && (s.Level != spec.OnLink || own != change.Link),
		change.Flow != "" && (s.Level != spec.OnFlow || own != change.Flow):
		return false
	}
	return s.newValue(change, name) != nil
}

func (s *scope) newValue(change spec.Change, name string) *spec.Formula {
	if symbol, _ := s.model.Lookup(name); change.Link+change.Flow != "" || symbol.Role == spec.IsBuiltin {
		return change.Set.Find(name)
	}
	return s.Scenario.Setting(change.Set, s.model, name)
}

// supplies reports whether the scope has a quantity that a model at its other end asks for.
func (s *scope) supplies(name string) bool {
	symbol, found := s.model.Lookup(name)
	return found && symbol.Level == s.Level
}
