package linalg_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/linalg"
)

var sensitive = mat.NewDense(2, 2, []float64{0.8, 0.5, -0.5, -0.7})

func ExampleAnalyze() {
	facts, err := linalg.Analyze(context.Background(), mat.NewDense(2, 2, []float64{0.5, 4, 0.04, -0.5}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ρ = %.4f, ‖A‖₂ = %.4f, ‖A‖s = %.4f\n", facts.SpectralRadius, facts.Norm2, facts.Scaled.Norm)
	fmt.Println(facts.Classes[0], "-", facts.Classes[0].Theorem())
	// Output:
	// ρ = 0.6403, ‖A‖₂ = 4.0610, ‖A‖s = 0.6403
	// similar-to-symmetric - Zhang 2008, lemma 9
}

func ExampleScaledNorm() {
	scaling, err := linalg.ScaledNorm(context.Background(), mat.NewDense(2, 2, []float64{0, 8, 0.08, 0}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f with w₂/w₁ = %.4f\n", scaling.Norm, scaling.Weights[1]/scaling.Weights[0])
	// Output: 0.8000 with w₂/w₁ = 10.0000
}

func ExampleMu() {
	mu, err := linalg.Mu(context.Background(), sensitive)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f ≤ μ ≤ %.6f\n", mu.Lower, mu.Upper)
	// Output: 1.252494 ≤ μ ≤ 1.252494
}

func ExampleSpectralRadius() {
	radius, err := linalg.SpectralRadius(sensitive)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", radius)
	// Output: 0.6090
}

func ExampleDelayedSpectralRadius() {
	radius, err := linalg.DelayedSpectralRadius(sensitive, []int{3, 8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", radius)
	// Output: 1.0298
}

func ExampleWeightedNorm() {
	norm, err := linalg.WeightedNorm(mat.NewDense(2, 2, []float64{0.5, 4, 0.01, 0.5}), []float64{1, 20}, math.Inf(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", norm)
	// Output: 0.7000
}
