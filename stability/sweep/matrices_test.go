package sweep

import (
	"context"
	"errors"
	"fmt"
	"log"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/fluidctl/fluidctl/linalg"
)

func mustSweep(t *testing.T, settings MatrixSettings) *MatrixSummary {
	t.Helper()
	summary, err := Matrices(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// Zhang (2008) found 3535 and 1763 of 10,000. The ranges are three standard errors of the difference.
func TestThesisFigures(t *testing.T) {
	s := mustSweep(t, MatrixSettings{Seed: 1})
	if s.StableUndelayed < 3330 || s.StableUndelayed > 3740 || s.StableDelayed < 1600 || s.StableDelayed > 1925 ||
		s.Violations != 0 || s.MinScaledNormUnstable < 1 || s.Trials < 100*s.StableDelayed+s.UnstableDelayed {
		t.Errorf("%+v", s)
	}
}

func TestThreadsAndShardsDoNotMatter(t *testing.T) {
	want := mustSweep(t, MatrixSettings{Size: 3, Scale: 0.8, Count: 700, Seed: 7})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	got, next := newMatrixSummary(), 0
	for _, count := range []int{1, 450, 249} {
		mustSweep(t, MatrixSettings{Size: 3, Scale: 0.8, First: next, Count: count, Seed: 7, Row: func(row *MatrixRow) error {
			if got.add(row); row.Sample != next {
				t.Errorf("sample %d came in place of %d", row.Sample, next)
			}
			next++
			if len(row.Delays) > 0 && row.Sample%8 == 0 {
				if radius, _ := linalg.DelayedSpectralRadius(row.Matrix, row.Delays); radius < 1 {
					t.Errorf("sample %d is stable at %v", row.Sample, row.Delays)
				}
			}
			return nil
		}})
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestClassesNeedOnlyTheSpectralRadius(t *testing.T) {
	for _, d := range Distributions()[2:] {
		class := linalg.Class(strings.TrimSuffix(string(d), "-matrix"))
		s := mustSweep(t, MatrixSettings{Size: 4, Count: 20, Trials: 10, Distribution: d, Row: func(row *MatrixRow) error {
			facts, err := linalg.Analyze(t.Context(), row.Matrix)
			plain := linalg.Class(strings.TrimPrefix(string(class), "similar-to-"))
			if err == nil && !slices.Contains(facts.Classes, class) && !slices.Contains(facts.Classes, plain) {
				t.Errorf("%s drew a matrix that is %v", d, facts.Classes)
			}
			return err
		}})
		if s.StableUndelayed == 0 || s.UnstableDelayed != 0 {
			t.Errorf("%s: %+v", d, s)
		}
	}
}

func TestGapsAppearOnlyInLargerMatrices(t *testing.T) {
	small := mustSweep(t, MatrixSettings{Size: 3, Count: 200, Trials: 1, Gaps: true})
	large := mustSweep(t, MatrixSettings{Size: 10, Count: 30, Trials: 1, Gaps: true})
	if small.Gaps != 0 || large.Gaps == 0 || large.WidestGap.Gap() > 0.1 {
		t.Errorf("%+v\n%+v", small, large)
	}
}

func TestAViolationIsCounted(t *testing.T) {
	s := newMatrixSummary()
	if s.add(&MatrixRow{ScaledNorm: 0.9, Delays: []int{1, 2}}); s.Violations != 1 {
		t.Errorf("%+v", s)
	}
}

func TestAnErrorStopsTheSweep(t *testing.T) {
	full := errors.New("disk full")
	if _, err := Matrices(t.Context(), MatrixSettings{Count: 1 << 30, Row: func(*MatrixRow) error { return full }}); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
}

func ExampleMatrices() {
	summary, err := Matrices(context.Background(), MatrixSettings{Size: 3, Count: 500, Distribution: "symmetric"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Count, "drawn,", summary.UnstableDelayed, "destabilised by delays")
	// Output: 500 drawn, 0 destabilised by delays
}
