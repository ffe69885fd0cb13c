// Package stability decides whether a model's equilibrium is stable, and for which gains and delays.
//
// [Check] gives the verdict on a scenario with its evidence. Its parts can be used alone:
// [FindEquilibrium] gives the linearisation, a [models.Linear], on which [Roots], [OpenLoop] and
// [DelayIndependence] work with exact delays; [Disturb] judges by simulation where a linearisation
// does not decide. [Boundary] and [Chart] follow the verdict over one or two parameters, and
// [CheckMatrix] asks it of a matrix alone.
//
// A result that cannot be established is [Inconclusive] or [Unknown], with the reason.
//
// Types are named after the last word of their function, in the singular: Margins takes
// MarginSettings and gives a MarginReport. A result that is a mathematical object has that
// object's name instead, as do Equilibrium, Spectrum and Response.
package stability
