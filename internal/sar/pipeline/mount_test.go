package pipeline

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// lastFrame images events, and returns the last frame's strongest place and its warnings.
func lastFrame(t *testing.T, frames *mount.Frames, events []stream.Event) (place pose.Pose, lost int, warnings string) {
	t.Helper()
	src := stream.Replay(stream.Traits{Timed: true, Frames: frames}, append([]stream.Event{{Setup: &paper}}, events...)...)
	err := Run(t.Context(), src, near(), weightfile.Stored, nil, func(f *Frame) error {
		peak := f.Peaks(1)[0]
		place.X, place.Y = pose.Pose{Yaw: peak.Azimuth}.Apply(peak.Range, 0)
		lost, warnings = f.Rotation.Lost, strings.Join(f.Warnings, "; ")
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return place, lost, warnings
}

func TestARigHungUpsideDownSeesTheMirrorImage(t *testing.T) {
	s := point(40, 0)
	s.Rover.Mount = pose.Pose{X: 0.25, Y: 0.1, Yaw: math.Pi / 2}
	s.Rover.Drive = []scene.Leg{{Speed: 0.2, TurnRate: 0.15}}
	renderer, err := scene.NewRenderer(s, paper.Rig, 1)
	if err != nil {
		t.Fatal(err)
	}
	var wheels []stream.Event
	for at := time.Duration(0); at <= 1100*time.Millisecond; at += 20 * time.Millisecond {
		wheels = append(wheels, stream.Event{Odometry: &pose.Stamped{Time: int64(at), Pose: renderer.Odometry(at)}})
	}
	block := renderer.Turns(scene.Spin{Timing: scene.StockTiming}, 1)
	end := time.Duration(block.Chirps[len(block.Chirps)-1].Time)
	want := renderer.Odometry(end).Compose(s.Rover.Mount).Inverse().Compose(pose.Pose{X: s.Reflectors[0].At.X, Y: s.Reflectors[0].At.Y})
	for i := range block.Chirps {
		block.Chirps[i].Angle *= -1
	}
	events := append(wheels, stream.Event{Block: block})

	var frames mount.Frames
	hung := mount.Transform{Translation: r3.Vec{X: 0.25, Y: 0.1}, Rotation: quat.Number{Imag: math.Sqrt2 / 2, Jmag: math.Sqrt2 / 2}}
	if err := frames.Add("base_link", "radar_base", hung); err != nil {
		t.Fatal(err)
	}
	got, _, warnings := lastFrame(t, &frames, events)
	if math.Hypot(got.X-want.X, got.Y+want.Y) > 0.02 || strings.Contains(warnings, "mount") {
		t.Errorf("the post is at %+v, want %+v mirrored; warnings: %s", got, want, warnings)
	}
	if _, _, warnings := lastFrame(t, nil, events); !strings.Contains(warnings, "the mount is not known") {
		t.Errorf("driving with no mount warns %q", warnings)
	}
}

func TestDroppedChirpsAreCountedAndThePlateIsNotBlamed(t *testing.T) {
	block := record(t, point(40, 0), scene.Spin{Timing: scene.StockTiming}, 1)
	part := func(from, to int) *sweep.Block {
		words := paper.Rig.ChirpWords()
		return &sweep.Block{Chirps: slices.Clone(block.Chirps[from:to]), IQ: block.IQ[from*words : to*words]}
	}
	_, lost, warnings := lastFrame(t, nil, []stream.Event{{Block: part(0, 250)}, {Block: part(600, len(block.Chirps)), Dropped: 350}})
	if lost != 350 || !strings.Contains(warnings, "overloaded") || strings.Contains(warnings, "RPM") {
		t.Errorf("%d chirps lost; warnings: %s", lost, warnings)
	}
}
