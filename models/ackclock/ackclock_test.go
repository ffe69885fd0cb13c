package ackclock_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/models/ackclock"
)

func ExampleSimulate() {
	path := ackclock.Path{Capacity: 1250, Delay: 0.05} // 62.5 packets fill it
	result, err := ackclock.Simulate(context.Background(), path, ackclock.Vegas{Alpha: 10}, ackclock.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("window", result.Window, "backlog", result.Backlog)
	// Output: window {72 73} backlog {9.5 10.5}
}

func constant(window float64) ackclock.Given { return func(float64) float64 { return window } }

func TestUtilizationOfAFixedWindow(t *testing.T) {
	for window, want := range map[float64]float64{25: 0.25, 100: 1, 300: 1} {
		got, err := ackclock.Simulate(t.Context(), ackclock.Path{Capacity: 1000, Delay: 0.1}, constant(window), ackclock.Settings{})
		if err != nil || math.Abs(got.Utilization-want) > 1e-9 || math.Abs(got.Backlog.High-max(window-100, 0)) > 1e-9 {
			t.Errorf("window %g: %+v, %v", window, got, err)
		}
	}
}

func TestMemoryDoesNotFollowTheRun(t *testing.T) {
	allocations := func(until float64) float64 {
		return testing.AllocsPerRun(1, func() {
			if _, err := ackclock.Simulate(t.Context(), ackclock.Path{Capacity: 1000, Delay: 0.1}, ackclock.FAST{Alpha: 20}, ackclock.Settings{Until: until}); err != nil {
				t.Fatal(err)
			}
		})
	}
	if short, long := allocations(10), allocations(1000); long > short {
		t.Errorf("%g allocations for a short run, %g for a long one", short, long)
	}
}

func TestBadInput(t *testing.T) {
	good := ackclock.Path{Capacity: 1000, Delay: 0.1}
	for name, c := range map[string]struct {
		path   ackclock.Path
		sender ackclock.Sender
	}{
		"no capacity":      {ackclock.Path{Delay: 1}, constant(1)},
		"delay too short":  {ackclock.Path{Capacity: 10, Delay: 0.01}, constant(1)},
		"too many packets": {ackclock.Path{Capacity: 1e12, Delay: 1}, constant(1)},
		"no sender":        {good, nil},
		"no function":      {good, ackclock.Given(nil)},
		"window runs out":  {good, ackclock.Given(func(t float64) float64 { return 5 - t })},
		"window NaN":       {good, constant(math.NaN())},
		"window infinite":  {good, constant(math.Inf(1))},
		"no alpha":         {good, ackclock.Vegas{}},
		"negative window":  {good, ackclock.Vegas{Alpha: 1, Window: -1}},
		"large gamma":      {good, ackclock.FAST{Alpha: 5, Gamma: 2}},
	} {
		_, err := ackclock.Simulate(t.Context(), c.path, c.sender, ackclock.Settings{})
		if _, ok := errors.AsType[models.InputError](err); !ok {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestStopsWhenAsked(t *testing.T) {
	path, full := ackclock.Path{Capacity: 1000, Delay: 0.1}, errors.New("full")
	if _, err := ackclock.Simulate(t.Context(), path, constant(3), ackclock.Settings{Observe: func(ackclock.Packet) error { return full }}); !errors.Is(err, full) {
		t.Error(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ackclock.Simulate(ctx, path, constant(3), ackclock.Settings{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
