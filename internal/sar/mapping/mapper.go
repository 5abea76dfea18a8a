package mapping

import (
	"fmt"
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// Input is what one rotation showed, as seen along the axis's z.
type Input struct {
	Stamp  int64
	Motion *egomotion.Motion
	Result *occupancy.Result
	Movers *movers.Result
	Mount  mount.Mount
	Arm    float64 // its length, in metres
	// RangeExponent is the power of range by which the intensities of the points were raised.
	RangeExponent float64
	// Wheels is the axis's motion by odometry from the stamp before to Motion.Since, if they differ and it is known.
	Wheels    pose.Pose
	HasWheels bool
	// WheelTolerance is its relative error.
	WheelTolerance float64
}

func (in *Input) wheels() *belief {
	if !in.HasWheels {
		return nil
	}
	far := math.Hypot(in.Wheels.X, in.Wheels.Y)
	// Wheels that slip a little turn the rover as well: about a radian for each metre that they slip.
	return &belief{in.Mount.Mirror(in.Wheels), spread(in.WheelTolerance*far, in.WheelTolerance*(far+math.Abs(in.Wheels.Yaw)))}
}

// Mapper keeps the pose and the fused map. It is not safe for concurrent use, and once warm
// allocates only for a map larger than the default, and at its first search.
type Mapper struct {
	opts     Options
	view     view
	fused    fused
	surfels  surfels
	searcher searcher
	track    track

	stamp int64       // of the last rotation
	mount mount.Mount // when the odometry frame began
	added int         // rotations since then

	maps        int // that have ended
	grid, ended Grid
}

// usualPoints is more than the returns of a cluttered room.
const usualPoints = 1024

// New returns a mapper that knows nothing. A size out of bounds is taken as the nearest bound.
func New(opts Options) *Mapper {
	opts.Size = min(max(opts.Size, MinSize), MaxSize)
	m := &Mapper{opts: opts}
	m.fused.tiles = newTiles[cell](opts.Size, liveSize)
	const cellsPerSurfel = surfelSide / finestCell
	m.surfels.tiles = newTiles[surfel](max(opts.Size, liveSize)/cellsPerSurfel, liveSize/cellsPerSurfel)
	m.surfels.side, m.surfels.fused = surfelSide, &m.fused
	m.searcher.surfels, m.surfels.nearby = &m.surfels, make([]nearby, 0, usualPoints)
	m.view.points, m.searcher.probes = make([]point, 0, usualPoints), make([]complex128, 0, usualPoints)
	m.view.flashes, m.view.bodies = make([]complex128, 0, usualPoints), make([]complex128, 0, usualPoints)
	m.view.movers = make([]occupancy.Region, 0, usualPoints/8)
	return m
}

// Add takes the next rotation, and returns the pose at its stamp and any warning.
func (m *Mapper) Add(in Input) (o Odometry, warning string) {
	s, t := upright(&in), &m.track
	restarted := m.added == 0 || in.Stamp <= m.stamp || !in.Mount.Near(m.mount)
	m.added, m.stamp = m.added+1, in.Stamp
	guessed := unsupported
	switch {
	case restarted:
		m.restart(&in, s)
	case s.trusted:
		if m.added == 2 {
			m.revise(&in, &s)
		}
		guessed = t.follow(s, in.wheels())
	default:
		t.blind = true
	}
	// The path is least sure at the stamp. The next step makes up for that error, so it is not carried on.
	extra := s.covariance.through(turning(t.Yaw))
	if s.trusted {
		m.view.take(&in, s.Pose)
		m.searcher.take(&m.view)
		warning = m.take(&in, guessed)
	} else {
		extra = extra.plus(1, unseen(seconds(s.stamp-t.last.stamp)))
	}
	if t.searches > 0 {
		extra = extra.plus(1, spread(slipPlace/2, slipYaw/2))
	}
	o = t.odometry(s, in.Mount.OnRover, extra)
	o.Lost, o.Restarted, o.Map = !s.trusted || t.searches > 0, restarted, m.maps
	o.Blank = warning == warnBlank
	return o, warning
}

// restart puts the odometry frame at the rover.
func (m *Mapper) restart(in *Input, s step) {
	m.mount, m.added, m.track = in.Mount, 1, track{last: s, blind: !s.trusted}
	m.track.Pose = in.Mount.OnRover
	if s.trusted && !s.standing {
		m.track.covariance = s.covariance.through(turning(m.track.Yaw))
	}
	m.renew(in)
}

// revise lets the second rotation correct the first, whose path was fitted without a turn before it. The origin stays
// at the first stamp. If the first image lay far from there, the map starts again without it.
func (m *Mapper) revise(in *Input, s *step) {
	revision := in.Mount.Mirror(in.Motion.Revision)
	if s.standing || m.track.last.standing || revision == (pose.Pose{}) {
		return
	}
	m.track.filter = filter{belief: belief{Pose: m.track.Pose}, settled: bend}
	if revision.Yaw*revision.Yaw <= bend[2][2] {
		return
	}
	s.Pose = revision.Inverse().Compose(s.Pose)
	m.fused.rotations = 0
	m.renew(in)
}

// take locates the view and fuses it. It returns any warning.
func (m *Mapper) take(in *Input, guessed support) (warning string) {
	t := &m.track
	if t.blanks < blankPatience && m.blank() {
		t.blanks++
		// Nor can the tracker have seen a motion. The searches wait for something to search with.
		t.covariance = t.covariance.plus(1, unseen(seconds(t.last.stamp-t.last.since)))
		t.unseen, t.searches = true, max(t.searches, 1)
		return warnBlank
	}
	image, novelty, found := m.locate(in.Motion.Standing, guessed)
	if !found {
		t.searches++
		if t.searches < patience {
			return warnAdrift
		}
		t.covariance = t.covariance.plus(1, spread(slipPlace/2, slipYaw/2))
		m.renew(in)
		image, novelty, warning = t.Pose, 1, warnNewMap
	}
	t.searches, t.blanks, t.unseen, t.guessed = 0, 0, false, vector{}
	if in.Motion.Standing {
		t.stand()
		image = t.Pose
	}

	axis := place(image)
	extent := m.fused.extent(&m.view, axis)
	if m.opts.Keep && m.fused.rotations > 0 && !m.fused.fits(extent) {
		warning = fmt.Sprintf("the drive outgrew a map of %d cells (%.0f m) a side, so a new map begins; raise map.resolution for larger cells",
			m.opts.Size, float64(m.opts.Size)*m.fused.side)
		m.renew(in)
		extent, novelty = m.fused.extent(&m.view, axis), 1
	}
	m.fused.add(&m.view, axis, extent)
	if !extent.Empty() {
		m.fused.clearPath(axis, t.last.Inverse(), min(in.Arm, ownGround))
	}
	m.surfels.add(&m.view, axis)
	// A bearing is read from the Doppler, so it is off by the error of speed over the antenna's own.
	t.settle(novelty, t.last.lengthSigma()/max(2*math.Pi*in.Arm, t.last.lengthSigma(), 1e-9))
	return warning
}

// renew ends the map, and begins an empty one.
func (m *Mapper) renew(in *Input) {
	if m.fused.rotations > 0 {
		m.maps++
	}
	if m.fused.rotations > 0 && m.opts.Keep {
		m.fused.draw(&m.ended)
	}
	m.fused.forget()
	m.surfels.forget()
	m.fused.side, m.fused.rotations = max(in.Result.Map.Resolution, finestCell), 0
}

// Grid draws the fused map, which has no cells while nothing is known. The next call overwrites it.
func (m *Mapper) Grid() *Grid {
	m.fused.draw(&m.grid)
	return &m.grid
}

// Ended returns the map that ended last, when [Odometry.Map] last rose. It is kept only with [Options.Keep].
func (m *Mapper) Ended() *Grid { return &m.ended }
