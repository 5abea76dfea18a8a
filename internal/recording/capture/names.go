package capture

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// splitSize is a little under the size at which TI's tools start a new part.
const splitSize = 1e9

var partName = regexp.MustCompile(`(?i)^(.*_)(0|[1-9]\d{0,5})(\.bin)$`)

// numbered is a file's name that ends like that of a part.
type numbered struct {
	stem, extension string
	number          int
}

func parseNumbered(path string) (numbered, bool) {
	match := partName.FindStringSubmatch(path)
	if match == nil {
		return numbered{}, false
	}
	number, _ := strconv.Atoi(match[2]) // the pattern admits only digits
	return numbered{match[1], match[3], number}, true
}

func (n numbered) name(i int) string { return n.stem + strconv.Itoa(i) + n.extension }

func (n numbered) byRecorder() bool { return strings.HasSuffix(strings.ToLower(n.stem), "_raw_") }

func (n numbered) byTI() bool {
	return n.byRecorder() || strings.EqualFold(filepath.Base(n.stem), "adc_data_")
}

// sizeOf returns -1 for a file that is not there.
func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return -1
	}
	return info.Size()
}

// looksCut reports whether a file ends where no recording would.
func (l Layout) looksCut(path string) bool {
	size := sizeOf(path)
	return size >= splitSize || size%int64(2*l.ChirpWords) != 0
}

// holdsRun reports whether the file with a number is a whole recording, with
// every frame that the radar sends. Packet headers make such files larger.
func (l Layout) holdsRun(n numbered, i int) bool {
	run, size := l.Chirps*int64(2*l.ChirpWords), sizeOf(n.name(i))
	return run > 0 && (size == run || size > run && size < splitSize && sizeOf(n.name(i+1)) >= run)
}

// partsOf returns path, and the parts that follow it if it is the first of
// several. People also number separate captures, so a name ending in _0.bin is a
// first part only if TI's tools chose it, or if the file looks cut off.
func partsOf(path string, layout Layout, warn func(string)) ([]string, error) {
	names := []string{path}
	n, ok := parseNumbered(path)
	switch {
	case !ok || !n.byTI() && (n.number > 0 || !layout.looksCut(path)):
		return names, nil
	case layout.holdsRun(n, 0):
		if next := n.name(n.number + 1); sizeOf(next) >= 0 {
			warn(fmt.Sprintf("%s: %s is taken for another recording and left out, since one file holds every frame of the configuration",
				path, filepath.Base(next)))
		}
		return names, nil
	case n.number > 0 && sizeOf(n.name(0)) >= 0:
		return nil, fmt.Errorf("%s is a later part of a split capture; give the first, %s, and the rest follow. "+
			"If it is a capture of its own, rename it", path, n.name(0))
	case n.number > 0:
		return names, nil
	}
	total := sizeOf(path)
	for next := n.name(1); sizeOf(next) >= 0; next = n.name(len(names)) {
		names, total = append(names, next), total+sizeOf(next)
	}
	confirmed := total == layout.Chirps*int64(2*layout.ChirpWords) || n.byTI() && sizeOf(path) >= splitSize
	if sizeOf(n.name(len(names)+1)) >= 0 {
		warn(fmt.Sprintf("%s: part %s is missing, so the parts after it are left out", path, filepath.Base(n.name(len(names)))))
	}
	if len(names) > 1 && !confirmed {
		warn(fmt.Sprintf("%s: %d files were joined as the parts of one capture; if they are separate sweeps, rename this one, "+
			"and if each is one stop of the arm, name them all", path, len(names)))
	}
	return names, nil
}

// arrange returns the parts of each capture that paths name, in the order of the
// sweep. If their numbers are not evenly spaced, uneven says where.
func arrange(paths []string, layout Layout, warn func(string)) (captures [][]string, uneven string, err error) {
	given := map[string]bool{}
	for _, path := range paths {
		if given[path] {
			return nil, "", fmt.Errorf("%s is given twice; name each file once", path)
		}
		given[path] = true
	}
	firsts := slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		n, ok := parseNumbered(path)
		if !ok || n.number == 0 || !given[n.name(0)] || layout.holdsRun(n, 0) {
			return false
		}
		return layout.looksCut(n.name(0)) && sizeOf(path) <= sizeOf(n.name(0)) && !allOfOneSize(paths)
	})
	split := len(firsts) < len(paths)
	firsts, uneven = inSweepOrder(firsts, warn)
	for _, path := range firsts {
		names := []string{path}
		n, ok := parseNumbered(path)
		if len(firsts) == 1 || ok && n.number == 0 && (split || n.byRecorder() && !given[n.name(1)]) {
			if names, err = partsOf(path, layout, warn); err != nil {
				return nil, "", err
			}
		}
		captures = append(captures, names)
	}
	return captures, uneven, nil
}

func allOfOneSize(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return sizeOf(path) != sizeOf(paths[0]) })
}

// A number may have a fraction, as in scan_12.5 or scan_12p5. A minus is its sign
// unless it joins it to a word.
var numberInName = regexp.MustCompile(`(?:\B-|_-)?\d+(?:[.,p]\d+)?`)

// numbersIn returns the numbers in a path, from left to right.
func numbersIn(path string) (numbers []float64) {
	for _, text := range numberInName.FindAllString(path, -1) {
		number, _ := strconv.ParseFloat(pointForFraction.Replace(text), 64) // too large a number is infinite, and sorts last
		numbers = append(numbers, number)
	}
	return numbers
}

var pointForFraction = strings.NewReplacer(",", ".", "p", ".", "_", "")

// inSweepOrder sorts files by their numbers, unless these already rise or fall.
// A shell puts scan_10 before scan_2.
func inSweepOrder(paths []string, warn func(string)) (sorted []string, uneven string) {
	if len(paths) < 3 {
		return paths, ""
	}
	numbers := map[string][]float64{}
	for _, path := range paths {
		numbers[path] = numbersIn(path)
	}
	rising := func(a, b string) int { return slices.Compare(numbers[a], numbers[b]) }
	falling := func(a, b string) int { return rising(b, a) }
	sorted = slices.Clone(paths)
	if !slices.IsSortedFunc(paths, rising) && !slices.IsSortedFunc(paths, falling) {
		slices.SortStableFunc(sorted, rising)
		warn(fmt.Sprintf("the %d files are taken in the order of their numbers, from %s to %s, not as they were given",
			len(sorted), sorted[0], sorted[len(sorted)-1]))
	}
	// step is the change of the first number that differs between two neighbours.
	step := func(i int) float64 {
		a, b := numbers[sorted[i-1]], numbers[sorted[i]]
		for k := range min(len(a), len(b)) {
			if a[k] != b[k] {
				return max(b[k]-a[k], a[k]-b[k])
			}
		}
		return 0
	}
	least, most := 1, 1
	for i := 2; i < len(sorted); i++ {
		if cmp.Less(step(i), step(least)) {
			least = i
		}
		if cmp.Less(step(most), step(i)) {
			most = i
		}
	}
	// A missing file doubles a step. Angles rounded for a name do less.
	if step(most) > 1.9*step(least) {
		uneven = fmt.Sprintf("the files' numbers step by %g, but by %g from %s to %s", step(least), step(most), sorted[most-1], sorted[most])
	}
	return sorted, uneven
}
