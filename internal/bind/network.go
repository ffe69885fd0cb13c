package bind

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidctl/fluidctl/internal/graph"
	"github.com/fluidctl/fluidctl/internal/input"
	"github.com/fluidctl/fluidctl/internal/spec"
)

func (b *binder) makeScopes() {
	scenario := b.Scenario
	for _, change := range scenario.Changes {
		b.Moments = append(b.Moments, b.moment(change.At))
	}
	if !scenario.Model.IsNetwork() {
		b.newScope(scenario.Model, Owner{spec.Plain, []int{0}}, graph.Single)
		return
	}
	b.listFlows()
	for i, members := range b.bundleFlows() {
		group := &scenario.Flows[b.Flows[members[0]].Group]
		b.bundles = append(b.bundles, b.newScope(group.Model, Owner{spec.OnFlow, members}, graph.Extent{Bundle: i, Width: len(members)}))
	}
	if len(b.bundles) == 0 {
		b.fail(input.Errorf("no flow of %s is active %s; name a time at which some are (--time)", scenario.Name, b.describeFrozen()))
	}
	for i, link := range scenario.Links {
		s := b.newScope(link.Model, Owner{spec.OnLink, []int{i}}, graph.Single)
		b.links = append(b.links, s)
		buffer := math.Inf(1)
		if link.Buffer != nil {
			buffer = b.scale.Base(link.Buffer.Value)
		}
		b.Links = append(b.Links, Link{Name: link.Name, Buffer: buffer})
	}
	for i, s := range b.links {
		b.Links[i].Capacity = s.atStart(s.value("capacity"), 0)
		if capacity := b.Links[i].Capacity; !(capacity > 0) {
			b.fail(scenario.Links[i].Capacity.Place.Errorf("capacity must be positive, but comes to %g", capacity))
		}
	}
	for _, s := range b.bundles {
		s.layRoute()
		s.schedule()
	}
}

func (b *binder) describeFrozen() string {
	if b.Time == nil {
		return "for ever"
	}
	return fmt.Sprintf("at t = %g", *b.Time)
}

func (b *binder) listFlows() {
	total := 0
	for _, group := range b.Scenario.Flows {
		total += group.Count
	}
	b.Flows = make([]Flow, 0, total)
	for g, group := range b.Scenario.Flows {
		start, stop := 0.0, math.Inf(1)
		if group.Start != nil {
			start = b.moment(group.Start)
		}
		if group.Stop != nil {
			stop = b.moment(group.Stop)
		}
		var visits []spec.Visit
		if group.Arrivals != nil {
			visits = b.Scenario.Visits(g)
		}
		flow := Flow{Group: int32(g), Start: start, Stop: stop}
		for i := range group.Count {
			if visits != nil {
				flow.Start, flow.Stop = b.visit(start, stop, visits[i])
			}
			if i == 0 || visits != nil {
				b.noteMoments(flow)
			}
			flow.Bound = !b.Frozen || flow.Start <= b.frozenAt() && b.frozenAt() < flow.Stop
			flow.Position, flow.RTT = int32(i), b.wholeSteps(group.RTT.At(i, group.Count, b.scale))
			if first := group.RTT.Values[0]; flow.RTT == 0 && first.Tree == nil {
				b.fail(first.Place.Errorf("rtt %s is less than one step of %g s; in discrete time a bare number counts steps", first.Text, b.scale.Step))
				return
			}
			b.Flows = append(b.Flows, flow)
		}
	}
}

// visit places a random visit within its group's times. A flow that comes too late never sends.
func (b *binder) visit(start, stop float64, v spec.Visit) (from, to float64) {
	from = b.wholeSteps(start + v.After)
	stay := b.wholeSteps(v.Stay)
	if b.Discrete {
		stay = max(stay, 1)
	}
	return min(from, stop), min(from+stay, stop)
}

func (b *binder) noteMoments(flow Flow) {
	if flow.Start > 0 {
		b.Moments = append(b.Moments, flow.Start)
	}
	if !math.IsInf(flow.Stop, 1) {
		b.Moments = append(b.Moments, flow.Stop)
	}
}

// bundleFlows gathers the flows that can run as one vector, in order of round trip so
// that their look-ups fall side by side. In discrete time a bundle has one round trip,
// which turns every look-up into a row of the history as it lies.
func (b *binder) bundleFlows() [][]int {
	classes := map[string]int{}
	classOf := make([]int, len(b.Scenario.Flows))
	for g := range classOf {
		key := b.classKey(g)
		if classes[key] == 0 {
			classes[key] = len(classes) + 1
		}
		classOf[g] = classes[key]
	}
	type bundleKey struct {
		class int
		rtt   float64
	}
	var (
		bundles [][]int
		index   = map[bundleKey]int{}
		last    bundleKey
		at      int
	)
	for i, flow := range b.Flows {
		if !flow.Bound {
			continue
		}
		key := bundleKey{class: classOf[flow.Group]}
		if b.Discrete && !b.MarkLags {
			key.rtt = flow.RTT
		}
		if key != last {
			found := false
			if at, found = index[key]; !found {
				at, index[key], bundles = len(bundles), len(bundles), append(bundles, nil)
			}
			last = key
		}
		bundles[at] = append(bundles[at], i)
	}
	for _, members := range bundles {
		slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(b.Flows[i].RTT, b.Flows[j].RTT) })
	}
	return bundles
}

