package sweep

// coverageSectors divides the circle into degrees.
const coverageSectors = 360

// Coverage returns the share of the circle's whole degrees that hold a chirp.
func (r *Rotation) Coverage() float64 {
	var seen [coverageSectors]bool
	n := 0
	for _, c := range r.Chirps {
		if s := int(Wrap(c.Angle)/turn*coverageSectors) % coverageSectors; !seen[s] {
			seen[s] = true
			n++
		}
	}
	return float64(n) / coverageSectors
}
