package models

import (
	"github.com/fluidctl/fluidctl/internal/bind"
	"github.com/fluidctl/fluidctl/internal/share"
)

// WithModelOf returns the scenario's network running the other scenario's model, with that
// one's parameters. Links, flows, schedules and changes of capacity or round trip stay, as do
// settings that were meant for the same model. A bare time keeps its length in seconds, though
// one model be discrete and the other continuous.
func (s *Scenario) WithModelOf(other *Scenario) (*Scenario, error) {
	return wrap(s.files().WithModelOf(other.files()))
}

// Schedule is what is known of a run before it starts. Times are in base units.
type Schedule struct {
	// Until is the default length of a run.
	Until float64
	// Changes lists, in order, the times at which a flow starts or stops or a setting changes.
	Changes []float64
	// Capacities gives every link's capacity at a time. The next call overwrites the result.
	Capacities func(t float64) []float64
}

// Schedule works out the scenario's schedule.
func (s *Scenario) Schedule() (*Schedule, error) {
	system, err := bind.Bind(s.files(), bind.Options{})
	if err != nil {
		return nil, err
	}
	return &Schedule{Until: system.Horizon(), Changes: system.Moments, Capacities: share.Capacities(system)}, nil
}
