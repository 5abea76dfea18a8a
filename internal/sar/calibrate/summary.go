package calibrate

import (
	"fmt"
	"math"
	"strings"
)

// Summary returns a table of the values in handy units, and their notes.
func (r *Result) Summary() string {
	var table, notes strings.Builder
	fmt.Fprintf(&table, "%-24s %9s %9s\n", "value", "before", "after")
	for _, row := range []struct {
		name, unit string
		scale      float64
		decimals   int
		Value
	}{
		{"arm length", "mm", 1e3, 2, r.Radius},
		{"time offset", "ms", 1e3, 2, r.TimeOffset},
		{"eccentricity, cos", "°", 1 / degree, 3, r.EccentricityCos},
		{"eccentricity, sin", "°", 1 / degree, 3, r.EccentricitySin},
		{"range bias", "mm", 1e3, 1, r.RangeBias},
	} {
		uncertainty := "not decided, left as it was"
		if row.Decided {
			// Rounded up, so that it never reads as exact.
			last := math.Pow10(-row.decimals)
			uncertainty = fmt.Sprintf("± %.*f", row.decimals, last*math.Ceil(row.Sigma*row.scale/last))
		}
		fmt.Fprintf(&table, "%-24s %9.*f %9.*f  %s\n", row.name+" ("+row.unit+")", row.decimals, row.Before*row.scale, row.decimals,
			row.After*row.scale, uncertainty)
		// The two parts of the eccentricity share a note.
		if name, part, _ := strings.Cut(row.name, ", "); row.Note != "" && part != "sin" {
			notes.WriteString(wrap(name + ": " + row.Note + "."))
		}
	}
	fmt.Fprintf(&table, "± is one standard deviation. Reflectors used: %d.\n", r.Reflectors)
	if notes.Len() > 0 {
		table.WriteString("\n" + notes.String())
	}
	return table.String()
}

// Summary returns a table of the focus before and after.
func (c *Comparison) Summary() string {
	var table strings.Builder
	fmt.Fprintf(&table, "%-24s %9s %9s\n", "image", "before", "after")
	row := func(name string, decimals int, before, after float64) {
		fmt.Fprintf(&table, "%-24s %9.*f %9.*f\n", name, decimals, before, decimals, after)
	}
	row("entropy", 3, c.Before.Entropy, c.After.Entropy)
	row("strongest: range (m)", 3, c.Before.Range, c.After.Range)
	row("  bearing (°)", 2, c.Before.AzimuthDeg, c.After.AzimuthDeg)
	row("  level (dB)", 1, c.Before.LevelDB, c.After.LevelDB)
	row("  width at -3 dB (°)", 2, c.Before.WidthDeg, c.After.WidthDeg)
	return table.String()
}

// wrap breaks a paragraph into lines for a terminal, and indents all but the first.
func wrap(text string) string {
	const width = 78
	var out strings.Builder
	line := ""
	for word := range strings.FieldsSeq(text) {
		if len(line)+len(word) > width {
			out.WriteString(strings.TrimRight(line, " ") + "\n")
			line = "  "
		}
		line += word + " "
	}
	return out.String() + strings.TrimRight(line, " ") + "\n"
}
