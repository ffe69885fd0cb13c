package claims

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/linalg"
)

func matrixClaims() []Claim {
	return []Claim{{
		ID: "norm-chain", Source: "Zhang 2008, theorem 4", test: normChain,
		Statement: "For every matrix, ρ(A) ≤ ‖A‖s ≤ ρ(|A|).",
	}, {
		ID: "norm-necessary", Source: "Zhang 2008, chapter IV, where it is left as an open question", test: normNecessary,
		Statement: "‖A‖s < 1 is also necessary for stability under all delays.",
	}}
}

func normChain(t *trial) {
	const slack = 1 + 1e-7
	strict := 0
	for range 500 {
		a := t.matrix(t.whole(2, 6))
		facts := t.facts(a)
		t.cases++
		if facts.SpectralRadius > slack*facts.Scaled.Norm || facts.Scaled.Norm > slack*facts.AbsSpectralRadius {
			t.refute(t.rerunMatrix(a, nil).showing("spectral_radius", facts.SpectralRadius).
				showing("scaled_norm", facts.Scaled.Norm).showing("abs_spectral_radius", facts.AbsSpectralRadius),
				"A matrix has ρ(A) = %.6g, ‖A‖s = %.6g and ρ(|A|) = %.6g.", facts.SpectralRadius, facts.Scaled.Norm, facts.AbsSpectralRadius)
		}
		if slack*facts.SpectralRadius < facts.Scaled.Norm && slack*facts.Scaled.Norm < facts.AbsSpectralRadius {
			strict++
		}
	}
	t.note("Both inequalities held for %d random matrices of order 2 to 6, and both were strict for %d.", t.cases, strict)
}

func normNecessary(t *trial) {
	// Found by search: the gap between ‖A‖s and μ is absent from small matrices, and narrow in most others.
	a := mat.NewDense(6, 6, []float64{
		-0.1, 0.45, 0.25, -0.35, 0, -0.35,
		-0.15, 0.1, -0.3, -0.4, 0.45, 0.1,
		0.45, -0.05, 0.25, 0.4, -0.1, 0.3,
		0.35, 0.1, -0.05, -0.05, 0.4, 0.45,
		-0.15, -0.35, -0.5, 0, 0.2, 0.25,
		0.35, 0.4, 0.2, -0.2, 0.3, 0.2,
	})
	facts := t.facts(a)
	t.cases++
	least := facts.Scaled.Norm - facts.Scaled.Gap
	t.note("A 6×6 matrix has ‖A‖s = %.6g, while μ, the exact threshold for all delays, lies between %.6g and %.6g.", least, facts.Mu.Lower, facts.Mu.Upper)
	if least > 1 && facts.Mu.Upper < 1 {
		t.refute(t.rerunMatrix(a, nil).showing("scaled_norm", facts.Scaled.Norm).showing("delay_independent", "yes"),
			"So it is stable for all delays with ‖A‖s > 1. This answers the thesis's question, and takes nothing from its sufficient condition.")
	}
	t.doubt("That is no counterexample, and no number of matrices could show that there is none.")
}

// matrix draws entries between −1 and 1.
func (t *trial) matrix(order int) *mat.Dense {
	a := mat.NewDense(order, order, nil)
	a.Apply(func(int, int, float64) float64 { return t.uniform(-1, 1) }, a)
	return a
}

func (t *trial) facts(a mat.Matrix) *linalg.Analysis {
	facts, err := t.analyze(t.ctx, a)
	t.must(err)
	return facts
}

func (t *trial) rerunMatrix(a *mat.Dense, delays []int) Counterexample {
	var content strings.Builder
	for i := range a.RawMatrix().Rows {
		content.WriteString(list(a.RawRowView(i)) + "\n")
	}
	name := t.result.ID + ".csv"
	example := Counterexample{Files: []File{{name, content.String()}}, Arguments: []string{"matrix", name}}
	if delays != nil {
		example.Arguments = append(example.Arguments, "--delays", list(delays))
	}
	return example
}
