package stability_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

// The radius obeys r' = r(μ + r² − r⁴), so a cycle with r² = (1 + √(1 + 4μ))/2 attracts from μ = −1/4 on,
// though rest is stable up to μ = 0.
func TestBifurcationFollowsASubcriticalBranch(t *testing.T) {
	const growth = "(mu + (x^2 + y^2) - (x^2 + y^2)^2)"
	scenario, err := models.Parse("hopf.yaml", []byte("parameters: {mu: 0}\n"+plainModel("x; 1; x*"+growth+" - y", "y; 0; y*"+growth+" + x")))
	if err != nil {
		t.Fatal(err)
	}
	diagram, err := stability.Bifurcation(t.Context(), scenario, stability.BifurcationSettings{Vary: stability.Variation{Name: "mu", Low: -0.5, High: 0.3}, Samples: 5})
	if err != nil || len(diagram.Points) != 5 {
		t.Fatal(diagram, err)
	}
	for _, point := range diagram.Points {
		if (point.Verdict == stability.Stable) != (point.Value < 0) || (point.Cycle != nil) != (point.Value > -0.25) {
			t.Errorf("at %g: %s, with the cycle %v", point.Value, point.Verdict, point.Cycle)
		} else if point.Cycle != nil {
			wantDigits(t, "the amplitude", point.Cycle.Amplitude().Values("x")[0], math.Sqrt((1+math.Sqrt(1+4*point.Value))/2), 2e-3)
			wantDigits(t, "the period", point.Cycle.Period, 2*math.Pi, 1e-3)
		}
	}
}

func ExampleBifurcation() {
	dctcp, _ := models.Load("dctcp")
	diagram, _ := stability.Bifurcation(context.Background(), dctcp, stability.BifurcationSettings{
		Vary: stability.Variation{Name: "flows", Low: 2, High: 10}, Samples: 2,
	})
	for _, point := range diagram.Points {
		fmt.Printf("%g flows: the queue swings by ±%.1f packets\n", point.Value, point.Cycle.Amplitude().Values("queue")[0])
	}
	// Output:
	// 2 flows: the queue swings by ±7.9 packets
	// 10 flows: the queue swings by ±16.1 packets
}
