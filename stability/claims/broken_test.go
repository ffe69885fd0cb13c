package claims

import (
	"context"
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/linalg"
	"github.com/fluidctl/fluidctl/stability/sweep"
)

// The claims about matrices have no model file, so these break the computation that stands in for one.
func TestBrokenMatricesFlipTheStatus(t *testing.T) {
	facts := func(change func(*linalg.Analysis)) func(*trial) {
		return func(t *trial) {
			t.analyze = func(ctx context.Context, a mat.Matrix) (*linalg.Analysis, error) {
				analysis, err := linalg.Analyze(ctx, a)
				if err == nil {
					change(analysis)
				}
				return analysis, err
			}
		}
	}
	draw := func(change func(*sweep.MatrixSettings)) func(*trial) {
		return func(t *trial) {
			t.sweepMatrices = func(ctx context.Context, settings sweep.MatrixSettings) (*sweep.MatrixSummary, error) {
				change(&settings)
				return sweep.Matrices(ctx, settings)
			}
		}
	}
	for _, c := range []struct {
		id     string
		damage func(*trial)
		want   Status
	}{
		{"norm-sufficient", facts(func(a *linalg.Analysis) { a.Scaled.Norm = a.SpectralRadius }), Refuted},
		{"norm-sufficient", func(t *trial) { t.delayedRadius = func(mat.Matrix, []int) (float64, error) { return 0, nil } }, Inconclusive},
		{"norm-chain", facts(func(a *linalg.Analysis) { a.Scaled.Norm = a.Norm2 }), Refuted},
		{"norm-necessary", facts(func(a *linalg.Analysis) { a.Mu.Upper = a.Scaled.Norm }), Inconclusive},
		{"matrix-classes", draw(func(s *sweep.MatrixSettings) { s.Distribution = sweep.Uniform }), Refuted},
		{"random-matrices", draw(func(s *sweep.MatrixSettings) { s.MaxDelay = 1 }), Inconclusive},
	} {
		chosen, err := choose([]string{c.id})
		if err != nil {
			t.Fatal(err)
		}
		broken := newTrial(t.Context(), chosen[0], Settings{})
		c.damage(broken)
		if got := broken.run(); got.Status != c.want {
			t.Errorf("%s is %s, want %s: %v", c.id, got.Status, c.want, got.Evidence)
		}
	}
}

func TestNothingIsConfirmedWithoutACompletedCase(t *testing.T) {
	for name, test := range map[string]func(*trial){
		"no cases": func(*trial) {},
		"a failure": func(t *trial) {
			t.cases++
			t.must(errors.New("no convergence"))
		},
	} {
		got := newTrial(t.Context(), Claim{test: test}, Settings{}).run()
		if got.Status != Inconclusive || got.Cases > 0 && !strings.Contains(got.Evidence[0], "no convergence") {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
