package dde

import (
	"fmt"
	"testing"
)

func benchmark(b *testing.B, p Problem, settings Settings) {
	for b.Loop() {
		result, err := Solve(b.Context(), p, settings)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(result.Stats.Evaluations), "evaluations")
	}
}

func BenchmarkMackeyGlass(b *testing.B) {
	for _, tolerance := range []float64{1e-7, 1e-8} {
		b.Run(fmt.Sprint(tolerance), func(b *testing.B) {
			benchmark(b, mackeyGlass(), Settings{Until: 1e6, RelTol: tolerance})
		})
	}
}

func BenchmarkKelly(b *testing.B) {
	for _, flows := range []int{1000, 100000} {
		b.Run(fmt.Sprint(flows), func(b *testing.B) { benchmark(b, kelly(flows, 1), Settings{Until: 60}) })
	}
}
