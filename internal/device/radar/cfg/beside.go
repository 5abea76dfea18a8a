package cfg

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"rosar/internal/recording/textfile"
)

var (
	// The names of settings and of captures. The first group is the stem that they share.
	settingsName = regexp.MustCompile(`(?i)^(.*?)(\.cfg|\.lua|\.mmwave\.json|_?LogFile\.txt)$`)
	captureName  = regexp.MustCompile(`(?i)^(.*?)(_Raw)?(_\d+)?\.(bin|pcap|pcapng)$`)
	// setsProfile tells settings from helper scripts, and from the log of TI's recorder.
	setsProfile = regexp.MustCompile(`profileCfg|ProfileConfig|rlProfileCfg_t`)
)

// Beside returns the path of the settings that lie in a capture's folder, or "" if
// there are none. Files named after the capture come first, and those named after
// another capture never count. Several files are an error unless they agree.
func Beside(capture string) (string, error) {
	dir, name := filepath.Split(capture)
	entries, err := os.ReadDir(filepath.Clean(dir))
	if err != nil {
		return "", fmt.Errorf("looking for the radar's settings: %w", err)
	}
	taken := map[string]bool{}
	for _, entry := range entries {
		for _, stem := range stems(entry.Name()) {
			taken[stem] = true
		}
	}
	// From the closest name to the loosest, and last the files of no capture.
	own := stems(name)
	ranked := make([][]string, len(own)+1)
	for _, entry := range entries {
		match := settingsName.FindStringSubmatch(entry.Name())
		if match == nil || entry.IsDir() {
			continue
		}
		stem, path := strings.ToLower(match[1]), filepath.Join(dir, entry.Name())
		rank := slices.Index(own, stem)
		if rank < 0 && taken[stem] {
			continue
		} else if rank < 0 {
			rank = len(own)
		}
		if text, err := textfile.Read(path, maxLogBytes); err == nil && setsProfile.MatchString(text) {
			ranked[rank] = append(ranked[rank], path)
		}
	}
	for _, paths := range ranked {
		switch {
		case len(paths) == 0:
		case slices.ContainsFunc(paths[1:], func(other string) bool { return !agree(paths[0], other) }):
			return "", fmt.Errorf("several files beside %s may hold its settings, and they differ: %s; choose one with --cfg",
				name, strings.Join(paths, ", "))
		default:
			return paths[0], nil
		}
	}
	return "", nil
}

// stems returns what the settings of a capture may be called: run_1_Raw_0.bin gives
// run_1_raw_0 and run_1. Other files have none.
func stems(name string) []string {
	match := captureName.FindStringSubmatch(strings.ToLower(name))
	if match == nil {
		return nil
	}
	return []string{match[1] + match[2] + match[3], match[1]}
}

// agree reports whether two files would have a capture read in the same way.
func agree(pathA, pathB string) bool {
	a, errA := Load(pathA)
	b, errB := Load(pathB)
	if errA != nil || errB != nil {
		return false
	}
	setupA, errA := a.Setup(DefaultRadius)
	setupB, errB := b.Setup(DefaultRadius)
	return errA == nil && errB == nil && setupA.Rig.Equal(setupB.Rig) && setupA.Timing == setupB.Timing && a.Format() == b.Format() &&
		a.Reach() == b.Reach() && (a.Frames() == b.Frames() || a.Frames()*b.Frames() == 0)
}
