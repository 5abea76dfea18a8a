package floorplan

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
)

const (
	laserResolution = 0.05 // metres
	laserReach      = 10.0 // metres; further out, the error of heading smears a wall
	// laserOccupied is the share of the beams reaching a cell that must end there. It is gmapping's default.
	laserOccupied = 0.25
	laserLeast    = 3 // beams that must end there
	maxLogBytes   = 256 << 20
)

type scan struct {
	pose.Pose
	ranges []float64
}

// LoadLaser reads the FLASER lines of a CARMEN log whose poses are corrected,
// plain or gzipped. It returns the building, and the path that was driven.
func LoadLaser(path string) (*Grid, []r2.Vec, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	g, driven, err := readLaser(file)
	if err != nil {
		return nil, nil, fmt.Errorf("laser log %s: %w", path, err)
	}
	return g, driven, nil
}

func readLaser(file io.Reader) (*Grid, []r2.Vec, error) {
	scans, err := readScans(file)
	if err != nil {
		return nil, nil, err
	}
	var driven []r2.Vec
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, s := range scans {
		driven = append(driven, r2.Vec{X: s.X, Y: s.Y})
		low, high = r2.Vec{X: min(low.X, s.X), Y: min(low.Y, s.Y)}, r2.Vec{X: max(high.X, s.X), Y: max(high.Y, s.Y)}
	}
	const margin = laserReach + 1
	width, height := (high.X-low.X+2*margin)/laserResolution, (high.Y-low.Y+2*margin)/laserResolution
	if !(width*height <= MaxCells) {
		return nil, nil, fmt.Errorf("the poses span %g by %g m, which is more than %d cells", high.X-low.X, high.Y-low.Y, MaxCells)
	}
	g := &Grid{Width: int(width), Height: int(height), Resolution: laserResolution, Origin: pose.Pose{X: low.X - margin, Y: low.Y - margin}}
	g.count(scans)
	return g, driven, nil
}

// count fills the grid by how often a beam ends in each cell.
func (g *Grid) count(scans []scan) {
	ended, reached := make([]int32, g.Width*g.Height), make([]int32, g.Width*g.Height)
	for _, s := range scans {
		x, y := (s.X-g.Origin.X)/g.Resolution, (s.Y-g.Origin.Y)/g.Resolution
		for i, metres := range s.ranges {
			if metres > laserReach {
				continue
			}
			// An odd number of beams includes both ends of the half circle.
			sin, cos := math.Sincos(s.Yaw + math.Pi*(float64(i)/float64(len(s.ranges)&^1)-0.5))
			cells := metres / g.Resolution
			ended[int(y+cells*sin)*g.Width+int(x+cells*cos)]++
			for ; cells > 0; cells-- {
				reached[int(y+cells*sin)*g.Width+int(x+cells*cos)]++
			}
		}
	}
	g.Cells = make([]Cell, len(ended))
	for i := range g.Cells {
		switch {
		case ended[i] >= laserLeast && float64(ended[i]) > laserOccupied*float64(reached[i]):
			g.Cells[i] = Occupied
		case reached[i] > 0:
			g.Cells[i] = Free
		}
	}
}

func readScans(file io.Reader) ([]scan, error) {
	in := bufio.NewReader(file)
	var text io.Reader = in
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if text, err = gzip.NewReader(in); err != nil {
			return nil, err
		}
	}
	limited := &io.LimitedReader{R: text, N: maxLogBytes}
	var scans []scan
	lines := bufio.NewScanner(limited)
	for number := 1; lines.Scan() && limited.N > 0; number++ {
		words := strings.Fields(lines.Text())
		if len(words) == 0 || words[0] != "FLASER" {
			continue
		}
		s, ok := parseScan(words[1:])
		if !ok {
			return nil, fmt.Errorf("line %d: expected FLASER, a count, that many ranges in metres, then x, y and heading", number)
		}
		scans = append(scans, s)
	}
	switch {
	case limited.N == 0:
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", maxLogBytes>>20)
	case lines.Err() != nil:
		return nil, lines.Err()
	case len(scans) == 0:
		return nil, errors.New("it has no FLASER line; is it a CARMEN log?")
	}
	return scans, nil
}

func parseScan(words []string) (scan, bool) {
	if len(words) == 0 {
		return scan{}, false
	}
	n, err := strconv.Atoi(words[0])
	if err != nil || n < 2 || n > len(words)-4 {
		return scan{}, false
	}
	values := make([]float64, n+3)
	for i := range values {
		values[i], err = strconv.ParseFloat(words[1+i], 64)
		if err != nil || !(math.Abs(values[i]) < 1e6) || i < n && values[i] < 0 {
			return scan{}, false
		}
	}
	return scan{pose.Pose{X: values[n], Y: values[n+1], Yaw: values[n+2]}, values[:n]}, true
}
