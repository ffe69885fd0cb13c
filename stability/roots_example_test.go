package stability_test

import (
	"context"
	"fmt"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

// lateFeedback is x′ = −gain · x(t − 1).
func lateFeedback(gain float64) *models.Linear {
	return &models.Linear{
		Variables: []models.Variable{{Name: "x", Flow: -1}},
		Terms:     []models.Term{{Row: 0, Column: 0, Coefficient: -gain, Delay: 1}},
	}
}

func ExampleRoots() {
	spectrum, err := stability.Roots(context.Background(), lateFeedback(1), stability.RootSettings{Count: 2})
	if err != nil {
		panic(err)
	}
	for _, root := range spectrum.Roots {
		fmt.Printf("%.4f\n", root.Value)
	}
	// Output:
	// (-0.3181+1.3372i)
	// (-2.0623+7.5886i)
}

func ExampleDominant() {
	spectrum, err := stability.Dominant(context.Background(), lateFeedback(2))
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s, growing at %.4f\n", spectrum.Verdict, spectrum.Abscissa)
	// Output: unstable, growing at 0.1728
}

func ExampleCountRoots() {
	count, err := stability.CountRoots(context.Background(), lateFeedback(10))
	if err != nil {
		panic(err)
	}
	fmt.Println(count.Verdict, count.UnstableRoots)
	// Output: unstable 4
}

func ExampleOpenLoop() {
	loop, err := stability.OpenLoop(lateFeedback(1), "x")
	if err != nil {
		panic(err)
	}
	margins, err := stability.Margins(context.Background(), loop, stability.MarginSettings{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f°\n", margins.Phase.Value)
	// Output: 32.70°
}

func ExampleParseLoop() {
	_, err := stability.ParseLoop("z^2/(z - 1)", nil)
	fmt.Println(err)
	// Output: the loop is improper: its numerator's degree in z is 1 above its denominator's, so it would answer before it is asked
}

func ExampleFrequencyResponse() {
	loop, err := stability.ParseLoop("exp(-s)/s", nil)
	if err != nil {
		panic(err)
	}
	response, err := stability.FrequencyResponse(context.Background(), loop, stability.ResponseSettings{Band: stability.Interval{Low: 1, High: 100}, Points: 3})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.0f\n", response.Loci[0].PhaseDeg)
	// Output: [-147 -663 -5820]
}
