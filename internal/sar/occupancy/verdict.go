package occupancy

// Verdict says why a candidate was kept or dropped.
type Verdict uint8

// The verdicts. Those up to OnSurface are returns.
const (
	Strong    Verdict = iota // exceeds the CFAR threshold on its own
	OnSurface                // does so together with a line of its neighbours
	Faint                    // too weak to be an obstacle, or a mirror image, but free space ends there
	Clutter                  // above the noise, but not above the floor's echo or a ring
	Sidelobe                 // may be that of a stronger return
	Smeared                  // far wider than any reflector's image
	Ghost                    // may be the alias of a stronger one, or its echo by way of a wall; its ground is not free
	Hidden                   // behind a surface: a mirror image, a double bounce, or a wall's upper part
	Rover                    // inside the footprint
	TooClose                 // off the rover, but in the blind zone
	Moving                   // a mover's displaced echo
	Unseen                   // on a bearing that lacks chirps or is not resolved
	Verdicts                 // their number
)

// Kept reports whether the candidate became a return.
func (v Verdict) Kept() bool { return v <= OnSurface }

func (v Verdict) String() string {
	return [Verdicts]string{
		"strong", "on a surface", "faint", "clutter", "sidelobe", "smeared", "ghost", "hidden", "rover", "too close", "moving", "unseen",
	}[v]
}

// Candidate is a peak of the image that noise alone does not explain.
type Candidate struct {
	X, Y    float32 // metres
	Verdict Verdict
}
