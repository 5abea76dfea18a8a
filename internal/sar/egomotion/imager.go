package egomotion

import (
	"errors"
	"math"

	"rosar/internal/sar/autofocus"
	"rosar/internal/sar/backproject"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// ErrNoPath is returned for a rotation that odometry does not cover.
var ErrNoPath = errors.New("odometry does not cover the rotation")

// Estimate is the motion that an image was made with. Speeds are means over
// the rotation and, if it was used, the one before.
type Estimate struct {
	Speed    float64 // m/s, forward
	TurnRate float64 // rad/s, counter-clockwise
	// OdometrySpeed and OdometryTurnRate are the same before autofocus.
	OdometrySpeed, OdometryTurnRate float64
	Targets                         int // reflectors that autofocus relied on
	// Warning, if not empty, says why the image is poor although it is compensated.
	Warning string
}

// Imager images the rotations of a moving rover. It is not safe for concurrent
// use, and does not allocate once warm.
type Imager struct {
	radius    float64
	projector *backproject.Projector
	scaler    *imaging.Scaler
	finder    *autofocus.Finder
	fitter    *autofocus.Fitter

	previous       sweep.Block // the last rotation
	chirps         sweep.Block // that, if it leads up to this one, and this one
	path           path
	values, priors [unknowns]float64
	arms           []pose.Pose
}

// NewImager returns an Imager whose images are on the given grid, and on the
// scale of package imaging.
func NewImager(rig sensor.Rig, grid polar.Grid, window imaging.Window, threads int) (*Imager, error) {
	projector, err := backproject.New(rig, grid, window, threads)
	if err != nil {
		return nil, err
	}
	finder, err := autofocus.NewFinder(rig, findWidth, min(grid.Range(grid.Rows-1), rig.Waveform.UsableRange()))
	if err != nil {
		return nil, err
	}
	return &Imager{
		radius: rig.Radius, projector: projector, scaler: imaging.NewScaler(rig, window),
		finder: finder, fitter: autofocus.NewFitter(rig),
	}, nil
}

// Remember keeps a rotation that was imaged as parked, in case the next one
// moves. Image remembers its own.
func (im *Imager) Remember(rot *sweep.Rotation) {
	im.previous.Reset()
	for i, c := range rot.Chirps[:rot.Own()] {
		im.previous.Append(c, rot.Samples(i))
	}
}

// Image images a rotation about the pose of the axis at its last chirp. It
// gives dst the grid if it has another. Chirps that were filled in are left out.
//
// If the rotation follows on from the one remembered, that supplies the
// bearings whose aperture the seam would cut.
func (im *Imager) Image(dst *polar.Image, rot *sweep.Rotation, odometry *Odometry, opts Options) (Estimate, error) {
	if rot.Own() <= 0 {
		return Estimate{}, ErrNoPath
	}
	trail := odometry.until(rot.End())
	if trail.longestGap(rot.Start(), rot.End()) > opts.MaxGap {
		return Estimate{}, ErrNoPath
	}
	if grid := im.projector.Grid(); dst.Grid != grid || len(dst.Pixels) != grid.Rows*grid.Cols {
		*dst = *polar.New(grid)
	}
	im.join(rot, trail, opts)
	im.path.set(trail, im.chirps.Chirps, opts.Mount)
	clear(im.values[:])
	var e Estimate
	e.OdometrySpeed, e.OdometryTurnRate = im.path.rates(&im.values)
	if opts.Autofocus {
		e.Targets = im.autofocus(opts.Tolerance)
	}
	e.Speed, e.TurnRate = im.path.rates(&im.values)
	if tip := math.Abs(rot.RPM()) * 2 * math.Pi / 60 * im.radius; math.Abs(e.Speed) > 0.75*tip {
		// On one side the two cancel, and on the other the chirps are too far apart.
		e.Warning = "the rover is nearly as fast as the antenna, or faster, which blurs one side and puts ghosts on the other; drive more slowly"
	}
	im.place()
	im.projector.Project(dst, &im.chirps, im.arms, im.scaler.Scale(rot)*im.thinning())
	return e, nil
}

// join sets im.chirps, and remembers the rotation.
func (im *Imager) join(rot *sweep.Rotation, t trail, opts Options) {
	im.chirps.Reset()
	if shift, ok := leadsUp(im.previous.Chirps, rot); ok && t.longestGap(im.previous.Chirps[0].Time, rot.End()) <= opts.MaxGap {
		for i, c := range im.previous.Chirps {
			c.Angle += shift
			im.chirps.Append(c, im.previous.Samples(i))
		}
	}
	im.Remember(rot)
	im.chirps.Chirps = append(im.chirps.Chirps, im.previous.Chirps...)
	im.chirps.IQ = append(im.chirps.IQ, im.previous.IQ...)
}

// leadsUp reports whether some chirps come just before a rotation and turn the
// same way, and returns the whole turns that make their angles continuous with it.
func leadsUp(before []sweep.Chirp, rot *sweep.Rotation) (shift float64, ok bool) {
	if len(before) < 2 {
		return 0, false
	}
	last := before[len(before)-1]
	pause := rot.Start() - last.Time
	ok = pause > 0 && pause < (rot.End()-rot.Start())/8 && (last.Angle-before[0].Angle)*rot.Travel() > 0
	return 2 * math.Pi * math.Round((rot.Chirps[0].Angle-last.Angle)/(2*math.Pi)), ok
}

// place sets the arms from the path's present values.
func (im *Imager) place() {
	im.arms = append(im.arms[:0], make([]pose.Pose, len(im.chirps.Chirps))...)
	im.path.Arms(im.arms, im.values[:])
}

// thinning returns how much further apart the rover's turning puts the chirps.
func (im *Imager) thinning() float64 {
	last := len(im.arms) - 1
	if own := im.chirps.Chirps[last].Angle - im.chirps.Chirps[0].Angle; math.Abs(own) > 0.1 {
		return math.Abs((im.arms[last].Yaw - im.arms[0].Yaw) / own)
	}
	return 1
}
