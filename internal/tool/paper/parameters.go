package paper

import (
	"fmt"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/tool/chart"
)

// sigmaFor returns the deviation in degrees, far below a phase centre's step,
// whose errors have the given norm. There the two are proportional.
func (r *run) sigmaFor(delta float64) float64 {
	const small = 1e-3
	return small * delta / synthesis.DeltaFromSigma(r.array, targetRange, small)
}

// parameters recomputes what the paper derives from its table of settings.
func (r *run) parameters() {
	w := sensor.Paper().Waveform
	r.table("Derived parameters", "Quantity", "Paper", "Ours")
	r.row("Range resolution | 4.35 cm | %.2f cm", 100*w.Resolution())
	r.row("Greatest range, c·Fs/(4K) | 4.8686 m | %.4f m", w.WrapRange()/2)
	r.row("Phase centres in view at 2 m | 381 | %d", r.array.Visible(targetRange))
	r.row("Δ at 2 m for σ = %g° | %g | %.3f", paperSigma, paperDelta, synthesis.DeltaFromSigma(r.array, targetRange, paperSigma))
	r.row("σ that gives Δ = %g | %g° | %.5f°", paperDelta, paperSigma, r.sigmaFor(paperDelta))
}

// errorNorms draws the distribution of the error's norm, and Δ against range.
func (r *run) errorNorms() error {
	var distribution, delta chart.Series
	norms := synthesis.ErrorNorms(r.array, targetRange, paperSigma)
	for i, norm := range norms {
		distribution.Add(norm, float64(i+1)/float64(len(norms)))
	}
	delta.Style = chart.Dots
	for _, rangeM := range r.Ranges {
		delta.Add(rangeM, synthesis.DeltaFromSigma(r.array, rangeM, paperSigma))
	}
	return r.figure("delta.png", 2,
		chart.Panel{
			Title: fmt.Sprintf("Errors at 2 m for σ = %g°", paperSigma),
			X:     chart.Axis{Label: "norm of the error"}, Y: chart.Axis{Label: "cumulative probability"},
			Series: []chart.Series{distribution},
		},
		chart.Panel{
			Title: "Its 99% point against range",
			X:     chart.Axis{Label: "range (m)"}, Y: chart.Axis{Label: "Δ", Max: 1.25 * norms[len(norms)-1]},
			Series: []chart.Series{delta},
		})
}
