package msg

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// convertAny runs the conversion that m has, if any, and returns its error's text.
func convertAny(m Message) string {
	var err error
	switch m := m.(type) {
	case *ChirpFrame:
		err = m.Block(new(sweep.Block))
	case *AngleSamples:
		_, err = m.AppendReadings(nil)
	case *RadarInfo:
		_, err = m.Setup()
	case *Odometry:
		_, err = m.Stamped()
	}
	if err == nil {
		return ""
	}
	return err.Error()
}

func testSetup() sensor.Setup {
	rig := sensor.Paper()
	rig.RangeBias, rig.Beam.FlatWidth, rig.Receivers, rig.Waveform.Windowed = 0.05, 1, 2, true
	rig.Channels = []sensor.Channel{{Left: 0.001, Up: 0.002, Correction: 1 + 2i}, {Left: -0.003, Correction: 1i}}
	return sensor.Setup{
		Rig:    rig,
		Angle:  sensor.AngleError{TimeOffset: 0.005, EccentricityCos: 0.01, EccentricitySin: -0.02},
		Timing: sensor.Timing{ChirpPeriod: 1250001 * time.Nanosecond, FramePeriod: 255 * time.Millisecond, ChirpsPerFrame: 200},
	}
}

func TestConversionsLoseNothing(t *testing.T) {
	block := sweep.Block{
		Chirps: []sweep.Chirp{{Time: 5e9, Angle: 1}, {Time: 5e9 + 7, Angle: 2, Slot: 1, Flaw: sweep.SamplesLost}},
		IQ:     []int16{1, 2, 3, 4},
	}
	var frame ChirpFrame
	frame.SetBlock(&block)
	gotBlock := sweep.Block{Chirps: make([]sweep.Chirp, 9), IQ: make([]int16, 18)}
	if err := frame.Block(&gotBlock); err != nil || !cmp.Equal(block, gotBlock) || frame.Header.Stamp != 5e9 || frame.TimeOffset[1] != 7 {
		t.Errorf("%+v became %+v, then %+v, %v", block, frame, gotBlock, err)
	}

	var info RadarInfo
	info.SetSetup(testSetup())
	if got, err := info.Setup(); err != nil || !got.Equal(testSetup()) {
		t.Errorf("the setup became %+v, %v", got, err)
	}

	at := pose.Stamped{Time: 3, Pose: pose.Pose{X: 1, Y: -2, Yaw: 2.5}}
	var odom Odometry
	odom.SetStamped(at)
	if got, err := odom.Stamped(); err != nil || !cmp.Equal(at, got, cmpopts.EquateApprox(0, 1e-12)) {
		t.Errorf("%v became %v, %v", at, got, err)
	}
	if got := (Quaternion{Z: math.Sqrt2 / 2, W: math.Sqrt2 / 2}).Yaw(); math.Abs(got-math.Pi/2) > 1e-12 {
		t.Errorf("a quarter turn to the left has the yaw %g", got)
	}
}

func TestAnglesThatAreNotNumbers(t *testing.T) {
	frame := ChirpFrame{TimeOffset: []int64{0}, Angle: []float64{math.NaN()}, Slot: []uint8{0}, Flaws: []uint8{0}, IQ: []int16{1, 2}}
	var block sweep.Block
	if err := frame.Block(&block); err != nil || block.Chirps[0] != (sweep.Chirp{Flaw: sweep.AngleUnknown}) {
		t.Errorf("got %+v, %v", block, err)
	}
	samples := AngleSamples{TimeOffset: []int64{0, 1}, Angle: []float64{math.Inf(1), 2}}
	if got, err := samples.AppendReadings(nil); err != nil || !cmp.Equal(got, []sweep.Reading{{Time: 1, Angle: 2}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestInconsistentMessagesAreRefused(t *testing.T) {
	info := func(spoil func(*RadarInfo)) *RadarInfo {
		m := new(RadarInfo)
		m.SetSetup(testSetup())
		spoil(m)
		return m
	}
	oneChirp := func(offset int64, iq ...int16) *ChirpFrame {
		return &ChirpFrame{TimeOffset: []int64{offset}, Angle: []float64{0}, Slot: []uint8{0}, Flaws: []uint8{0}, IQ: iq}
	}
	cases := []struct {
		name string
		m    Message
		want string
	}{
		{"chirps without angles", &ChirpFrame{TimeOffset: []int64{0}}, "0 angles"},
		{"samples without chirps", &ChirpFrame{IQ: []int16{1, 2}}, "2 iq values"},
		{"chirps without samples", oneChirp(0), "0 iq values"},
		{"an I without its Q", oneChirp(0, 1, 2, 3), "3 iq values"},
		{"absolute chirp times", oneChirp(1.7e18, 1, 2), "header.stamp"},
		{"angles without times", &AngleSamples{Angle: []float64{1}}, "0 times for 1 angles"},
		{"absolute angle times", &AngleSamples{TimeOffset: []int64{1.7e18}, Angle: []float64{1}}, "header.stamp"},
		{"uneven channel lists", info(func(m *RadarInfo) { m.ChannelUp = nil }), "channel lists"},
		{"a period of NaN", info(func(m *RadarInfo) { m.FramePeriod = math.NaN() }), "period of NaN"},
		{"a radius in millimetres", info(func(m *RadarInfo) { m.ArmRadius = 145 }), "metres"},
		{"no orientation", new(Odometry), "unit quaternion"},
		{"no position", &Odometry{Pose: Pose{Position: Vector3{X: math.NaN()}, Orientation: FromYaw(0)}}, "not finite"},
	}
	for _, c := range cases {
		if got := convertAny(c.m); !strings.Contains(got, c.want) {
			t.Errorf("%s: the error is %q, want %q in it", c.name, got, c.want)
		}
	}
}
