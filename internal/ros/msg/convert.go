package msg

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// SetBlock copies b into m and stamps m with the first chirp's time. It leaves
// the frame and FirstIndex alone.
func (m *ChirpFrame) SetBlock(b *sweep.Block) {
	m.TimeOffset, m.Angle, m.Slot, m.Flaws = m.TimeOffset[:0], m.Angle[:0], m.Slot[:0], m.Flaws[:0]
	for _, c := range b.Chirps {
		m.Header.Stamp = b.Chirps[0].Time
		m.TimeOffset = append(m.TimeOffset, c.Time-m.Header.Stamp)
		m.Angle = append(m.Angle, c.Angle)
		m.Slot = append(m.Slot, c.Slot)
		m.Flaws = append(m.Flaws, uint8(c.Flaw))
	}
	m.IQ = append(m.IQ[:0], b.IQ...)
}

// Block copies m into dst, reusing its memory. A chirp whose angle is not a
// finite number gets the flaw [sweep.AngleUnknown]. Whether the number of
// samples suits the rig is for the caller to check.
func (m *ChirpFrame) Block(dst *sweep.Block) error {
	n := len(m.TimeOffset)
	if len(m.Angle) != n || len(m.Slot) != n || len(m.Flaws) != n {
		return fmt.Errorf("a ChirpFrame has %d times, %d angles, %d slots and %d flaws; it needs one of each for every chirp",
			n, len(m.Angle), len(m.Slot), len(m.Flaws))
	}
	if (n == 0) != (len(m.IQ) == 0) || n > 0 && len(m.IQ)%(2*n) != 0 {
		return fmt.Errorf("a ChirpFrame has %d iq values, which do not divide into %d chirps of I and Q pairs", len(m.IQ), n)
	}
	if err := checkOffsets("a ChirpFrame", m.TimeOffset); err != nil {
		return err
	}
	dst.Reset()
	for i, offset := range m.TimeOffset {
		c := sweep.Chirp{Time: m.Header.Stamp + offset, Angle: m.Angle[i], Slot: m.Slot[i], Flaw: sweep.Flaw(m.Flaws[i])}
		if !finite(c.Angle) {
			c.Angle, c.Flaw = 0, c.Flaw|sweep.AngleUnknown
		}
		dst.Chirps = append(dst.Chirps, c)
	}
	dst.IQ = append(dst.IQ, m.IQ...)
	return nil
}

// InfoPeriod is how often radar/info is repeated, for recordings and replays that begin late.
const InfoPeriod = time.Second

// ChirpSequence finds the chirps that are missing from a run of ChirpFrames. The zero value is ready.
type ChirpSequence struct {
	next    uint64
	started bool
}

// Dropped returns how many chirps were sent between the frame before and m. An index that goes back is a radar or a bag that
// has started again.
func (s *ChirpSequence) Dropped(m *ChirpFrame) int {
	dropped := 0
	if s.started && m.FirstIndex > s.next {
		dropped = int(min(m.FirstIndex-s.next, math.MaxInt32))
	}
	s.next = m.FirstIndex + uint64(len(m.Angle))
	s.started = true
	return dropped
}

// SetReadings copies readings into m and stamps m with the first one's time.
// It leaves the frame and Measured alone.
func (m *AngleSamples) SetReadings(readings []sweep.Reading) {
	m.TimeOffset, m.Angle = m.TimeOffset[:0], m.Angle[:0]
	for _, r := range readings {
		m.Header.Stamp = readings[0].Time
		m.TimeOffset = append(m.TimeOffset, r.Time-m.Header.Stamp)
		m.Angle = append(m.Angle, r.Angle)
	}
}

// AppendReadings appends m's readings to dst, but for those whose angle is not
// a finite number.
func (m *AngleSamples) AppendReadings(dst []sweep.Reading) ([]sweep.Reading, error) {
	if len(m.Angle) != len(m.TimeOffset) {
		return dst, fmt.Errorf("an AngleSamples has %d times for %d angles", len(m.TimeOffset), len(m.Angle))
	}
	if err := checkOffsets("an AngleSamples", m.TimeOffset); err != nil {
		return dst, err
	}
	for i, angle := range m.Angle {
		if finite(angle) {
			dst = append(dst, sweep.Reading{Time: m.Header.Stamp + m.TimeOffset[i], Angle: angle})
		}
	}
	return dst, nil
}

// maxSpan bounds offsets and periods, so that sums of times cannot overflow.
const maxSpan = 24 * time.Hour

func checkOffsets(what string, offsets []int64) error {
	for _, offset := range offsets {
		if offset < -int64(maxSpan) || offset > int64(maxSpan) {
			return fmt.Errorf("%s has a time_offset of %d ns, over a day; it should count from header.stamp", what, offset)
		}
	}
	return nil
}

