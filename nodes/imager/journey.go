//go:build ros

package main

import (
	"errors"
	"math"

	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
)

const (
	// unmeasured is the variance of height, roll and pitch: the customary value for "ignore this".
	unmeasured = 1e6
	// pathStep is how far the rover goes, in metres, before its path gains a pose.
	pathStep = 0.05
	// maxPath keeps sar/path under 100 kB. At one turn a second it holds a quarter of an hour's driving.
	maxPath = 1000
)

// journey publishes what rotations add up to: the rover's pose, its path and the fused map.
type journey struct {
	frame string // the odometry's

	odometry publisher[msg.Odometry, *msg.Odometry]
	path     publisher[msg.Path, *msg.Path]
	fused    publisher[msg.OccupancyGrid, *msg.OccupancyGrid]
}

func (j *journey) open(n *node.Node, frame string) error {
	j.frame = frame
	return errors.Join(
		j.odometry.open(n, "sar/odom", rcl.QoS{}),
		j.path.open(n, "sar/path", rcl.Latched),
		j.fused.open(n, "sar/map", rcl.Latched),
	)
}

func (j *journey) publish(f *pipeline.Frame) {
	now := f.Odometry
	header := msg.Header{Stamp: f.Rotation.End(), FrameID: j.frame}
	place := msg.FromPlanar(now.Pose)
	j.odometry.send(msg.Odometry{
		Header: header, ChildFrameID: f.Mount.Rover, Pose: place, PoseCovariance: inSpace(now.Covariance),
		Twist:           msg.Twist{Linear: msg.Vector3{X: now.Twist.X, Y: now.Twist.Y}, Angular: msg.Vector3{Z: now.Twist.Yaw}},
		TwistCovariance: inSpace(now.TwistCovariance),
	})
	poses := j.path.message.Poses
	if now.Restarted {
		poses = poses[:0]
	}
	j.path.send(msg.Path{Header: header, Poses: extend(poses, msg.PoseStamped{Header: header, Pose: place})})
	j.fused.send(fusedMessage(header, f.Fused.Grid()))
}

func (j *journey) dropped() uint64 {
	return j.odometry.Dropped() + j.path.Dropped() + j.fused.Dropped()
}

// inSpace spreads a covariance of x, y and yaw over ROS's six axes.
func inSpace(planar egomotion.Covariance) (c [36]float64) {
	const size = 6
	for i := range size {
		c[i*size+i] = unmeasured
	}
	axes := [3]int{0, 1, 5}
	for i, row := range axes {
		for k, col := range axes {
			c[row*size+col] = planar[i][k]
		}
	}
	return c
}

// extend adds a pose to a path, unless the rover has hardly moved. A full path loses its oldest.
func extend(path []msg.PoseStamped, next msg.PoseStamped) []msg.PoseStamped {
	if len(path) > 0 {
		from, to := path[len(path)-1].Pose.Position, next.Pose.Position
		if math.Hypot(to.X-from.X, to.Y-from.Y) < pathStep {
			return path
		}
	}
	if len(path) == maxPath {
		path = append(path[:0], path[1:]...)
	}
	return append(path, next)
}

// nothingKnown stands for an empty map, which nav2 and rviz2 would reject.
var nothingKnown = []int8{occupancy.Unknown}

func fusedMessage(header msg.Header, g *mapping.Grid) msg.OccupancyGrid {
	m := msg.OccupancyGrid{Header: header, Data: g.Cells, Info: msg.MapMetaData{
		MapLoadTime: header.Stamp, Resolution: float32(g.Resolution), Width: uint32(g.Width), Height: uint32(g.Height),
		Origin: msg.Pose{Position: msg.Vector3{X: g.OriginX, Y: g.OriginY}, Orientation: msg.FromYaw(0)},
	}}
	if len(g.Cells) == 0 {
		m.Data, m.Info.Width, m.Info.Height = nothingKnown, 1, 1
	}
	return m
}
