package tcp_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fluidctl/fluidctl/models/tcp"
)

func ExampleProtocol_Response() {
	for _, protocol := range tcp.Protocols() {
		increase, decrease := protocol.Response(1000)
		fmt.Printf("%s +%.1f packets, -%.1f %%\n", protocol, increase, 100*decrease)
	}
	// Output:
	// reno +1.0 packets, -50.0 %
	// highspeed +8.0 packets, -33.0 %
	// scalable +10.0 packets, -12.5 %
}

// A sawtooth that loses one packet in 1/p must average the window of HighSpeed's response function.
func TestHighSpeedMeetsItsResponseFunction(t *testing.T) {
	for window, loss := range map[float64]float64{38.001: 1.5 / (38 * 38), 83000: 1e-7} {
		increase, decrease := tcp.HighSpeed.Response(window)
		peak := window / (1 - decrease/2)
		if packets := window * decrease * peak / increase; math.Abs(packets*loss-1) > 1e-3 {
			t.Errorf("window %g: one loss in %g packets", window, packets)
		}
	}
	if increase, decrease := tcp.HighSpeed.Response(38.001); math.Abs(increase-1)+math.Abs(decrease-0.5) > 1e-3 {
		t.Errorf("it does not join Reno: %g, %g", increase, decrease)
	}
}

// At a window of 100 packets, what does each protocol give up on a loss?
func ExampleProtocols() {
	for _, protocol := range tcp.Protocols() {
		_, decrease := protocol.Response(100)
		fmt.Printf("%s: %.1f %%\n", protocol, 100*decrease)
	}
	// Output:
	// reno: 50.0 %
	// highspeed: 45.0 %
	// scalable: 12.5 %
}
