// Package share works out what a figure marks a run against: the links'
// capacities and the flows' max-min fair rates, as they change over time.
package share

import (
	"math"
	"slices"

	"github.com/fluidctl/fluidctl/internal/bind"
	"github.com/fluidctl/fluidctl/internal/graph"
)

// Class is a number of flows on one route.
type Class struct {
	Route []int
	Count int
}

// MaxMin returns each class's max-min fair rate per flow, or NaN for a class
// without flows. All rates rise together, and those on a link that fills stop there.
func MaxMin(capacities []float64, classes []Class) []float64 {
	rates := slices.Repeat([]float64{math.NaN()}, len(classes))
	spare, rising := slices.Clone(capacities), make([]int, len(capacities))
	for _, class := range classes {
		for _, link := range class.Route {
			rising[link] += class.Count
		}
	}
	for {
		full, level := -1, math.Inf(1)
		for link, count := range rising {
			if count > 0 && spare[link]/float64(count) < level {
				full, level = link, spare[link]/float64(count)
			}
		}
		if full < 0 {
			return rates
		}
		for i, class := range classes {
			if class.Count > 0 && math.IsNaN(rates[i]) && slices.Contains(class.Route, full) {
				rates[i] = level
				for _, link := range class.Route {
					spare[link] -= level * float64(class.Count)
					rising[link] -= class.Count
				}
			}
		}
	}
}

// Capacities returns a function that gives every link's capacity at a time.
// The slice that it returns is overwritten by the next call.
func Capacities(system *bind.System) func(t float64) []float64 {
	values := make([]float64, len(system.Links))
	changing := map[int]*graph.Tape{}
	for i, link := range system.Links {
		values[i] = link.Capacity
	}
	for _, quantity := range system.Select(func(q bind.Quantity) bool { return q.Name == "capacity" && q.Hidden }) {
		for _, piece := range quantity.Pieces {
			if piece.Node.Timed && !piece.Node.Live {
				changing[piece.Members[0]] = graph.NewTape(piece.Node)
			}
		}
	}
	return func(t float64) []float64 {
		for link, tape := range changing {
			values[link] = tape.Eval(0, t, nil)
		}
		return values
	}
}

// Level is a fair rate over time. Each value holds until the next time, and is NaN while no flow has it.
type Level struct{ Times, Rates []float64 }

// Levels returns the distinct fair rates from time 0 to the end. It returns none
// for a network with more changes or more distinct rates than a figure can show.
func Levels(system *bind.System, end float64) []Level {
	const mostMoments, mostLevels = 200, 6
	times := []float64{0}
	for _, moment := range system.Moments {
		if moment > 0 && moment < end {
			times = append(times, moment)
		}
	}
	if len(times) > mostMoments {
		return nil
	}
	groups, capacities := system.Scenario.Flows, Capacities(system)
	byGroup := make([][]float64, len(groups))
	for _, t := range times {
		classes := make([]Class, len(groups))
		for _, flow := range system.Flows {
			if flow.Start <= t && t < flow.Stop {
				classes[flow.Group] = Class{groups[flow.Group].Route, classes[flow.Group].Count + 1}
			}
		}
		for group, rate := range MaxMin(capacities(t), classes) {
			byGroup[group] = append(byGroup[group], rate)
		}
	}
	var levels []Level
	for _, rates := range byGroup {
		levels = merge(levels, Level{append(slices.Clone(times), end), append(rates, rates[len(rates)-1])})
		if len(levels) > mostLevels {
			return nil
		}
	}
	return levels
}

// merge adds a level, less what others already show, so that no dashed line is drawn twice.
func merge(levels []Level, next Level) []Level {
	for i, rate := range next.Rates {
		if slices.ContainsFunc(levels, func(l Level) bool { return math.Abs(l.Rates[i]-rate) <= 1e-9*rate }) {
			next.Rates[i] = math.NaN()
		}
	}
	for _, level := range levels {
		fits := true
		for i, rate := range next.Rates {
			fits = fits && (math.IsNaN(rate) || math.IsNaN(level.Rates[i]))
		}
		if fits {
			for i, rate := range next.Rates {
				if !math.IsNaN(rate) {
					level.Rates[i] = rate
				}
			}
			return levels
		}
	}
	return append(levels, next)
}