// classKey is equal for groups whose equations differ only in numbers.
func (b *binder) classKey(g int) string {
	group := &b.Scenario.Flows[g]
	var key strings.Builder
	fmt.Fprintf(&key, "%p %v %t", group.Model, group.Route, len(group.Forward) > 0)
	if !b.Frozen && (group.Start != nil || group.Stop != nil || group.Arrivals != nil) {
		key.WriteString(" scheduled")
	}
	if b.Discrete && !b.MarkLags {
		for _, forward := range group.Forward {
			fmt.Fprint(&key, " ", b.moment(forward))
		}
	}
	isExpression := func(a spec.Assignment) bool { return a.Formula.Tree != nil }
	isChanged := func(c spec.Change) bool { return c.Flow != "" && c.Flow == group.Name }
	if group.RTT.Values[0].Tree != nil || slices.ContainsFunc(group.Parameters, isExpression) ||
		slices.ContainsFunc(group.History, isExpression) || slices.ContainsFunc(b.Scenario.Changes, isChanged) {
		fmt.Fprint(&key, " alone ", g)
	}
	return key.String()
}

// hop is a bundle at one link of its route.
type hop struct {
	flow, link *scope
	// forward is the delay as a value; the lags are what look-ups use.
	forward, forwardLag, backwardLag *graph.Node
}

func (s *scope) layRoute() {
	g, group := s.g, s.group(s.Members[0])
	rtt := s.value("rtt")
	for i, member := range s.Members {
		if !rtt.Fixed() || group.RTT.Values[0].Tree != nil || s.Frozen {
			s.Flows[member].RTT = s.atStart(rtt, i)
		}
		if value := s.Flows[member].RTT; !(value > 0) {
			s.fail(group.RTT.Values[0].Place.Errorf("rtt must be positive, but comes to %g", value))
		}
	}
	s.rttLag = s.lagOf(Lag{Name: "rtt"}, rtt, 1)
	for k, link := range group.Route {
		h := &hop{flow: s, link: s.links[link], forward: s.forwardDelay(k, rtt)}
		h.forwardLag = s.lagOf(Lag{Name: "forward", Link: s.Links[link].Name}, h.forward, 0)
		h.backwardLag = g.Op(graph.Sub, s.rttLag, h.forwardLag)
		s.hops, h.link.hops = append(s.hops, h), append(h.link.hops, h)
		h.link.crossing += len(s.Members)
	}
}

func (s *scope) forwardDelay(k int, rtt *graph.Node) *graph.Node {
	g, group := s.g, s.group(s.Members[0])
	if len(group.Forward) == 0 {
		forward := g.Op(graph.Div, g.Op(graph.Mul, rtt, g.Const(float64(k))), g.Const(float64(2*len(group.Route))))
		if s.Discrete {
			return g.Round(forward)
		}
		return forward
	}
	return s.perMember(func(member int) float64 {
		given := s.group(member).Forward[k]
		forward, rtt := s.moment(given), s.Flows[member].RTT
		if forward > rtt {
			s.fail(given.Place.Errorf("the forward delay %s is longer than the flow's round trip", given.Text))
		} else if s.Discrete && forward == rtt {
			s.fail(given.Place.Errorf("the forward delay %s leaves no step for the way back", given.Text))
		}
		return forward
	})
}

// schedule works out when a bundle's flows send, and when they react. A flow that
// starts late has no feedback for one round trip, and holds its history until then.
func (s *scope) schedule() {
	if s.Frozen {
		return
	}
	g, never := s.g, math.Inf(-1)
	start := s.perMember(func(member int) float64 { return cmp.Or(s.Flows[member].Start, never) })
	stop := s.perMember(func(member int) float64 { return s.Flows[member].Stop })
	between := func(from *graph.Node) *graph.Node {
		within := g.Const(1)
		if !start.Is(never) {
			within = g.Op(graph.LessEqual, from, g.Time())
		}
		if !stop.Is(math.Inf(1)) {
			within = g.Op(graph.Mul, within, g.Op(graph.Less, g.Time(), stop))
		}
		return within
	}
	if active := between(start); !active.Is(1) {
		s.active, s.running = active, between(g.Op(graph.Add, start, s.rttLag))
	}
}

// whileActive is value while the bundle's flows send, and otherwise idle.
func (s *scope) whileActive(value *graph.Node, idle float64) *graph.Node {
	if s.active == nil {
		return value
	}
	return s.g.Op(graph.Select, s.active, value, s.g.Const(idle))
}