// SetSetup copies s into m. It leaves the header and Config alone.
func (m *RadarInfo) SetSetup(s sensor.Setup) {
	w := s.Rig.Waveform
	*m = RadarInfo{
		Header: m.Header, Config: m.Config,
		StartFrequency: w.StartFrequency, Slope: w.Slope, ADCStartTime: w.ADCStart, SampleRate: w.SampleRate,
		Samples: uint32(w.Samples), Windowed: w.Windowed,
		ChirpPeriod: s.Timing.ChirpPeriod.Seconds(), FramePeriod: s.Timing.FramePeriod.Seconds(),
		ChirpsPerFrame: uint32(s.Timing.ChirpsPerFrame),
		ArmRadius:      s.Rig.Radius, RangeBias: s.Rig.RangeBias, BeamWidth: s.Rig.Beam.FlatWidth,
		EncoderTimeOffset: s.Angle.TimeOffset, EccentricityCos: s.Angle.EccentricityCos, EccentricitySin: s.Angle.EccentricitySin,
		Receivers: uint32(s.Rig.Receivers),
	}
	for _, c := range s.Rig.Channels {
		m.ChannelLeft, m.ChannelUp = append(m.ChannelLeft, c.Left), append(m.ChannelUp, c.Up)
		m.CorrectionReal = append(m.CorrectionReal, real(c.Correction))
		m.CorrectionImag = append(m.CorrectionImag, imag(c.Correction))
	}
}

// Setup returns m as a setup that has passed [sensor.Setup.Validate].
func (m *RadarInfo) Setup() (sensor.Setup, error) {
	n := len(m.ChannelLeft)
	if len(m.ChannelUp) != n || len(m.CorrectionReal) != n || len(m.CorrectionImag) != n {
		return sensor.Setup{}, fmt.Errorf("RadarInfo: the channel lists have %d, %d, %d and %d entries; each needs one a channel",
			n, len(m.ChannelUp), len(m.CorrectionReal), len(m.CorrectionImag))
	}
	for _, period := range []float64{m.ChirpPeriod, m.FramePeriod} {
		if !finite(period) || period < 0 || period > maxSpan.Seconds() {
			return sensor.Setup{}, fmt.Errorf("RadarInfo: a period of %g is not a time in seconds", period)
		}
	}
	s := sensor.Setup{
		Rig: sensor.Rig{
			Waveform: sensor.Waveform{
				StartFrequency: m.StartFrequency, Slope: m.Slope, ADCStart: m.ADCStartTime, SampleRate: m.SampleRate,
				Samples: int(m.Samples), Windowed: m.Windowed,
			},
			Radius: m.ArmRadius, RangeBias: m.RangeBias, Beam: sensor.Beam{FlatWidth: m.BeamWidth}, Receivers: int(m.Receivers),
		},
		Angle: sensor.AngleError{TimeOffset: m.EncoderTimeOffset, EccentricityCos: m.EccentricityCos, EccentricitySin: m.EccentricitySin},
		Timing: sensor.Timing{
			ChirpPeriod:    time.Duration(math.Round(m.ChirpPeriod * 1e9)),
			FramePeriod:    time.Duration(math.Round(m.FramePeriod * 1e9)),
			ChirpsPerFrame: int(m.ChirpsPerFrame),
		},
	}
	for i := range n {
		s.Rig.Channels = append(s.Rig.Channels, sensor.Channel{
			Left: m.ChannelLeft[i], Up: m.ChannelUp[i], Correction: complex(m.CorrectionReal[i], m.CorrectionImag[i]),
		})
	}
	if err := s.Validate(); err != nil {
		return sensor.Setup{}, fmt.Errorf("RadarInfo: %w", err)
	}
	return s, nil
}

// SetStamped sets m's stamp and pose. It leaves the frames and twist alone.
func (m *Odometry) SetStamped(p pose.Stamped) {
	m.Header.Stamp = p.Time
	m.Pose = FromPlanar(p.Pose)
}

// FromPlanar returns a pose in the plane as one in space.
func FromPlanar(p pose.Pose) Pose {
	return Pose{Position: Vector3{X: p.X, Y: p.Y}, Orientation: FromYaw(p.Yaw)}
}

// Stamped returns m's pose in the plane.
func (m *Odometry) Stamped() (pose.Stamped, error) {
	q := m.Pose.Orientation
	p := pose.Pose{X: m.Pose.Position.X, Y: m.Pose.Position.Y, Yaw: q.Yaw()}
	if norm := q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W; !finite(norm) || math.Abs(norm-1) > 0.1 {
		return pose.Stamped{}, fmt.Errorf("odometry has the orientation %v, which is not a unit quaternion", q)
	}
	if !finite(p.X) || !finite(p.Y) {
		return pose.Stamped{}, fmt.Errorf("odometry has the position (%g, %g), which is not finite", p.X, p.Y)
	}
	return pose.Stamped{Time: m.Header.Stamp, Pose: p}, nil
}

// NewTransform returns the message that places child in parent.
func NewTransform(stamp int64, parent, child string, t mount.Transform) TransformStamped {
	q := t.Rotation
	return TransformStamped{
		Header: Header{Stamp: stamp, FrameID: parent}, ChildFrameID: child,
		Translation: Vector3(t.Translation), Rotation: Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real},
	}
}

// AddTo adds m to a tree of static transforms.
func (m *TransformStamped) AddTo(tree *mount.Tree) error {
	q := m.Rotation
	return tree.Add(m.Header.FrameID, m.ChildFrameID, mount.Transform{
		Translation: r3.Vec(m.Translation), Rotation: quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z},
	})
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
