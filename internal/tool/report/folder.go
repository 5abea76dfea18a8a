package report

import (
	"fmt"
	"image/png"
	"io"
	"os"
	"path/filepath"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/pipeline"
)

const summaryFile = "report.json"

// Write writes a frame's files into dir, and returns what report.json holds.
// That file comes last, so a folder that has it is complete. The warnings, which
// are of the whole recording, follow the frame's own in it.
func Write(dir string, f *pipeline.Frame, warnings ...string) (Summary, error) {
	summary := Summarise(f)
	summary.Warnings = append(summary.Warnings, warnings...)
	_ = os.Remove(filepath.Join(dir, summaryFile)) // an earlier run's; any trouble shows when writing
	title := fmt.Sprintf("Rotation %d: %s, window %s, arm %.4g m", f.Index, f.Method, f.Window, f.Setup.Rig.Radius)
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"polar.npy", func(w io.Writer) error { return writeNPY(w, f.Image) }},
		{"image.png", func(w io.Writer) error { return encoder.Encode(w, Picture(f.Image, title)) }},
		{"returns.png", func(w io.Writer) error { return encoder.Encode(w, Verdicts(f.Result, title)) }},
		{mapImage, func(w io.Writer) error { return writePGM(w, asGrid(f.Map)) }},
		{"map.yaml", func(w io.Writer) error { return writeMapYAML(w, asGrid(f.Map)) }},
		{summaryFile, summary.write},
	} {
		if err := atomicfile.Write(filepath.Join(dir, file.name), file.write); err != nil {
			return summary, err
		}
	}
	return summary, nil
}

// Save writes report.json into dir again.
func (s Summary) Save(dir string) error {
	return atomicfile.Write(filepath.Join(dir, summaryFile), s.write)
}
