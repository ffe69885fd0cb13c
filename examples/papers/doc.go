// Package papers holds the papers' set-ups as scenario files. Its test reruns them, and checks
// the figures that docs/published.md gives.
package papers
