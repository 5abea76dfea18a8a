//go:build ros

package main

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/ros/msg"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
)

func TestTheOdometrysTransformContradictsNoOther(t *testing.T) {
	const own, rover = "m/sar_odom", "base_link"
	const auto, always = pipeline.TransformAuto, pipeline.TransformAlways
	link := func(parent, child string, x, y, yaw float64) msg.TransformStamped {
		return msg.NewTransform(7, parent, child, mount.Level(pose.Pose{X: x, Y: y, Yaw: yaw}))
	}
	from := func(parent, child string) msg.TransformStamped { return link(parent, child, 0, 0, 0) }
	forward, hung := link(own, rover, 2, 1, math.Pi/2), link(rover, own, -1, 2, -math.Pi/2)
	axle := link("axle", rover, 0.5, 0, 0)
	for name, c := range map[string]struct {
		policy              string
		wheels              bool
		static, heard, want msg.TransformStamped
	}{
		"alone":                  {policy: auto, want: forward},
		"never":                  {policy: pipeline.TransformNever},
		"wheels":                 {policy: auto, wheels: true},
		"a filter":               {policy: auto, heard: from("odom", "/base_link")},
		"a filter, and always":   {policy: always, heard: from("odom", rover), want: hung},
		"under slam_toolbox":     {policy: auto, heard: from("map", own), want: forward},
		"a URDF's root":          {policy: auto, static: axle, want: link(own, "axle", 2, 0.5, math.Pi/2)},
		"a filter on that root":  {policy: auto, static: axle, heard: from("odom", "axle")},
		"a recording of itself":  {policy: always, heard: from(own, rover)},
		"the first of two rigs":  {policy: auto, heard: from("z/sar_odom", rover), want: forward},
		"the second of two rigs": {policy: always, heard: from("a/sar_odom", rover), want: hung},
	} {
		m := moving{frame: own, policy: c.policy, wheels: c.wheels, parents: map[string]string{}}
		var static mount.Tree
		if c.static.ChildFrameID != "" {
			if err := c.static.AddTo(&static); err != nil {
				t.Fatal(err)
			}
		}
		m.hear(c.heard)
		for range 2 { // the second time, its own has come back
			got, _ := m.link(&static, rover, pose.Stamped{Time: 7, Pose: pose.Pose{X: 2, Y: 1, Yaw: math.Pi / 2}})
			if diff := cmp.Diff(c.want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
			m.hear(got)
		}
	}
}

func TestJourneyMessages(t *testing.T) {
	c := inSpace(egomotion.Covariance{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}})
	if got := []float64{c[0], c[1], c[5], c[7], c[11], c[14], c[30], c[35]}; !cmp.Equal(got, []float64{1, 2, 3, 4, 5, unmeasured, 3, 6}) {
		t.Errorf("covariance %v", c)
	}
	var path []msg.PoseStamped
	for i := range 4 * maxPath { // every pose twice
		path = extend(path, msg.PoseStamped{Pose: msg.FromPlanar(pose.Pose{X: float64(i / 2)})})
	}
	if len(path) != maxPath || path[0].Pose.Position.X != maxPath {
		t.Errorf("%d poses, from %v", len(path), path[0])
	}
	if m := fusedMessage(msg.Header{}, &mapping.Grid{Resolution: 0.05}); m.Info.Width*m.Info.Height != 1 || !cmp.Equal(m.Data, []int8{-1}) {
		t.Errorf("an empty map is sent as %+v", m)
	}
}
