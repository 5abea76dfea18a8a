package simulate

import (
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"
	"time"

	"rosar/internal/recording/bag"
	"rosar/internal/recording/source"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

// epoch is when every simulated bag starts: 2026-01-01 00:00 UTC.
const epoch = 1767225600 * int64(time.Second)

// encoderPeriod is the time between the encoder's readings.
const encoderPeriod = 2 * time.Millisecond

const roverFrame = "base_link"

var namespacePattern = regexp.MustCompile(`^(/[A-Za-z_]\w*)*$`)

// BagOptions says how a simulation is stored.
type BagOptions struct {
	bag.WriteOptions
	// Namespace holds the rig's topics, and is the prefix of its frames.
	Namespace string
}

// recorder writes what the nodes and the rover would publish.
type recorder struct {
	*run
	out       *bag.Writer
	namespace string // "" or /name
	frame     msg.ChirpFrame
	sent      uint64
	info      msg.RadarInfo
	informed  time.Duration // when info was last written
}

// Bag writes radar/chirps, radar/info, encoder/angle, /odom, /tf and /tf_static
// to a new bag.
func Bag(ctx context.Context, folder string, opts Options, storage BagOptions) error {
	namespace := strings.TrimSuffix("/"+strings.TrimPrefix(storage.Namespace, "/"), "/")
	if !namespacePattern.MatchString(namespace) {
		return fmt.Errorf("%q is not a ROS namespace; use letters, digits and _, such as /front", storage.Namespace)
	}
	setup, err := opts.Config.StreamSetup(opts.Truth.Radius)
	if err != nil {
		return err
	}
	r, err := start(opts, setup, epoch)
	if err != nil {
		return err
	}
	return bag.Write(folder, storage.WriteOptions, func(out *bag.Writer) error {
		rec := &recorder{run: r, out: out, namespace: namespace}
		rec.frame.Header.FrameID = rec.frameName("radar_base")
		if err := rec.latch(); err != nil {
			return err
		}
		return r.blocks(ctx, func(from, to time.Duration, block *sweep.Block) error {
			return errors.Join(rec.motion(from, to), rec.repeatInfo(to), rec.chirps(to, block))
		})
	})
}

func (r *recorder) topic(name string) string { return r.namespace + "/" + name }

func (r *recorder) frameName(name string) string {
	return path.Join(r.namespace, name)[min(len(r.namespace), 1):]
}

func transform(t time.Duration, parent, child string, p pose.Pose) msg.TransformStamped {
	return msg.NewTransform(epoch+int64(t), parent, child, mount.Level(p))
}

func (r *recorder) latch() error {
	r.info = msg.RadarInfo{Header: msg.Header{Stamp: epoch, FrameID: r.frame.Header.FrameID}, Config: r.Config.Text()}
	r.info.SetSetup(r.stated)
	arm := transform(0, r.frameName("radar_plate"), r.frameName("radar_antenna"), pose.Pose{X: r.stated.Rig.Radius})
	axis := transform(0, roverFrame, r.frame.Header.FrameID, r.Scene.Rover.Mount)
	return errors.Join(
		r.out.Latch(r.topic(source.InfoTopic), epoch, &r.info),
		r.out.Latch("/tf_static", epoch, &msg.TFMessage{Transforms: []msg.TransformStamped{axis, arm}}),
		r.odometry(0),
	)
}

func (r *recorder) repeatInfo(t time.Duration) error {
	if t-r.informed < msg.InfoPeriod {
		return nil
	}
	r.informed += msg.InfoPeriod
	return r.out.Latch(r.topic(source.InfoTopic), epoch+int64(t), &r.info)
}

// odometry writes the plate's angle and, if the rover has odometry, where it believes that it is.
func (r *recorder) odometry(t time.Duration) error {
	when, wheels := epoch+int64(t), r.Scene.Rover.Odometry
	plate := transform(t, r.frame.Header.FrameID, r.frameName("radar_plate"), pose.Pose{Yaw: r.reading(t)})
	if wheels.None {
		return r.out.Write("/tf", when, &msg.TFMessage{Transforms: []msg.TransformStamped{plate}})
	}
	reported := r.renderer.Odometry(t)
	odom := msg.Odometry{Header: msg.Header{FrameID: "odom"}, ChildFrameID: roverFrame}
	odom.SetStamped(pose.Stamped{Time: when, Pose: reported})
	speed, turnRate := r.Scene.Rover.Twist(t)
	odom.Twist.Linear.X, odom.Twist.Angular.Z = speed*(1+wheels.SpeedError), turnRate*(1+wheels.TurnError)
	tf := msg.TFMessage{Transforms: []msg.TransformStamped{transform(t, odom.Header.FrameID, odom.ChildFrameID, reported), plate}}
	return errors.Join(r.out.Write("/"+source.OdometryTopic, when, &odom), r.out.Write("/tf", when, &tf))
}

func (r *recorder) motion(from, to time.Duration) error {
	var readings []sweep.Reading
	for t := from; t < to; t += encoderPeriod {
		readings = append(readings, sweep.Reading{Time: epoch + int64(t), Angle: sweep.Wrap(r.reading(t))})
	}
	samples := msg.AngleSamples{Header: r.frame.Header, Measured: true}
	samples.SetReadings(readings)
	return errors.Join(r.out.Write(r.topic("encoder/angle"), epoch+int64(to), &samples), r.odometry(to))
}

func (r *recorder) chirps(to time.Duration, block *sweep.Block) error {
	if len(block.Chirps) == 0 {
		return nil
	}
	for i := range block.Chirps {
		block.Chirps[i].Angle = sweep.Wrap(block.Chirps[i].Angle)
	}
	r.frame.SetBlock(block)
	r.frame.FirstIndex = r.sent
	r.sent += uint64(len(block.Chirps))
	return r.out.Write(r.topic(source.ChirpsTopic), epoch+int64(to), &r.frame)
}
