package scene

import (
	"math"
	"math/rand/v2"
	"time"

	"rosar/internal/sim/echo"
	"rosar/internal/sim/route"
)

// BodyRadius is half a person's width, in metres.
const BodyRadius = 0.2

const (
	bodyRCS    = -6.0 // dBsm; an estimate
	bodyHeight = 1.75 // metres
	hipHeight  = 0.9
	neckHeight = 1.45
	stride     = 1.3 // metres between two steps of one foot
	// Someone who stands still sways by this many metres rms, at 0.2 to 0.5 Hz.
	sway = 0.002
)

// Person stands, walks straight on for ever, or follows a route.
type Person struct {
	At       Point        // at time 0
	Velocity Point        // m/s
	Route    *route.Route // instead of both
}

// State returns a person's place and velocity at a time.
func (p Person) State(t time.Duration) (at, velocity Point) {
	if p.Route == nil {
		return p.At.step(p.Velocity, t.Seconds()), p.Velocity
	}
	now := p.Route.Pose(t)
	speed, _ := p.Route.Twist(t)
	return Point{now.X, now.Y}, Point{}.step(heading(now.Yaw), speed)
}

// gait returns the way that a person faces, and the metres that they have walked.
func (p Person) gait(t time.Duration) (facing Point, walked float64) {
	if p.Route == nil {
		return heading(math.Atan2(p.Velocity.Y, p.Velocity.X)), p.Velocity.norm() * t.Seconds()
	}
	return heading(p.Route.Pose(t).Yaw), p.Route.Travel(t)
}

// shadowWall is what shadows are made of: it is opaque, and has no echo.
var shadowWall = &Wall{Top: bodyHeight}

// shadow returns the screen that a person is to an antenna at a place and height. It stands behind their own body.
func (p Person) shadow(t time.Duration, from Point, height float64) side {
	at, _ := p.State(t)
	away := heading(math.Atan2(at.Y-from.Y, at.X-from.X))
	end := at.step(away, BodyRadius).step(away.left(), -BodyRadius)
	return side{end, away.left(), 2 * BodyRadius, -height, bodyHeight - height, shadowWall}
}

// bodyTiles are the shins, the thighs, the trunk with the arms, and the shoulders with the head.
const bodyTiles = 4

// body is a person's scatterers.
type body struct {
	Person
	rest  [bodyTiles]tile                      // x is forward
	swing [bodyTiles][echo.ClusterSize]float32 // a share of a foot's
	phase float64
	sway  [2]wobble
	posed [bodyTiles]tile
}

func newBody(p Person, rng *rand.Rand, antennaHeight float64) *body {
	b := &body{Person: p, phase: 2 * math.Pi * rng.Float64()}
	b.sway = [2]wobble{newTremor(rng, sway, 0.2, 0.5), newTremor(rng, sway, 0.2, 0.5)}
	for i := range b.rest {
		t := &b.rest[i]
		t.z = (float64(i)+0.5)/bodyTiles*bodyHeight - antennaHeight
		t.roughen(rng, bodyRCS, 1.0/bodyTiles)
		for k := range echo.ClusterSize {
			height := (float64(i) + (float64(k)+rng.Float64())/echo.ClusterSize) / bodyTiles * bodyHeight
			hand := float64(1 - 2*(k%2)) // left or right
			var aside, girth, swing float64
			switch {
			case height < hipHeight:
				aside, girth, swing = 0.1*hand, 0.06, hand*(1-height/hipHeight)
			case height < neckHeight && k%4 < 2: // an arm swings against its leg, and half as far
				aside, girth, swing = (BodyRadius-0.03)*hand, 0.03, -hand/2*(neckHeight-height)/(neckHeight-hipHeight)
			default:
				girth = 0.12
			}
			skin := heading(2 * math.Pi * rng.Float64())
			t.X[k], t.Y[k], t.Z[k] = float32(girth*skin.X), float32(aside+girth*skin.Y), float32(height-antennaHeight)
			b.swing[i][k] = float32(swing)
			// Equal shares, so that no person is faint by chance.
			share := float32(t.strength / math.Sqrt(echo.ClusterSize) / math.Hypot(float64(t.Re[k]), float64(t.Im[k])))
			t.Re[k], t.Im[k] = share*t.Re[k], share*t.Im[k]
		}
	}
	b.posed = b.rest
	return b
}

// pose returns the body at a time. A foot goes from rest to twice the walking speed.
func (b *body) pose(t time.Duration) column {
	at, _ := b.State(t)
	facing, walked := b.gait(t)
	foot := float32(stride / (2 * math.Pi) * math.Sin(2*math.Pi*walked/stride+b.phase))
	if b.Velocity == (Point{}) && b.Route == nil {
		foot = 0
	}
	cos, sin := float32(facing.X), float32(facing.Y)
	for i := range b.posed {
		for k := range echo.ClusterSize {
			x, y := b.rest[i].X[k]+foot*b.swing[i][k], b.rest[i].Y[k]
			b.posed[i].X[k], b.posed[i].Y[k] = x*cos-y*sin, x*sin+y*cos
		}
	}
	return newColumn(Point{at.X + b.sway[0].at(t.Seconds()), at.Y + b.sway[1].at(t.Seconds())}, nil, b.posed[:])
}
