package scene

import (
	"maps"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
	"rosar/internal/sim/route"
)

// Limits of the rover and of a person on a route, unless the file gives others.
var (
	RoverPace  = route.Options{Speed: 0.5, Acceleration: 0.5, TurnRate: 0.8}
	personPace = route.Options{Speed: 1.2, Acceleration: 1.5, TurnRate: 3}
)

var (
	flatMaterials = map[string]Material{"rough": Rough, "mirror": Mirror}
	materials     = map[string]Material{
		"plasterboard": Plasterboard, "brick": Brick, "concrete": Concrete, "wood": Wood, "glass": Glass, "metal": Metal,
		"upholstery": Upholstery,
	}
)

// furnitureHeight is the top of a polygon that gives none, in metres.
const furnitureHeight = 0.8

// file reads a scene file. Format 1 describes flat walls in an [Empty] world, and
// format 2 upright ones in a [Bare] one.
type file struct {
	*Scene
	format    float64
	folder    string
	planStart *Point // where a floor plan has room for the rover
}

func readScene(root ast.Node, folder string) (*Scene, error) {
	f := file{Scene: Empty(), format: 1, folder: folder}
	if n := lookup(root, "format"); n != nil {
		if err := number(&f.format)(n); err != nil {
			return nil, err
		}
		if f.format != 1 && f.format != Format {
			return nil, complain(n, "the file has format %g and this rosar reads 1 and %d; a newer file needs a newer rosar", f.format, Format)
		}
	}
	if f.format == Format {
		f.Scene = Bare()
	}
	err := f.since2(fields{
		"format":      number(&f.format),
		"description": words(&f.Description),
		"reflectors":  each(&f.Reflectors, reflector),
		"walls":       each(&f.Walls, f.wall(Wall{Top: Ceiling, Material: Plasterboard})),
		"polygons":    each(&f.Walls, f.wall(Wall{Closed: true, Top: furnitureHeight, Material: Upholstery})),
		"rover":       f.rover,
		"radar":       f.radar,
	}, fields{
		"antenna_height": number(&f.Height),
		"floor":          orNone(func() { f.Floor = nil }, f.floor),
		"plan":           f.plan,
		"people":         each(&f.People, person),
	})(root)
	if f.planStart != nil && lookup(lookup(root, "rover"), "start") == nil {
		f.Rover.Start = pose.Pose{X: f.planStart.X, Y: f.planStart.Y}
	}
	return f.Scene, err
}

// since2 reads a mapping, some of whose keys came with format 2.
func (f *file) since2(always, newer fields, required ...string) reader {
	if f.format == Format {
		maps.Copy(always, newer)
		return always.reader(required...)
	}
	return func(n ast.Node) error {
		for _, key := range slices.Sorted(maps.Keys(newer)) {
			if value := lookup(n, key); value != nil {
				return complain(value, "the key %q needs `format: 2` in the file", key)
			}
		}
		return always.reader(required...)(n)
	}
}

func (f *file) floor(n ast.Node) error {
	return fields{"sigma0_db": number(&f.Floor.Backscatter), "reflection": number(&f.Floor.Reflection)}.reader()(n)
}

func point(p *Point) reader { return numbers("a point [x, y]", &p.X, &p.Y) }

func reflector(r *Reflector) reader {
	return fields{"at": point(&r.At), "rcs_db": number(&r.RCS)}.reader("at")
}

func (f *file) wall(usual Wall) func(*Wall) reader {
	return func(w *Wall) reader {
		*w = usual
		if f.format == Format {
			keys := surface(w)
			keys["points"] = each(&w.Points, point)
			return keys.reader("points")
		}
		w.Top, w.Material = 0, Rough
		return f.since2(fields{
			"material":       material(&w.Material, flatMaterials),
			"points":         each(&w.Points, point),
			"backscatter_db": number(&w.Backscatter),
			"reflection":     number(&w.Reflection),
		}, fields{"bottom": nil, "top": nil, "sigma0_db": nil, "transmission": nil}, "points")
	}
}

// surface returns the keys that say what an upright wall is made of, and how high.
func surface(w *Wall) fields {
	return fields{
		"material":     material(&w.Material, materials),
		"sigma0_db":    number(&w.Backscatter),
		"reflection":   number(&w.Reflection),
		"transmission": number(&w.Transmission),
		"bottom":       number(&w.Bottom),
		"top": func(n ast.Node) error {
			if err := number(&w.Top)(n); err != nil || w.Top != 0 {
				return err
			}
			return complain(n, "top is 0; it must lie above the bottom")
		},
	}
}

