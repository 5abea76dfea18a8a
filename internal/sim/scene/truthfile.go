package scene

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/goccy/go-yaml/ast"

	"rosar/internal/sar/pose"
	"rosar/internal/sim/route"
)

// LoadTruth reads a truth file, which says what a bag from elsewhere shows. It
// returns the stamp of the scene's time 0. The scene's base_link is the axis.
func LoadTruth(path string) (s *Scene, epoch int64, err error) {
	root, err := loadDocument(path)
	if err == nil {
		s, epoch, err = readTruth(root)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("truth file %s: %w", path, err)
	}
	return s, epoch, nil
}

func readTruth(root ast.Node) (s *Scene, epoch int64, err error) {
	s = Bare()
	var faces []Wall
	err = fields{
		"antenna_height": number(&s.Height),
		"start_ns": func(n ast.Node) (err error) {
			if epoch, err = strconv.ParseInt(n.GetToken().Value, 10, 64); err != nil {
				return complain(n, "start_ns is a whole number of nanoseconds")
			}
			return nil
		},
		"faces": each(&faces, face),
		"posts": each(&s.Reflectors, reflector),
		"people": each(&s.People, func(p *Person) reader {
			return fields{"start": point(&p.At), "velocity": point(&p.Velocity)}.reader("start")
		}),
		"path": timedPath(&s.Rover.Route),
	}.reader("antenna_height", "start_ns", "faces", "path")(root)
	if err != nil {
		return nil, 0, err
	}
	// The faces of a box follow each other, and become one polygon.
	for _, f := range faces {
		last := len(s.Walls) - 1
		if last >= 0 && f.Closed && s.Walls[last].continuedBy(f) {
			s.Walls[last].Points = append(s.Walls[last].Points, f.Points[1:]...)
		} else {
			s.Walls = append(s.Walls, f)
		}
	}
	return s, epoch, s.Validate()
}

func (w *Wall) continuedBy(next Wall) bool {
	end := w.Points[len(w.Points)-1]
	alike := w.Closed && w.Material == next.Material && w.Bottom == next.Bottom && w.Top == next.Top
	return alike && end != w.Points[0] && end == next.Points[0]
}

func face(w *Wall) reader {
	return func(n ast.Node) error {
		var kind string
		keys := surface(w)
		keys["kind"], keys["points"] = words(&kind), each(&w.Points, point)
		if err := keys.reader("kind", "points", "top")(n); err != nil {
			return err
		}
		w.Closed = kind == "box" || kind == "low" || kind == "overhead"
		w.Glazed = w.Glazed || kind == "glass"
		if len(w.Points) < 2 || !w.Closed && kind != "wall" && kind != "glass" {
			return complain(n, "a face has two points, and its kind is wall, glass, box, low or overhead")
		}
		return nil
	}
}

func timedPath(dst **route.Route) reader {
	type row struct {
		seconds float64
		pose.Pose
	}
	return func(n ast.Node) error {
		var rows []row
		read := func(r *row) reader { return numbers("[seconds, x, y, heading]", &r.seconds, &r.X, &r.Y, &r.Yaw) }
		if err := each(&rows, read)(n); err != nil {
			return err
		}
		if len(rows) < 2 || !(rows[1].seconds >= route.Step.Seconds() && rows[len(rows)-1].seconds <= route.MaxDuration.Seconds()) {
			return complain(n, "a path has two rows or more, at least %v apart and over at most %v", route.Step, route.MaxDuration)
		}
		period := rows[len(rows)-1].seconds / float64(len(rows)-1)
		var poses []pose.Pose
		for i, r := range rows {
			if !(math.Abs(r.seconds-float64(i)*period) < 1e-3 && math.Abs(r.X)+math.Abs(r.Y)+math.Abs(r.Yaw) < 1e6) {
				return complain(n, "row %d of the path is out of step or not finite; its times must rise evenly from 0", i+1)
			}
			poses = append(poses, r.Pose)
		}
		*dst = route.Timed(poses, time.Duration(period*float64(time.Second)))
		return nil
	}
}
