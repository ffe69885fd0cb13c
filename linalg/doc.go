// Package linalg computes the facts about a real square matrix A that decide whether
//
//	x_i(n) = Σ_j a_ij x_j(n − D_i)
//
// is stable for all delays D_i. The exact threshold is the structured singular value
// μ(A), the largest spectral radius of diag(e^{jθ})A over all phases θ, and
//
//	ρ(A) ≤ μ(A) ≤ ‖A‖s ≤ min(‖A‖₂, ρ(|A|)),
//
// where the scaled norm ‖A‖s is the infimum of ‖WAW⁻¹‖₂ over positive diagonal W
// (Zhang 2008, chapter IV). [Analyze] gives all of these at once; package stability
// turns them into a verdict.
//
// A matrix may have up to 1024 rows.
package linalg
