package score

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"rosar/internal/sar/mapping"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/weights"
	"rosar/internal/sim/scene"
)

// Bench is the imager with its settings.
type Bench struct {
	Settings pipeline.Settings
	Weights  weights.Source
	Cache    string // a folder for rendered samples, or ""
	Pictures string // a folder for a PNG of each scored rotation, or ""
}

// View is what the scored rotations showed.
type View struct {
	Scores
	Points []occupancy.Point // of the last
	Axis   pose.Pose         // where that was seen from
}

// Run calls each with every frame of a case.
func (b Bench) Run(ctx context.Context, c Case, each func(*pipeline.Frame) error) error {
	src, err := c.Open(b.Cache)
	if err != nil {
		return err
	}
	defer src.Close()
	b.Settings.Mount = mount.At(c.Scene.Rover.Mount)
	return pipeline.Run(ctx, src, b.Settings, b.Weights, nil, each)
}

// Score runs a case, and sums the scores of its rotations that count.
func (b Bench) Score(ctx context.Context, c Case) (View, error) {
	return b.scoreEach(ctx, c, func(*pipeline.Frame) {})
}

// ScoreDrive is [Bench.Score], and scores the poses and the fused map as well.
func (b Bench) ScoreDrive(ctx context.Context, c Case) (View, Drive, error) {
	b.Settings.Fused.Size = mapping.MaxSize
	logbook := NewLogbook(c.Truth())
	var fused *mapping.Mapper
	v, err := b.scoreEach(ctx, c, func(f *pipeline.Frame) {
		logbook.Note(f.Rotation.End(), f.Odometry)
		fused = f.Fused
	})
	if err != nil {
		return v, Drive{}, err
	}
	return v, logbook.Close(fused.Grid()), nil
}

// scoreEach also shows every frame to each, whether it counts or not.
func (b Bench) scoreEach(ctx context.Context, c Case, each func(*pipeline.Frame)) (View, error) {
	var v View
	scored := false
	err := b.Run(ctx, c, func(f *pipeline.Frame) error {
		each(f)
		if !f.Rotation.Whole || !c.Scored(f.Rotation.End()) {
			return nil
		}
		scored = true
		s, err := b.judge(c.Name, f, c.Truth())
		v.Add(s)
		v.Axis, v.Points = c.Truth().Axis(f.Rotation.End()), slices.Clone(f.Points)
		return err
	})
	if err == nil && !scored {
		err = errors.New("the rig gives no image in that time; it chirps too seldom, or turns too slowly")
	}
	if err != nil {
		return v, fmt.Errorf("%s: %w", c.Name, err)
	}
	return v, nil
}

// Recording scores every rotation of a recording from elsewhere.
func (b Bench) Recording(ctx context.Context, name string, src stream.Source, truth Truth) ([]Scores, error) {
	var all []Scores
	err := pipeline.Run(ctx, src, b.Settings, b.Weights, nil, func(f *pipeline.Frame) error {
		if t, way := truth.Time(f.Rotation.End()), truth.Scene.Rover.Route; t < 0 || way != nil && t > way.Duration() {
			return fmt.Errorf("rotation %d ends %v after the truth's start_ns, outside its path; is it the truth of this recording?", f.Index, t)
		}
		s, err := b.judge(name, f, truth)
		all = append(all, s)
		return err
	})
	return all, err
}

func (b Bench) judge(name string, f *pipeline.Frame, truth Truth) (Scores, error) {
	s := CompareFrame(f, truth)
	if b.Pictures == "" {
		return s, nil
	}
	return s, WritePicture(filepath.Join(b.Pictures, fmt.Sprintf("%s-%03d.png", name, f.Index)), f, truth)
}

// CompareFrame scores all that was made of a rotation.
func CompareFrame(f *pipeline.Frame, truth Truth) Scores {
	s := Compare(f.Map, truth, f.Rotation.End())
	s.Movers = CompareMovers(f.Movers, truth.People(f.Rotation.End()))
	return s
}

// Noise counts the cells that could be occupied over some rotations in empty
// space, and those that were.
func (b Bench) Noise(ctx context.Context, setup sensor.Setup, turns int, seed uint64) (Count, error) {
	c := NewCase("noise", scene.Empty(), setup, seed)
	c.Duration = time.Duration(turns) * c.spin().Period()
	b.Cache = "" // noise is made faster than it is read
	var count Count
	err := b.Run(ctx, c, func(f *pipeline.Frame) error {
		inner, outer := float64(f.Scan.RangeMin)/f.Map.Resolution, float64(f.Scan.RangeMax)/f.Map.Resolution
		count = count.Plus(Count{Hits: f.Occupied(), Total: int(math.Pi * max(0, outer*outer-inner*inner))})
		return nil
	})
	return count, err
}
