package score

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

const (
	// FusedTolerance is how far, in metres, the centre of a fused map's occupied cell may lie from a surface and still be it.
	FusedTolerance = 0.10
	// tourSpacing is the metres between the places of a surface that a fused map should hold.
	tourSpacing = 0.02
	// chiSquare95 bounds 95% of the squared Mahalanobis distances of errors in three dimensions.
	chiSquare95 = 7.815
)

// Mean is a sum, and the number of its terms.
type Mean struct {
	Sum float64
	N   int
}

// Value returns the mean, or NaN if there are no terms.
func (m Mean) Value() float64 { return m.Sum / float64(m.N) }

func (m *Mean) note(term float64) { *m = m.plus(Mean{term, 1}) }

func (m Mean) plus(o Mean) Mean { return Mean{m.Sum + o.Sum, m.N + o.N} }

// Consistency holds errors against their stated covariances.
type Consistency struct {
	Inside Count // those within the 95% ellipsoid
	NEES   Mean  // the normalised estimation error squared, over its 3 dimensions: 1 if the covariances are right
}

func (c *Consistency) note(miss [3]float64, covariance egomotion.Covariance) {
	stated := mat.NewSymDense(3, nil)
	for i := range 9 {
		stated.SetSym(i/3, i%3, covariance[i/3][i%3])
	}
	squared := math.Inf(1)
	var factor mat.Cholesky
	var solved mat.VecDense
	if v := mat.NewVecDense(3, miss[:]); factor.Factorize(stated) && factor.SolveVecTo(&solved, v) == nil {
		squared = mat.Dot(v, &solved)
	}
	c.Inside.Note(squared <= chiSquare95)
	c.NEES.note(squared / 3)
}

func (c Consistency) plus(o Consistency) Consistency {
	return Consistency{c.Inside.Plus(o.Inside), c.NEES.plus(o.NEES)}
}

// Drive compares the poses and the fused maps of whole drives with the truth. The odometry
// frame is put where the rover was at the first stamp, and nothing is aligned after that.
type Drive struct {
	// Speed is the error in m/s of the speed between two successive poses. TwistSpeed is that of the twist, at its instant.
	Speed, TwistSpeed Mean
	// Drift is the largest error of place during a drive, over the drive's length. WorstDrift is that of the worst drive.
	Drift       Mean
	WorstDrift  float64
	Pose, Twist Consistency
	Lost        Count // rotations
	Broken      Count // drives, and those in which a map ended

	// Precision counts the occupied cells of the last fused map, and those within FusedTolerance of an obstacle.
	// Recall counts the places of surface that were in sight and within Reach at any stamp, and those as near to an occupied cell.
	Precision, Recall Count
	MissedFree        Count // the same places, and those that are missed and lie in a free cell
}

// FScore returns the harmonic mean of precision and recall.
func (d Drive) FScore() float64 {
	if d.Precision.Hits == 0 || d.Recall.Hits == 0 {
		return 0
	}
	return 2 / (1/d.Precision.Share() + 1/d.Recall.Share())
}

// Add includes other drives in d.
func (d *Drive) Add(o Drive) {
	d.Speed, d.TwistSpeed = d.Speed.plus(o.Speed), d.TwistSpeed.plus(o.TwistSpeed)
	d.Drift, d.WorstDrift = d.Drift.plus(o.Drift), max(d.WorstDrift, o.WorstDrift)
	d.Pose, d.Twist = d.Pose.plus(o.Pose), d.Twist.plus(o.Twist)
	d.Lost, d.Broken = d.Lost.Plus(o.Lost), d.Broken.Plus(o.Broken)
	d.Precision, d.Recall, d.MissedFree = d.Precision.Plus(o.Precision), d.Recall.Plus(o.Recall), d.MissedFree.Plus(o.MissedFree)
}

// Logbook follows one drive, rotation by rotation.
type Logbook struct {
	truth  Truth
	survey *scene.Survey
	seen   map[scene.Point]bool
	drive  Drive

	origin            pose.Pose // of the odometry frame, in the world
	last              mapping.Odometry
	lastTime          time.Duration
	length, worstMiss float64
}

// NewLogbook returns the logbook of a drive that has not begun.
func NewLogbook(truth Truth) *Logbook {
	return &Logbook{truth: truth, survey: truth.Scene.Survey(), seen: map[scene.Point]bool{}}
}

// Note adds a rotation.
func (l *Logbook) Note(stamp int64, o mapping.Odometry) {
	rover, now, d := &l.truth.Scene.Rover, l.truth.Time(stamp), &l.drive
	at := rover.Pose(now)
	if o.Restarted {
		l.origin = at
	} else {
		before := rover.Pose(l.lastTime)
		moved := math.Hypot(at.X-before.X, at.Y-before.Y)
		l.length += moved
		want := l.origin.Inverse().Compose(at)
		miss := [3]float64{o.Pose.X - want.X, o.Pose.Y - want.Y, math.Remainder(o.Pose.Yaw-want.Yaw, 2*math.Pi)}
		l.worstMiss = max(l.worstMiss, math.Hypot(miss[0], miss[1]))
		d.Pose.note(miss, o.Covariance)
		d.Speed.note(math.Abs(math.Hypot(o.Pose.X-l.last.Pose.X, o.Pose.Y-l.last.Pose.Y)-moved) / (now - l.lastTime).Seconds())
	}
	speed, turnRate := rover.Twist(now)
	d.TwistSpeed.note(math.Abs(math.Hypot(o.Twist.X, o.Twist.Y) - math.Abs(speed)))
	d.Twist.note([3]float64{o.Twist.X - speed, o.Twist.Y, o.Twist.Yaw - turnRate}, o.TwistCovariance)
	d.Lost.Note(o.Lost)
	l.last, l.lastTime = o, now
	for _, sample := range l.survey.Sight(inWorld(l.truth.Axis(stamp), 0, 0), Reach, now).Surfaces(tourSpacing, Reach) {
		l.seen[sample.At] = true
	}
}

// Close returns the drive's scores, given its last fused map.
func (l *Logbook) Close(g *mapping.Grid) Drive {
	d := l.drive
	d.Broken.Note(l.last.Map > 0)
	if l.length > 0 {
		d.WorstDrift = l.worstMiss / l.length
		d.Drift.note(d.WorstDrift)
	}
	for i, value := range g.Cells {
		if value == occupancy.Occupied {
			x, y := g.Centre(i)
			d.Precision.Note(l.survey.Clearance(inWorld(l.origin, x, y)) <= FusedTolerance)
		}
	}
	toMap := l.origin.Inverse()
	for at := range l.seen {
		x, y := toMap.Apply(at.X, at.Y)
		found := occupiedNear(g, g.Resolution, x, y, FusedTolerance)
		d.Recall.Note(found)
		d.MissedFree.Note(!found && g.At(x, y) == occupancy.Free)
	}
	return d
}
