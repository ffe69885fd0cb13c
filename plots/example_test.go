package plots_test

import (
	"bytes"
	"fmt"
	"image/png"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/fluidctl/fluidctl/plots"
)

func ExampleWrite() {
	figure := plots.Roots{Sets: []plots.RootSet{{Roots: []complex128{-0.318 + 1.337i, -2.062 + 7.589i}}}}
	var file bytes.Buffer
	if err := plots.Write(&file, figure, plots.PNG, plots.Settings{Width: 3.3, Height: 2.5, DPI: 100}); err != nil {
		log.Fatal(err)
	}
	size, _ := png.DecodeConfig(&file)
	fmt.Println(size.Width, size.Height)
	// Output: 330 250
}

func ExampleSave() {
	figure := plots.Panels{
		X: plots.Axis{Label: "time", Unit: "ms", UnitSize: 1e-3},
		Panels: []plots.Panel{{
			Y:          plots.Axis{Label: "queue", Unit: "packets"},
			Series:     []plots.Series{{Name: "α = 0.4", X: []float64{0, 0.1, 0.2, 0.3}, Y: []float64{0, 80, 30, 0}}},
			References: []plots.Reference{{Name: "buffer", Value: 100}},
		}},
	}
	folder, err := os.MkdirTemp("", "figures")
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"queue.pdf", "queue.gif"} {
		fmt.Println(name, "saved:", plots.Save(filepath.Join(folder, name), figure, plots.Settings{}) == nil)
	}
	if err := os.RemoveAll(folder); err != nil {
		log.Fatal(err)
	}
	// Output:
	// queue.pdf saved: true
	// queue.gif saved: false
}

func ExampleRecorder() {
	var recorder plots.Recorder
	rates := make([]float64, 1001)
	for t := range 100 {
		for i := range rates {
			rates[i] = 10 + float64(i)*math.Exp(-float64(t))
		}
		recorder.Add(float64(t), rates)
	}
	band := recorder.Panel(plots.Axis{Label: "rate"}, "flows", nil).Bands[0]
	fmt.Println(band.Name, band.Low[0], band.Median[0], band.High[0])
	// Output: 1001 flows 10 510 1010
}
