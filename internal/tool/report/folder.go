package report

import (
	"fmt"
	"image/png"
	"io"
	"path/filepath"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/pipeline"
)

// Write writes a frame's files into dir, and returns what report.json holds.
// That file comes last, so a folder that has it is complete.
func Write(dir string, f *pipeline.Frame) (Summary, error) {
	summary := Summarise(f)
	title := fmt.Sprintf("Rotation %d: %s, window %s, arm %.4g m", f.Index, f.Method, f.Window, f.Setup.Rig.Radius)
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"polar.npy", func(w io.Writer) error { return writeNPY(w, f.Image) }},
		{"image.png", func(w io.Writer) error { return encoder.Encode(w, Picture(f.Image, title)) }},
		{mapImage, func(w io.Writer) error { return writePGM(w, f.Map) }},
		{"map.yaml", func(w io.Writer) error { return writeMapYAML(w, f.Map) }},
		{"report.json", summary.write},
	} {
		if err := atomicfile.Write(filepath.Join(dir, file.name), file.write); err != nil {
			return summary, err
		}
	}
	return summary, nil
}
