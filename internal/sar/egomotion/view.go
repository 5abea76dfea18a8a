package egomotion

import "rosar/internal/sar/echoes"

// view is one look, placed on the path.
type view struct {
	*echoes.Look
	turn                      *turn
	time                      float64
	angle, rate, acceleration float64 // of the arm on the rover
	first, end                int     // its points

	state
	spin     float64    // of the arm in the world, rad/s
	forward  complex128 // where the arm points
	antenna  complex128
	own, jog complex128 // the antenna's velocity in the arm's axes, and how fast that changes

	// What the look alone says of the antenna's forward speed, against the path.
	surge belief
	fits  int // points that agree with the path, give or take a shake
}

// velocityAt returns the antenna's velocity in the arm's axes, a little after the view's time.
func (v *view) velocityAt(delay float64) complex128 { return v.own + scaled(delay, v.jog) }

// point is one echo in a fit.
type point struct {
	echoes.Echo
	view, index                   int     // index is that in its turn's set
	measured                      float64 // the array's sine of its bearing, before biases
	diffuse                       float64 // how far out of the plane it may be: 0 for a mirror or a post, 1 for a wall
	crowd                         float64 // how many echoes share its vote
	closingVariance, sineVariance float64

	sine, miss float64 // its bearing as last worked out, and its closing speed less the path's
	surge      belief  // one receiver's: what it says of the antenna's speed, if it is of a sighting
	usable     bool    // it has a bearing, and seems to stand still
	next       int     // the point that continues it in a later view, or 0
	continues  bool
	bearing    complex128 // in the world, and its closing speed unwrapped, as they were when it was linked
	closing    float64
}

func (f *fit) addView(t *turn, look *echoes.Look, nearest float64) {
	v := view{Look: look, turn: t, time: seconds(look.Time - f.origin), first: len(f.points)}
	v.angle, v.rate, v.acceleration = t.arm(look.Time)
	for i := look.First; i < look.End; i++ {
		if e := &t.echoes.Echoes[i]; e.Range >= nearest {
			f.points = append(f.points, point{Echo: *e, view: len(f.views), index: i, crowd: 1, closingVariance: look.Variance / e.SNR})
		}
	}
	v.end = len(f.points)
	f.views = append(f.views, v)
}

// halfOfViews returns one half of the views.
func (f *fit) halfOfViews(half int) []view {
	first, end := halfOf(half, len(f.views))
	return f.views[first:end]
}

// describeViews gives the points of one half of the views their bearings and grades.
func (f *fit) describeViews(_, half int) {
	views, sineVariance := f.halfOfViews(half), f.matcher.Variance()
	for i := range views {
		points := f.points[views[i].first:views[i].end]
		for j := 0; j < len(points) && f.matcher.HasArray(); j++ {
			p := &points[j]
			p.measured, _ = f.matcher.Bearing(views[i].turn.echoes.Values(p.index))
			p.sineVariance = sineVariance / p.SNR
		}
		grade(points)
	}
}

// place puts views on the present path.
func (f *fit) place(views []view) {
	lever := scaled(1+f.bias[armScale], f.lever)
	for i := range views {
		v := &views[i]
		v.state = f.at(v.time)
		v.spin, v.forward = v.rate+v.yawRate, heading(v.angle+v.yaw)
		v.antenna = v.place + lever*v.forward
		carried := against(v.velocity, v.forward)
		v.own = carried + scaled(v.spin, left(lever))
		v.jog = against(v.state.acceleration, v.forward) - scaled(v.spin, left(carried)) + scaled(v.acceleration, left(lever))
	}
}

// forwardAt returns where the arm points a little after the view's time.
func (v *view) forwardAt(delay float64) complex128 {
	turn := v.spin * delay
	return v.forward * complex(1-turn*turn/2, turn)
}
