package weightfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	shipped "rosar/weights"
)

// ErrNotFound means that neither the shipped files nor the cache fit a rig.
var ErrNotFound = errors.New("no shipped or cached weights fit")

// ShippedPrefix begins the origin of weights that are built into the program.
const ShippedPrefix = "shipped:"

// Paper stands for the paper's thinned weights wherever a file is named.
const Paper = "paper"

// Find returns weights that fit rig as far as maxRange, if that is positive, and
// where they came from: a shipped file, or else the newest one in the cache. It
// passes over the paper's, which earlier releases cached unasked. Its error
// wraps [ErrNotFound].
func Find(rig sensor.Rig, maxRange float64) (s *weights.Set, origin string, err error) {
	s, origin, passedOver := search(rig, maxRange, false)
	if s == nil {
		err = fmt.Errorf("%w %v; make some with `%s`%s", ErrNotFound, weights.ArrayOf(rig, 0), weights.Command(rig), passedOver)
	}
	return s, origin, err
}

// FindPaper is [Find] for the paper's thinned weights. Its error wraps [weights.ErrMisfit].
func FindPaper(rig sensor.Rig, maxRange float64) (s *weights.Set, origin string, err error) {
	s, origin, passedOver := search(rig, maxRange, true)
	if s == nil {
		err = fmt.Errorf("%w: the paper's are neither shipped nor cached for %v; make them with `%s --algorithm %s`%s",
			weights.ErrMisfit, weights.ArrayOf(rig, 0), weights.Command(rig), synthesis.Reweighted, passedOver)
	}
	return s, origin, err
}

// search also names the files that it could not read.
func search(rig sensor.Rig, maxRange float64, papers bool) (s *weights.Set, origin, unreadable string) {
	var passedOver strings.Builder
	for _, c := range slices.Concat(shippedFiles(), cachedFiles()) {
		s, err := c.load()
		if err != nil {
			fmt.Fprintf(&passedOver, " (passed over: %v)", err)
		} else if IsPaper(s.Request) == papers && s.FitsWithin(rig, maxRange) == nil {
			return s, c.origin, ""
		}
	}
	return nil, "", passedOver.String()
}

// IsPaper reports whether a request is that of the paper's thinned weights.
func IsPaper(r weights.Request) bool { return r == synthesis.PaperOptions().Request() }

type candidate struct {
	origin   string
	modified time.Time
	load     func() (*weights.Set, error)
}

func shippedFiles() []candidate {
	names, _ := fs.Glob(shipped.Files, "*.json") // the pattern is well formed
	var files []candidate
	for _, name := range names {
		files = append(files, candidate{origin: ShippedPrefix + name, load: func() (*weights.Set, error) {
			data, err := shipped.Files.ReadFile(name)
			if err != nil {
				return nil, err
			}
			return Decode(data)
		}})
	}
	return files
}

// cachedFiles lists the cache, newest first. A cache that cannot be read is empty.
func cachedFiles() []candidate {
	dir, err := CacheDir()
	if err != nil {
		return nil
	}
	entries, _ := os.ReadDir(dir)
	var files []candidate
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && filepath.Ext(path) == ".json" {
			files = append(files, candidate{path, info.ModTime(), func() (*weights.Set, error) { return Load(path) }})
		}
	}
	slices.SortStableFunc(files, func(a, b candidate) int { return b.modified.Compare(a.modified) })
	return files
}

// CacheDir returns the folder of cached weights: weights/ under ROSAR_CACHE, or
// else under rosar/ in the user's cache folder.
func CacheDir() (string, error) {
	if dir := os.Getenv("ROSAR_CACHE"); dir != "" {
		return filepath.Join(dir, "weights"), nil
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no folder to cache weights in (set ROSAR_CACHE): %w", err)
	}
	return filepath.Join(dir, "rosar", "weights"), nil
}

// CachePath returns the file in which [Store] keeps the weights that reach far
// metres on an array. The paper's are kept apart from all others.
func CachePath(a weights.Array, r weights.Request, far float64) (string, error) {
	dir, err := CacheDir()
	if err != nil {
		return "", err
	}
	beam := "cosine"
	if a.FlatBeam > 0 {
		beam = fmt.Sprintf("flat%g", a.FlatBeam)
	}
	name := fmt.Sprintf("%.2fmm-%.3fGHz-%s", a.Radius*1e3, a.GHz(), beam)
	if !IsPaper(r) {
		name += "-default"
	}
	if far < weights.Horizon {
		name += fmt.Sprintf("-to%.4gm", far)
	}
	return filepath.Join(dir, name+".json"), nil
}

// Store puts s into the cache, in place of any earlier weights for the same rig
// and reach, and returns the file's path.
func Store(s *weights.Set) (path string, err error) {
	_, far := s.Span()
	if path, err = CachePath(s.Array, s.Request, far); err != nil {
		return "", err
	}
	return path, Save(path, s)
}
