// Package tcp gives the window rules of loss-based protocols, which the packet-scale
// models in losssync and buffers share.
package tcp

import "math"

// Protocol is a loss-based congestion control, by its name.
type Protocol string

// The protocols.
const (
	// Reno adds a packet each round trip, and halves on a loss.
	Reno Protocol = "reno"
	// HighSpeed is Reno up to 38 packets. Above, it adds more and gives up less, down to a tenth at 83000.
	HighSpeed Protocol = "highspeed"
	// Scalable adds a hundredth each round trip, and gives up an eighth.
	Scalable Protocol = "scalable"
)

// Protocols lists them all.
func Protocols() []Protocol { return []Protocol{Reno, HighSpeed, Scalable} }

// HighSpeed's response function is a line on logarithmic axes between two points.
const (
	lowWindow, lowLoss   = 38, 1.5 / (38 * 38)
	highWindow, highLoss = 83000, 1e-7
	highDecrease         = 0.1
)

// Response returns the packets that a window gains in a round trip without loss, and the
// share that it gives up in one with loss. Both are NaN for an unknown protocol.
func (p Protocol) Response(window float64) (increase, decrease float64) {
	switch {
	case p == Reno, p == HighSpeed && window <= lowWindow:
		return 1, 0.5
	case p == HighSpeed:
		along := math.Log(window/lowWindow) / math.Log(highWindow/float64(lowWindow))
		loss := lowLoss * math.Pow(highLoss/lowLoss, along)
		decrease = 0.5 + (highDecrease-0.5)*min(along, 1)
		return window * window * loss * 2 * decrease / (2 - decrease), decrease
	case p == Scalable:
		return window / 100, 0.125
	}
	return math.NaN(), math.NaN()
}
