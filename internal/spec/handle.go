package spec

// Handle is what a models.Scenario is underneath, which lets the project's own
// packages see the description while users do not.
type Handle struct{ scenario *Scenario }

// NewHandle wraps a scenario, which must not change afterwards.
func NewHandle(s *Scenario) *Handle { return &Handle{s} }

// Scenario returns the description.
func (h *Handle) Scenario() *Scenario { return h.scenario }
