package egomotion

import "math"

const (
	// Echoes within these of each other, in metres and in the sine of bearing, may
	// be of one body.
	bodyDepth, bodyWidth = 0.3, 0.35
	// peerShare is the power, against an echo's own, at which another counts half.
	peerShare = 0.1
	// Parts of one body whose speeds differ by limbSpeed, in m/s, show that it walks.
	limbSpeed = 0.12
	// walkerCrowd is how many quiet neighbours one such part counts as.
	walkerCrowd = 30
)

// findCrowds shares one vote among the echoes of each body, and gives less to
// one whose parts move against each other. Otherwise a person nearby, who makes a
// dozen strong echoes, would outvote a wall, which makes one.
func (f *fit) findCrowds() { f.pool.Each(len(f.halves), f.loops.crowds) }

func (f *fit) countCrowds(_, half int) {
	views, period := f.halfOfViews(half), f.matcher.Period()
	f.place(views)
	for i := range views {
		v := &views[i]
		points := f.points[v.first:v.end]
		for a := range points {
			points[a].crowd, points[a].sine = 1, f.sineOf(&points[a], period)
		}
		for a := range points {
			p := &points[a]
			for b := a + 1; b < len(points) && points[b].Range-p.Range < bodyDepth; b++ {
				q := &points[b]
				if math.Abs(p.sine-q.sine) > bodyWidth {
					continue
				}
				across := imag(v.own) - real(v.own)*(p.sine+q.sine)/2
				apart := wrapped(p.Closing-q.Closing-across*(p.sine-q.sine), v.Wrap)
				noise := p.closingVariance + q.closingVariance + across*across*(p.sineVariance+q.sineVariance)
				count := 1.0
				if square(apart) > square(limbSpeed)+9*blur*noise {
					count = walkerCrowd
				}
				p.crowd += count * q.SNR / (q.SNR + peerShare*p.SNR)
				q.crowd += count * p.SNR / (p.SNR + peerShare*q.SNR)
			}
		}
	}
}
