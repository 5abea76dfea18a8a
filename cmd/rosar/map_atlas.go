package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/tool/report"
)

// atlas collects the maps of one recording. Mostly there is one. It writes each that ends, and keeps only the largest in memory.
type atlas struct {
	dir   string
	path  []report.Waypoint
	fused *mapping.Mapper

	ended   int // maps
	first   int // rotation of the map in progress
	largest part
}

// part is a map, and the rotations that it was made of.
type part struct {
	grid       mapping.Grid
	first, end int
}

func (a *atlas) folder(number int) string { return filepath.Join(a.dir, fmt.Sprint("part-", number)) }

func (a *atlas) add(f *pipeline.Frame) (err error) {
	if f.Odometry.Map > a.ended {
		err = a.file(f.Fused.Ended())
	}
	a.fused = f.Fused
	a.path = append(a.path, report.Waypoint{
		Stamped: pose.Stamped{Time: f.Rotation.End(), Pose: f.Odometry.Axis}, UpsideDown: f.Mount.UpsideDown, Lost: f.Odometry.Lost,
	})
	return err
}

// file writes one of several maps, which has just ended.
func (a *atlas) file(g *mapping.Grid) error {
	own := a.path[a.first:]
	if len(own) > a.largest.end-a.largest.first {
		cells := append(a.largest.grid.Cells[:0], g.Cells...)
		a.largest = part{*g, a.first, len(a.path)}
		a.largest.grid.Cells = cells
	}
	a.ended, a.first = a.ended+1, len(a.path)
	return report.WriteDrive(a.folder(a.ended), g, own, own)
}

// close writes the last map and the largest, and says what the user should know of them.
func (a *atlas) close(notify func(string)) error {
	if a.ended == 0 {
		a.largest = part{*a.fused.Grid(), 0, len(a.path)}
	} else if err := a.file(a.fused.Grid()); err != nil {
		return err
	}
	best := &a.largest
	if err := report.WriteDrive(a.dir, &best.grid, a.path, a.path[best.first:best.end]); err != nil {
		return err
	}
	if a.ended > 0 {
		notify(fmt.Sprintf("the recording gave %d maps, in %s to %s; the one in %s is of rotations %d to %d, "+
			"and the other lines of its trajectory.tum may be off against it",
			a.ended, a.folder(1), a.folder(a.ended), a.dir, best.first, best.end-1))
	}
	if _, absent := os.Stat(a.folder(a.ended + 1)); absent == nil {
		notify(fmt.Sprintf("%s and later parts are from an earlier run", a.folder(a.ended+1)))
	}
	lost := 0
	for _, p := range a.path {
		if p.Lost {
			lost++
		}
	}
	if lost > 0 {
		notify(fmt.Sprintf("track was lost in %d of %d rotations; they are not in the map, and their poses are guesses", lost, len(a.path)))
	}
	if !slices.Contains(best.grid.Cells, occupancy.Occupied) {
		notify("the map holds no obstacle; rosar image shows what each rotation saw")
	}
	return nil
}
