package stability_test

import (
	"testing"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

func BenchmarkFindEquilibrium(b *testing.B) {
	for _, name := range []string{"kelly", "emkc", "rcp", "xcp"} {
		b.Run(name, func(b *testing.B) {
			scenario, err := models.Load(name)
			if err == nil {
				scenario, err = scenario.With(models.Overrides{Flows: 100_000, Capacity: "1e7", RTT: "20ms..220ms"})
			}
			for err == nil && b.Loop() {
				var system *models.System
				if system, err = scenario.System(models.SystemSettings{}); err == nil {
					_, err = stability.FindEquilibrium(b.Context(), system, stability.EquilibriumSettings{})
				}
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
