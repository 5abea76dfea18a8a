//go:build ros

package main

import (
	"errors"

	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/pipeline"
)

// publisher is a publisher with a message that is reused.
type publisher[T any, M rcl.Pointer[T]] struct {
	*rcl.Publisher[M]
	message T
}

func (o *publisher[T, M]) open(n *node.Node, topic string, qos rcl.QoS) (err error) {
	o.Publisher, err = rcl.NewPublisher[M](n.Node, topic, qos)
	return err
}

func (o *publisher[T, M]) send(message T) {
	o.message = message
	o.Publish(&o.message)
}

// outputs publishes frames.
type outputs struct {
	frame string

	grid    publisher[msg.OccupancyGrid, *msg.OccupancyGrid]
	picture publisher[msg.Image, *msg.Image]
	scan    publisher[msg.LaserScan, *msg.LaserScan]
	points  cloud
	movers  cloud
	journey journey
	stats   publisher[msg.ImagingStats, *msg.ImagingStats]
}

func newOutputs(n *node.Node, options pipeline.NodeSettings) (*outputs, error) {
	o := &outputs{frame: n.Frame(options.BaseFrame)}
	recent := rcl.QoS{Depth: 5}
	return o, errors.Join(
		o.grid.open(n, "sar/occupancy", rcl.Latched),
		o.picture.open(n, "sar/image", rcl.QoS{Depth: 2}),
		o.scan.open(n, "sar/scan", recent),
		o.points.open(n, "sar/points", recent, "x", "y", "z", "intensity"),
		o.movers.open(n, "sar/movers", recent, "x", "y", "z", "vx", "vy"),
		o.journey.open(n, n.Frame(options.OdomFrame)),
		o.stats.open(n, "sar/stats", rcl.QoS{}),
	)
}

func (o *outputs) publish(f *pipeline.Frame) {
	rot := f.Rotation
	header := msg.Header{Stamp: rot.End(), FrameID: o.frame}
	o.grid.send(msg.OccupancyGrid{Header: header, Data: f.Map.Cells, Info: msg.MapMetaData{
		MapLoadTime: header.Stamp, Resolution: float32(f.Map.Resolution), Width: uint32(f.Map.Size), Height: uint32(f.Map.Size),
		Origin: msg.Pose{Position: msg.Vector3{X: f.Map.Origin, Y: f.Map.Origin}, Orientation: msg.FromYaw(0)},
	}})

	step := f.Scan.AngleIncrement()
	o.scan.send(msg.LaserScan{
		Header: header, AngleMax: float32(step * float64(len(f.Scan.Ranges)-1)), AngleIncrement: float32(step),
		ScanTime: float32(rot.End()-rot.Start()) / 1e9, RangeMin: f.Scan.RangeMin, RangeMax: f.Scan.RangeMax, Ranges: f.Scan.Ranges,
	})

	for _, p := range f.Points {
		o.points.add(p.X, p.Y, 0, p.Intensity)
	}
	o.points.send(header)
	for _, m := range f.Movers {
		o.movers.add(float32(m.X), float32(m.Y), 0, float32(m.VX), float32(m.VY))
	}
	o.movers.send(header)

	size := f.Picture.Rect.Size()
	o.picture.send(msg.Image{
		Header: header, Width: uint32(size.X), Height: uint32(size.Y), Encoding: "mono8",
		Step: uint32(f.Picture.Stride), Data: f.Picture.Pix,
	})

	o.stats.send(msg.ImagingStats{
		Header: header, Rotation: uint64(f.Index), Method: string(f.Method), Motion: uint8(f.Motion), RPM: f.RPM(),
		Chirps: uint32(len(rot.Chirps)), ChirpsLost: uint32(rot.Lost), ChirpsFilled: uint32(rot.Filled), Coverage: rot.Coverage(),
		OccupiedCells: uint32(f.Occupied()), Entropy: f.Entropy,
		ImagingMs: f.ImagingTime.Seconds() * 1e3, TotalMs: f.TotalTime.Seconds() * 1e3, Warnings: f.Warnings,
	})

	// Last, so that the obstacles do not wait for the fused map to be drawn.
	o.journey.publish(f)
}

// dropped returns how many messages never reached the middleware.
func (o *outputs) dropped() uint64 {
	return o.grid.Dropped() + o.picture.Dropped() + o.scan.Dropped() + o.points.Dropped() + o.movers.Dropped() +
		o.stats.Dropped() + o.journey.dropped()
}
