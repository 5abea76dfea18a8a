// Package calfile writes calibration files, which package paramfile reads.
package calfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/recording/textfile"
	"rosar/internal/sar/calibrate"
	"rosar/internal/sar/sensor"
)

// everyNode is the section of a parameter file that all nodes read.
const everyNode = "/**"

// Save writes the values after as a ROS parameter file that any node in any
// namespace can load, with the summary as its comment.
func Save(path string, r *calibrate.Result) error {
	return paramfile.Save(declared(r.Calibration()), path, "Written by rosar calibrate.\n\n"+strings.TrimSpace(r.Summary()), everyNode)
}

// CheckReplaceable reports an error if path holds anything but a calibration,
// which Save would destroy.
func CheckReplaceable(path string) error {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	text, err := textfile.Read(path, paramfile.MaxFileSize)
	if err != nil {
		return fmt.Errorf("cannot put the calibration there: %w", err)
	}
	var ours strings.Builder
	if err := paramfile.Write(declared(sensor.Calibration{}), &ours, everyNode); err != nil {
		return err
	}
	allowed := keys(ours.String())
	for _, key := range keys(text) {
		if !slices.Contains(allowed, key) {
			return fmt.Errorf("%s holds more than a calibration (%.40q), which would be lost: name a file of its own", path, key)
		}
	}
	return nil
}

func declared(c sensor.Calibration) *param.Set {
	set := new(param.Set)
	param.Calibration(set, &c)
	return set
}

// keys returns what precedes the colon on each line that is not a comment.
func keys(yaml string) (all []string) {
	for line := range strings.Lines(yaml) {
		if key, _, _ := strings.Cut(strings.TrimSpace(line), ":"); key != "" && key[0] != '#' {
			all = append(all, key)
		}
	}
	return all
}
