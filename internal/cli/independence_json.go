package cli

import (
	"gonum.org/v1/gonum/mat"

	"github.com/fluidctl/fluidctl/models"
	"github.com/fluidctl/fluidctl/stability"
)

type independenceEvidence struct {
	Reason       string            `json:"reason"`
	Loops        int               `json:"loops,omitempty"`
	Certificates []certificateJSON `json:"certificates,omitempty"`
	Witness      *lagWitnessJSON   `json:"witness,omitempty"`
}

type certificateJSON struct {
	Proof     stability.Proof `json:"proof"`
	States    []string        `json:"states"`
	Bound     *number         `json:"bound,omitempty"`
	Frequency *number         `json:"frequency,omitempty"`
	Boxes     int             `json:"boxes,omitempty"`
	Matrix    []numbers       `json:"matrix,omitempty"`
	RankOne   *rankOneJSON    `json:"rank_one,omitempty"`
	*analysisJSON
}

type rankOneJSON struct {
	Diagonal numbers `json:"diagonal"`
	Column   numbers `json:"column"`
	Row      numbers `json:"row"`
	Scaling  numbers `json:"scaling"`
	Least    number  `json:"least_eigenvalue"`
	Greatest number  `json:"greatest_eigenvalue"`
}

type lagWitnessJSON struct {
	Present bool `json:"present"`
	// Lags maps each name to its values in file order; forward delays go by flow, then by hop.
	Lags             map[string]numbers `json:"lags"`
	Verdict          stability.Verdict  `json:"verdict"`
	SpectralAbscissa *number            `json:"spectral_abscissa,omitempty"`
	SpectralRadius   *number            `json:"spectral_radius,omitempty"`
	Frequency        *number            `json:"frequency,omitempty"`
}

// independenceJSON returns the evidence for an answer: its reason, and certificates or a witness.
func independenceJSON(system *models.Linear, r *stability.IndependenceReport) independenceEvidence {
	evidence := independenceEvidence{Reason: r.Reason, Loops: r.Loops}
	for _, c := range r.Certificates {
		item := certificateJSON{Proof: c.Proof, Boxes: c.Boxes, Matrix: matrixRows(c.Matrix)}
		for _, v := range c.States {
			item.States = append(item.States, system.Variables[v].String())
		}
		if c.Proof != stability.ByAbsence && c.Proof != stability.ByPhaseSearch {
			item.Bound = new(number(c.Bound))
		}
		if c.Proof == stability.ByLoopGain {
			item.Frequency = new(number(c.Frequency))
		}
		if c.Analysis != nil {
			item.analysisJSON = newAnalysisJSON(c.Analysis)
		}
		if r := c.RankOne; r != nil {
			item.RankOne = &rankOneJSON{r.Diagonal, r.Column, r.Row, r.Weights, number(r.Least), number(r.Greatest)}
		}
		evidence.Certificates = append(evidence.Certificates, item)
	}
	if r.Witness == nil {
		return evidence
	}
	spectrum := r.Witness.Spectrum
	witness := &lagWitnessJSON{Present: r.Witness.Present, Lags: map[string]numbers{}, Verdict: spectrum.Verdict}
	for _, lag := range r.Witness.Lags {
		witness.Lags[lag.Name] = append(witness.Lags[lag.Name], lag.Value)
	}
	if system.Discrete {
		witness.SpectralRadius = new(number(spectrum.Radius()))
	} else {
		witness.SpectralAbscissa = new(number(spectrum.Abscissa))
	}
	if len(spectrum.Roots) > 0 {
		witness.Frequency = new(number(spectrum.Roots[0].Frequency))
	}
	evidence.Witness = witness
	return evidence
}

func matrixRows(a *mat.Dense) (rows []numbers) {
	for i := 0; a != nil && i < a.RawMatrix().Rows; i++ {
		rows = append(rows, a.RawRowView(i))
	}
	return rows
}
