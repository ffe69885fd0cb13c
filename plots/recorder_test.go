package plots

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestRecorderKeepsPeaksInBoundedMemory(t *testing.T) {
	const samples, spikeEvery = 1_000_000, 9973
	var r Recorder
	for i := range samples {
		value := math.Sin(float64(i))
		if i%spikeEvery == 5 {
			value = 2 + float64(i)
		}
		r.Add(float64(i)*1e-3, []float64{value, -value})
	}
	if bytes := 8 * cap(r.rows); bytes > 1<<20 {
		t.Errorf("the recorder holds %d bytes", bytes)
	}
	series := r.Panel(Axis{}, "flows", nil).Series
	x := series[0].X
	if !slices.IsSorted(x) || x[0] != 0 || x[len(x)-1] != float64(samples-1)*1e-3 {
		t.Fatalf("times run from %g to %g, sorted: %t", x[0], x[len(x)-1], slices.IsSorted(x))
	}
	for i := 5; i < samples; i += spikeEvery {
		at, found := slices.BinarySearch(x, float64(i)*1e-3)
		if !found || series[0].Y[at] != 2+float64(i) || series[1].Y[at] != -2-float64(i) {
			t.Fatalf("the spike at sample %d is lost", i)
		}
	}
}

func TestRecorderIsBoundedWhenTimeStandsStill(t *testing.T) {
	var r Recorder
	for i := range 200_000 {
		r.Add(1, []float64{float64(i)})
	}
	if len(r.rows) > 30_000 {
		t.Errorf("the recorder holds %d numbers", len(r.rows))
	}
}

func TestBandAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0, 1, math.NaN()})), 9, 60).Draw(t, "values")
		values[0] = 1
		var r Recorder
		r.Add(0, values)
		band := r.Panel(Axis{}, "flows", nil).Bands[0]

		sorted := slices.DeleteFunc(values, math.IsNaN)
		slices.Sort(sorted)
		n := len(sorted)
		got := []float64{band.Low[0], band.LowerQuartile[0], band.Median[0], band.UpperQuartile[0], band.High[0]}
		want := []float64{sorted[0], sorted[(n-1)/4], (sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[n-1-(n-1)/4], sorted[n-1]}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-300 }) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestBandOfManyMembers(t *testing.T) {
	// The period divides the stride, which would blind a plain stride to all values but one.
	values := make([]float64, 25*maxRanked)
	for i := range values {
		values[i] = float64(i % 25)
	}
	values[77], values[78] = -5, 99
	var r Recorder
	r.Add(0, values)
	band := r.Panel(Axis{}, "flows", nil).Bands[0]
	got := []float64{band.Low[0], band.LowerQuartile[0], band.Median[0], band.UpperQuartile[0], band.High[0]}
	if want := []float64{-5, 6, 12, 18, 99}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkRecorderOf100000Flows(b *testing.B) {
	values := mapped(spaced(0, 1e5, 100_000), math.Sin)
	var r Recorder
	for t := 0.0; b.Loop(); t++ {
		r.Add(t, values)
	}
}
