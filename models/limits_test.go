package models_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/fluidctl/fluidctl/models"
)

// numbered repeats a format in which %[1]d counts from 0 and %[2]d from 1.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

// bytesToBind stands in for time, which a shared machine cannot measure.
func bytesToBind(text string) (float64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	scenario, err := models.Parse("test.yaml", []byte(text))
	if err == nil {
		_, err = scenario.Network()
	}
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc), err
}

const (
	decay     = "states: {x: {history: 1, derivative: -x}}\n"
	kellyLink = "model: kelly\nlinks: [{name: a, capacity: 1000}]\n"
)

func TestLimitsRefuseBeforeTheMemoryIsTaken(t *testing.T) {
	if testing.Short() {
		t.Skip("files of this size are slow under the race detector")
	}
	for _, c := range []struct{ text, cause string }{
		{"define: {y: " + strings.Repeat("1+", 4e6) + "1}\n" + decay, "limit of 200000 parts"},
		{"define: {y: " + strings.Repeat("(", 1e3) + "}\n" + decay, "nested more than 200"},
		{"states: " + strings.Repeat("[", 1e5), "depth"},
		{"states: [" + strings.Repeat("1,", 11e6) + "]", "lines and values"},
		{"a0: &a0 [1, 1]\n" + numbered("a%[2]d: &a%[2]d [*a%[1]d, *a%[1]d]\n", 60), "aliases expand"},
		{"define:\n  y: &y " + strings.Repeat("1+", 5e4) + "1\n" + numbered("  y%[2]d: *y\n", 1e4) + decay, "aliases expand"},
		{kellyLink + "flows: [{rtt: 1, count: 6e6}, {rtt: 1, count: 6e6}]", "limit of 10000000"},
		{"define:\n  d0: x\n" + numbered("  d%[2]d: d%[1]d(t - 1)*d%[1]d(t - 2^%[2]d)\n", 50) + decay, "delayed definitions expand"},
	} {
		taken, err := bytesToBind(c.text)
		if _, ok := errors.AsType[models.InputError](err); !ok || !strings.Contains(err.Error(), c.cause) || taken > 700e6 {
			t.Errorf("%.40q took %.0f MB and gave %.200v; want %s", c.text, taken/1e6, err, c.cause)
		}
	}
}

func TestLoadingIsLinear(t *testing.T) {
	for name, file := range map[string]func(n int) string{
		"a sum":       func(n int) string { return "define: {y: x" + numbered(" + x(t - %[2]d)", n) + "}\n" + decay },
		"a long lag":  func(n int) string { return "define: {y: x(t" + strings.Repeat(" - 0.001", 4*n) + ")}\n" + decay },
		"definitions": func(n int) string { return "define:\n  d0: x\n" + numbered("  d%[2]d: sin(d%[1]d)\n", n) + decay },
		"states": func(n int) string {
			return "states:\n" + numbered("  x%[1]d: {history: 1, derivative: x0 - %[2]d}\n", n)
		},
		"mistakes": func(n int) string {
			return "states:\n" + numbered("  x%[1]d: {history: 1, derivative: wrong%[2]d}\n", n)
		},
		"events": func(n int) string { return decay + "events:\n" + numbered("  - {at: %[2]d, set: {x: %[1]d}}\n", n) },
		"links": func(n int) string {
			return "model: kelly\nlinks:\n" + numbered("  - {name: l%d, capacity: %d}\n", n) + "flows:\n" + numbered("  - {route: l%d, rtt: %d}\n", n)
		},
		"groups and their events": func(n int) string {
			return kellyLink + "flows:\n" + numbered("  - {name: f%d, rtt: %d}\n", n) + "events:\n" + numbered("  - {flow: f%d, at: %d, set: {rtt: 1}}\n", n)
		},
	} {
		small, _ := bytesToBind(file(250))
		large, err := bytesToBind(file(2000))
		if (err != nil) != (name == "mistakes") || large > 12*small {
			t.Errorf("%s: 8 times the input takes %.1f times the memory; error %v", name, large/small, err)
		}
	}
}
