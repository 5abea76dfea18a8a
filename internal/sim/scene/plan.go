package scene

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"rosar/internal/recording/textfile"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/floorplan"
)

// postRCS is the cross-section in dBsm that a speck on a floor plan gets: a chair's leg.
const postRCS = -22

// FromPlan returns a [Bare] scene with plasterboard walls where a grid is occupied, and the rover where there is room.
func FromPlan(g *floorplan.Grid) (*Scene, error) {
	s := Bare()
	start, err := s.addPlan(g, Wall{Top: Ceiling, Material: Plasterboard})
	s.Rover.Start = pose.Pose{X: start.X, Y: start.Y}
	return s, err
}

// addPlan adds walls that are made like a sample, and returns a place for the rover.
func (s *Scene) addPlan(g *floorplan.Grid, like Wall) (Point, error) {
	outline, err := g.Outline()
	if err != nil {
		return Point{}, err
	}
	start, ok := g.Start()
	switch {
	case !ok:
		return Point{}, errors.New("the map has no free square of 0.6 m for the rover; check its negate, thresholds and resolution")
	case len(outline.Walls)+len(outline.Posts) == 0:
		return Point{}, errors.New("the map has nothing occupied beside free space; check its negate, thresholds and mode")
	}
	for _, ends := range outline.Walls {
		like.Points = []Point{Point(ends[0]), Point(ends[1])}
		s.Walls = append(s.Walls, like)
	}
	for _, at := range outline.Posts {
		s.Reflectors = append(s.Reflectors, Reflector{Point(at), postRCS})
	}
	return Point(start), nil
}

// readPlan reads a map.yaml as a whole scene.
func readPlan(root ast.Node, folder string) (*Scene, error) {
	g, err := readGrid(root, folder)
	if err != nil {
		return nil, err
	}
	s, err := FromPlan(g)
	s.Description = "A floor plan"
	return s, err
}

// plan reads the key of a scene file that names a map.yaml.
func (f *file) plan(n ast.Node) error {
	var path string
	like := Wall{Top: Ceiling, Material: Plasterboard}
	keys := surface(&like)
	keys["map"] = words(&path)
	if err := keys.reader("map")(n); err != nil {
		return err
	}
	path = beside(f.folder, path)
	g, err := loadGrid(path)
	if err != nil {
		return fmt.Errorf("plan %s: %w", path, err)
	}
	start, err := f.addPlan(g, like)
	f.planStart = &start
	return err
}

func beside(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

func loadGrid(path string) (*floorplan.Grid, error) {
	root, err := loadDocument(path)
	if err != nil {
		return nil, err
	}
	return readGrid(root, filepath.Dir(path))
}

func loadDocument(path string) (ast.Node, error) {
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return document(text)
}

func readGrid(root ast.Node, folder string) (*floorplan.Grid, error) {
	m, mode := floorplan.Map{}, string(floorplan.Trinary)
	keys := fields{
		"image":           words(&m.Image),
		"mode":            words(&mode),
		"resolution":      number(&m.Resolution),
		"origin":          numbers("an origin [x, y, yaw]", &m.Origin.X, &m.Origin.Y, &m.Origin.Yaw),
		"occupied_thresh": number(&m.Occupied),
		"free_thresh":     number(&m.Free),
		"negate": func(n ast.Node) error {
			word := strings.ToLower(n.GetToken().Value)
			m.Negate = slices.Contains([]string{"1", "true", "yes", "on"}, word)
			if !m.Negate && !slices.Contains([]string{"0", "false", "no", "off"}, word) {
				return complain(n, "negate is 0 or 1, and not %q", word)
			}
			return nil
		},
	}
	// Like nav2, pass over the keys that other tools add.
	if mapping, ok := root.(*ast.MappingNode); ok {
		unknown := func(pair *ast.MappingValueNode) bool { return keys[pair.Key.GetToken().Value] == nil }
		mapping.Values = slices.DeleteFunc(mapping.Values, unknown)
	}
	if err := keys.reader("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")(root); err != nil {
		return nil, err
	}
	m.Image, m.Mode = beside(folder, m.Image), floorplan.Mode(strings.ToLower(mode))
	return m.Load()
}
