package simulate

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/sweep"
)

// RawFiles are the paths of a raw capture.
type RawFiles struct{ Samples, Config, Angles string }

// Raw writes the samples to path, in the word order that the .cfg implies, and
// beside it a .cfg and a .csv of the same name. It overwrites nothing.
func Raw(ctx context.Context, path string, opts Options) (RawFiles, error) {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	files := RawFiles{path, stem + ".cfg", stem + ".csv"}
	// A .cfg may describe a format that can be read, but that the simulated radar cannot write.
	if _, err := opts.Config.RadioSetup(opts.Truth.Radius); err != nil {
		return files, err
	}
	setup, err := opts.Config.Setup(opts.Truth.Radius)
	if err != nil {
		return files, err
	}
	r, err := start(opts, setup, 0)
	if err != nil {
		return files, err
	}
	present, err := cfg.Load(files.Config)
	keepConfig := err == nil && present.Text() == opts.Config.Text()
	for _, name := range []string{files.Samples, files.Angles, files.Config} {
		if _, err := os.Lstat(name); err == nil && (name != files.Config || !keepConfig) {
			return files, fmt.Errorf("%s is already there, and a capture is never overwritten; remove it or choose another name", name)
		}
	}
	// The samples appear last, so that they never stand without the rest.
	return files, atomicfile.Write(files.Samples, func(samples io.Writer) error {
		err := atomicfile.Write(files.Angles, func(angles io.Writer) error { return r.writeRaw(ctx, samples, angles) })
		if err != nil || keepConfig {
			return err
		}
		return atomicfile.WriteBytes(files.Config, []byte(opts.Config.Text()))
	})
}

func (r *run) writeRaw(ctx context.Context, samples, angles io.Writer) error {
	const groupWords = iq.GroupBytes / 2
	var words []int16 // an odd sample waits here for the next to fill its group
	writeGroups := func() error {
		whole := len(words) / groupWords * groupWords
		encoded := make([]byte, 2*whole)
		iq.Encode(encoded, words[:whole], r.Config.WordOrder())
		words = append(words[:0], words[whole:]...)
		_, err := samples.Write(encoded)
		return err
	}
	if _, err := io.WriteString(angles, "time_s,angle_deg\n"); err != nil {
		return err
	}
	err := r.blocks(ctx, func(_, _ time.Duration, block *sweep.Block) error {
		for _, chirp := range block.Chirps {
			if _, err := fmt.Fprintf(angles, "%.9f,%.6f\n", time.Duration(chirp.Time).Seconds(), chirp.Angle*180/math.Pi); err != nil {
				return err
			}
		}
		words = append(words, block.IQ...)
		return writeGroups()
	})
	if err != nil {
		return err
	}
	words = append(words, make([]int16, len(words))...)
	return writeGroups()
}