func material(m *Material, known map[string]Material) reader {
	return func(n ast.Node) error {
		var name string
		if err := words(&name)(n); err != nil {
			return err
		}
		named, ok := known[strings.ToLower(name)]
		if !ok {
			list := func(m map[string]Material) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }
			return complain(n, "unknown material %q; format 1 has %s, and format 2 has %s", name, list(flatMaterials), list(materials))
		}
		*m = named
		return nil
	}
}

func person(p *Person) reader {
	return func(n ast.Node) error {
		if (lookup(n, "route") == nil) == (lookup(n, "at") == nil) || lookup(n, "route") != nil && lookup(n, "velocity") != nil {
			return complain(n, "a person has either `at`, perhaps with `velocity`, or a `route`")
		}
		return fields{"at": point(&p.At), "velocity": point(&p.Velocity), "route": waypoints(&p.Route, personPace)}.reader()(n)
	}
}

func waypoints(dst **route.Route, pace route.Options) reader {
	return func(n ast.Node) error {
		var points []Point
		err := fields{
			"points": each(&points, point), "speed": number(&pace.Speed), "acceleration": number(&pace.Acceleration),
			"turn_rate": number(&pace.TurnRate), "wait": number(&pace.Wait), "loop": boolean(&pace.Loop),
		}.reader("points")(n)
		if err != nil {
			return err
		}
		if *dst, err = Through(points, pace); err != nil {
			return complain(n, "%v", err)
		}
		return nil
	}
}

// Through returns the smooth route past some waypoints.
func Through(waypoints []Point, pace route.Options) (*route.Route, error) {
	var c checker
	var points []r2.Vec
	for _, p := range waypoints {
		c.point("a waypoint", p)
		points = append(points, r2.Vec(p))
	}
	c.within("a route's speed in m/s", pace.Speed, 0, 10)
	if c.err != nil {
		return nil, c.err
	}
	return route.Through(points, pace)
}

func (f *file) rover(n ast.Node) error {
	r := &f.Rover
	odometry := fields{
		"speed_error": number(&r.Odometry.SpeedError),
		"turn_error":  number(&r.Odometry.TurnError),
		"noise":       number(&r.Odometry.Noise),
	}.reader()
	if start := lookup(n, "start"); start != nil && lookup(n, "route") != nil {
		return complain(start, "a route starts at its first point; remove `start`")
	}
	return f.since2(fields{
		"start":      placement(&r.Start),
		"mount":      placement(&r.Mount),
		"reflectors": each(&r.Reflectors, reflector),
		"drive": each(&r.Drive, func(l *Leg) reader {
			return fields{"seconds": number(&l.Seconds), "speed": number(&l.Speed), "turn_rate": number(&l.TurnRate)}.reader()
		}),
		"odometry": orNone(func() { r.Odometry.None = true }, odometry),
	}, fields{
		"route":         waypoints(&r.Route, RoverPace),
		"shake":         number(&r.Shake),
		"shakes_parked": boolean(&r.ShakesParked),
	})(n)
}

func placement(p *pose.Pose) reader {
	return fields{"at": numbers("a point [x, y]", &p.X, &p.Y), "yaw_deg": degrees(&p.Yaw)}.reader()
}

func (f *file) radar(n ast.Node) error {
	r := &f.Radar
	return f.since2(fields{
		"gain":   number(&r.Gain),
		"noise":  number(&r.Noise),
		"filter": boolean(&r.Filter),
		"leakage": replace(&r.Leakage, func(l *Leak) reader {
			return fields{"distance": number(&l.Distance), "amplitude": number(&l.Amplitude)}.reader("distance", "amplitude")
		}),
	}, fields{
		"spurs": replace(&r.Spurs, func(s *Spur) reader {
			return fields{"frequency": number(&s.Frequency), "level_db": number(&s.Level)}.reader("frequency", "level_db")
		}),
		"beam_exponent":      number(&r.BeamExponent),
		"ghost":              number(&r.Ghost),
		"gain_mismatch_db":   number(&r.GainMismatch),
		"phase_mismatch_deg": degrees(&r.PhaseMismatch),
		"drift_deg":          degrees(&r.Drift),
		"ripple":             number(&r.Ripple),
		"angle_error_deg":    degrees(&r.AngleError),
		"angle_jitter_deg":   degrees(&r.AngleJitter),
		"upside_down":        boolean(&r.UpsideDown),
	})(n)
}
