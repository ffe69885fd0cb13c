package cli

import (
	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/plots"
)

// timeSeries records a run for its figure.
type timeSeries struct {
	display   display
	layout    models.State // the last state seen, for its names and kinds
	recorders []plots.Recorder
	end       float64
}

func newTimeSeries(d display) *timeSeries { return &timeSeries{display: d} }

func (s *timeSeries) add(t float64, state models.State) error {
	if s.recorders == nil {
		s.recorders = make([]plots.Recorder, len(state))
	}
	for i, quantity := range state {
		s.recorders[i].Add(t, quantity.Values)
	}
	s.layout, s.end = state, t
	return nil
}

func (s *timeSeries) figure() (plots.Figure, error) {
	d := s.display
	time := d.timeUnit(s.end)
	figure := plots.Panels{Title: d.scenario.Name(), X: plots.Axis{Label: "Time", Unit: time.Symbol, UnitSize: time.Size}}
	for i, quantity := range s.layout {
		if distinct(s.layout).Values(quantity.Name) == nil {
			continue
		}
		unit := d.scenario.Unit(quantity.Kind)
		axis := plots.Axis{Label: quantity.Name, Unit: unit.Symbol, UnitSize: unit.Size}
		plural := map[models.Level]string{models.PerFlow: "flows", models.PerLink: "links"}[quantity.Level]
		figure.Panels = append(figure.Panels, s.recorders[i].Panel(axis, plural, func(member int) string { return d.memberName(quantity.Level, member) }))
	}
	return figure, nil
}
