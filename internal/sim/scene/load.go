package scene

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"rosar/config/scenes"
	"rosar/internal/recording/textfile"
	"rosar/internal/sar/pose"
)

const (
	// Format is the newest version of the scene file that this package reads.
	Format = 1
	// MaxFileSize is in bytes.
	MaxFileSize = 256 << 10
)

// Shipped returns the names of the built-in scenes, sorted.
func Shipped() []string {
	names, _ := fs.Glob(scenes.Files, "*.yaml") // fails only for a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}

// Load returns the built-in scene of that name, or the [Random] room for
// "random:SEED", or else reads a file.
func Load(nameOrPath string) (*Scene, error) {
	if digits, ok := strings.CutPrefix(nameOrPath, "random:"); ok {
		seed, err := strconv.ParseUint(digits, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("scene %q: the seed must be a whole number, as in random:7", nameOrPath)
		}
		return Random(seed), nil
	}
	raw, err := scenes.Files.ReadFile(nameOrPath + ".yaml")
	text := string(raw)
	if err != nil {
		text, err = textfile.Read(nameOrPath, MaxFileSize)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("scene %q is not built in (%s, random:SEED): %w", nameOrPath, strings.Join(Shipped(), ", "), err)
	}
	if err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	s, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("scene %s: %w", nameOrPath, err)
	}
	return s, nil
}

// Parse reads the text of a scene file. What it leaves out is as in [Empty].
func Parse(text string) (*Scene, error) {
	root, err := document(text)
	if err != nil {
		return nil, err
	}
	s := Empty()
	err = fields{
		"format":      format,
		"description": words(&s.Description),
		"reflectors":  each(&s.Reflectors, reflector),
		"walls":       each(&s.Walls, wall(false)),
		"polygons":    each(&s.Walls, wall(true)),
		"rover":       rover(&s.Rover),
		"radar": fields{
			"gain":    number(&s.Radar.Gain),
			"noise":   number(&s.Radar.Noise),
			"filter":  boolean(&s.Radar.Filter),
			"leakage": each(&s.Radar.Leakage, leak),
		}.reader(),
	}.reader()(root)
	if err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return s, nil
}

func format(n ast.Node) error {
	var version float64
	if err := number(&version)(n); err != nil {
		return err
	}
	if version != Format {
		return complain(n, "the file has format %g and this rosar reads format %d; a newer file needs a newer rosar", version, Format)
	}
	return nil
}

func reflector(r *Reflector) reader {
	return fields{"at": point(&r.At), "rcs_db": number(&r.RCS)}.reader("at")
}

func leak(l *Leak) reader {
	return fields{"distance": number(&l.Distance), "amplitude": number(&l.Amplitude)}.reader("distance", "amplitude")
}

func wall(closed bool) func(*Wall) reader {
	return func(w *Wall) reader {
		w.Closed, w.Material = closed, Rough
		// The material comes first, so that the other keys adjust it.
		return fields{
			"material":       material(&w.Material),
			"points":         each(&w.Points, point),
			"backscatter_db": number(&w.Backscatter),
			"reflection":     number(&w.Reflection),
		}.reader("points")
	}
}

func material(m *Material) reader {
	return func(n ast.Node) error {
		var name string
		if err := words(&name)(n); err != nil {
			return err
		}
		named, ok := map[string]Material{"rough": Rough, "mirror": Mirror}[name]
		if !ok {
			return complain(n, "unknown material %q; use rough or mirror", name)
		}
		*m = named
		return nil
	}
}

func rover(r *Rover) reader {
	return fields{
		"start":      placement(&r.Start),
		"mount":      placement(&r.Mount),
		"reflectors": each(&r.Reflectors, reflector),
		"drive": each(&r.Drive, func(l *Leg) reader {
			return fields{"seconds": number(&l.Seconds), "speed": number(&l.Speed), "turn_rate": number(&l.TurnRate)}.reader()
		}),
		"odometry": fields{
			"speed_error": number(&r.Odometry.SpeedError),
			"turn_error":  number(&r.Odometry.TurnError),
			"noise":       number(&r.Odometry.Noise),
		}.reader(),
	}.reader()
}

func placement(p *pose.Pose) reader {
	return func(n ast.Node) error {
		var at Point
		var degrees float64
		err := fields{"at": point(&at), "yaw_deg": number(&degrees)}.reader()(n)
		*p = pose.Pose{X: at.X, Y: at.Y, Yaw: degrees * math.Pi / 180}
		return err
	}
}

func point(p *Point) reader {
	return func(n ast.Node) error {
		var xy []float64
		if err := each(&xy, number)(n); err != nil {
			return err
		}
		if len(xy) != 2 {
			return complain(n, "a point is [x, y], with decimal points and not commas; this one has %d numbers", len(xy))
		}
		*p = Point{xy[0], xy[1]}
		return nil
	}
}
