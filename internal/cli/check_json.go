package cli

import "github.com/fluidctl/fluidctl/stability"

type reportJSON struct {
	Verdict           stability.Verdict     `json:"verdict"`
	Basis             stability.Basis       `json:"basis"`
	Reason            string                `json:"reason"`
	Equilibrium       stateJSON             `json:"equilibrium"`
	Held              []string              `json:"held,omitempty"`
	Caveat            string                `json:"caveat,omitempty"`
	Linearized        *linearizedJSON       `json:"linearized"`
	Cycle             *cycleJSON            `json:"cycle,omitempty"`
	DelayIndependent  stability.Answer      `json:"delay_independent"`
	DelayIndependence *independenceEvidence `json:"delay_independence,omitempty"`
}

type linearizedJSON struct {
	Verdict          stability.Verdict `json:"verdict"`
	Reason           string            `json:"reason,omitempty"`
	UnstableRoots    int               `json:"unstable_roots"`
	SpectralAbscissa *number           `json:"spectral_abscissa,omitempty"`
	SpectralRadius   *number           `json:"spectral_radius,omitempty"`
	Frequency        *number           `json:"frequency"`
}

type cycleJSON struct {
	Period number    `json:"period"`
	Low    stateJSON `json:"low"`
	High   stateJSON `json:"high"`
	Mean   stateJSON `json:"mean"`
}

func newReportJSON(report *stability.Report) reportJSON {
	j := reportJSON{Verdict: report.Verdict, Basis: report.Basis, Reason: report.Reason, DelayIndependent: report.Independence.Answer}
	if e := report.Equilibrium; e != nil {
		j.Equilibrium, j.Held, j.Caveat = stateJSON(e.State), e.Held, e.Caveat
	}
	if s := report.Spectrum; s != nil {
		j.Linearized = &linearizedJSON{Verdict: s.Verdict, Reason: s.Reason, UnstableRoots: s.UnstableRoots}
		if s.Discrete {
			j.Linearized.SpectralRadius = new(number(s.Radius()))
		} else {
			j.Linearized.SpectralAbscissa = new(number(s.Abscissa))
		}
		if len(s.Roots) > 0 {
			j.Linearized.Frequency = new(number(s.Roots[0].Frequency))
		}
		j.DelayIndependence = new(independenceJSON(report.Equilibrium.Linear, report.Independence))
	}
	if report.Disturbance != nil && report.Disturbance.Cycle != nil {
		c := report.Disturbance.Cycle
		j.Cycle = &cycleJSON{number(c.Period), stateJSON(c.Low), stateJSON(c.High), stateJSON(c.Mean)}
	}
	return j
}
