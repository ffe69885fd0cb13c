// Package dde integrates delay differential equations, and iterates delay difference
// equations, that are given as plain Go functions.
//
// [Solve] needs only a right side and an initial state. The right side reads earlier
// values from a [Past], which keeps as much of the solution as look-ups can reach and no
// more. The other fields of a [Problem] describe what is not smooth (lags, jumps, bounds,
// switches and events), so that steps end exactly there. The method is chosen from the
// tolerance, and changed when the problem turns stiff.
//
// A failure is an [*Error] that says when it happened, in which state, and what to change.
// It comes with the result up to that time.
package dde
