// Package limits holds the limits on input that more than one package must know. They are not
// exported from the public packages, so that a later version may raise them.
package limits

const (
	// MatrixOrder is the order of the largest matrix.
	MatrixOrder = 1024
	// TotalDelay bounds the sum of the delays of a matrix's rows, after division by their greatest
	// common divisor. It is the order of an eigenvalue problem.
	TotalDelay = 2048
	// Window is the largest window, in packets, that is followed packet by packet.
	Window = 1 << 24
	// HistoryBytes is the most memory that a run's history may take.
	HistoryBytes = 16 << 30
)
