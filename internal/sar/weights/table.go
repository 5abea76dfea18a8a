package weights

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// Table describes the set for a reader, with a row for each band.
func (s *Set) Table() string {
	var text strings.Builder
	r := s.Request
	fmt.Fprintf(&text, "Weights for %v, on %d phase centres a turn.\n", s.Array, s.Array.Elements)
	fmt.Fprintf(&text, "Asked of %s: sidelobes of %g dB beyond %g°, and a gain of %g.\n\n", r.Algorithm, r.Sidelobe, r.MainLobe, r.Gain)

	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "range (m)\tweights\tgain U′\tsidelobes\tfar ones\tΔ\tworst case\tmargin\trelaxed to")
	for i := range s.Bands {
		b := &s.Bands[i]
		ranges, relaxed := fmt.Sprintf("%.3g to %.3g", b.Near, b.Far), b.Relaxed
		if b.Near == b.Far {
			ranges = fmt.Sprintf("%.4g", b.Near)
		} else if b.Far >= Horizon {
			ranges = fmt.Sprintf("%.3g and on", b.Near)
		}
		if relaxed == "" {
			relaxed = "-"
		}
		far := "-"
		if b.FarSidelobe != 0 {
			far = fmt.Sprintf("%.1f dB", b.FarSidelobe)
		}
		fmt.Fprintf(table, "%s\t%d of %d\t%.2f\t%.2f dB\t%s\t%.3g\t%.2f dB\t%.2f dB\t%s\n", ranges, b.Count(), s.Array.Visible(b.Middle()),
			b.Gain, b.Sidelobe, far, b.Delta, b.WorstCase, r.Sidelobe-b.WorstCase, relaxed)
	}
	_ = table.Flush() // a strings.Builder takes everything
	return text.String()
}
