package capture

import (
	"errors"
	"io"
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/sweep"
)

// Motion is what the echoes show of the arm, within and between groups of chirps.
type Motion int

// The answers of [Series.Motion].
const (
	Unclear Motion = iota // the groups are too short, or the echoes too faint
	Steady                // it turns as far between groups as between any two chirps
	Jumps                 // it turns within groups, and farther between them
	Stops                 // it stands within groups, and turns between them
)

const (
	// Limits of what Motion looks at.
	motionWords = 128 << 20
	motionBins  = 2 << 20

	// clearLikeness is the least likeness of neighbouring chirps that is not noise.
	clearLikeness = 0.5
	// clearErrors is how many standard errors make a difference real.
	clearErrors = 3
	// leastLoss is the least loss of likeness that matters. It is a jump in phase of
	// a quarter radian, whose ghosts are 28 dB down.
	leastLoss = 0.03
	// leastScatter is the scatter of likeness that is assumed of the cleanest echoes.
	leastScatter = 0.01
	// standing is how much likeness a group may lose from end to end, as a share of
	// what is lost from one group to the next. Loss grows as the angle squared.
	standing = 0.05
)

// ends holds the spectra of a group's first chirp and its last three, oldest first.
type ends struct {
	first []complex128
	last  [][]complex128
}

// Motion judges how the arm moved from how alike neighbouring chirps are. It needs
// to know neither the arm's length nor its speed. group numbers each chirp's
// group, and slots is the number of transmit slots. It leaves the series rewound.
func (s *Series) Motion(slots int, group func(chirp int64) int64) (Motion, error) {
	groups, err := s.groupEnds(slots, group)
	if err = errors.Join(err, s.Rewind()); err != nil {
		return Unclear, err
	}
	var next, across, span, bent, bentAcross []likeness
	for i := 1; i < len(groups); i++ {
		g, after := groups[i-1], groups[i].first
		n := len(g.last)
		if n < 2 || g.first == nil || after == nil {
			continue
		}
		next = append(next, alike(g.last[n-2], g.last[n-1]))
		across = append(across, alike(g.last[n-1], after))
		span = append(span, alike(g.first, g.last[n-1]))
		if n == 3 {
			bent = append(bent, inLine(g.last[0], g.last[1], g.last[2]))
			bentAcross = append(bentAcross, inLine(g.last[1], g.last[2], after))
		}
	}
	between, moves := excess(next, across)
	within, _ := excess(next, span)
	_, bends := excess(bent, bentAcross)
	switch {
	case max(mean(next), mean(bent)) < clearLikeness:
		return Unclear, nil
	case moves && within < standing*between:
		return Stops, nil
	case moves || bends:
		return Jumps, nil
	}
	return Steady, nil
}

// groupEnds reads the first groups, of the first slot and receiver. Lost chirps
// leave their place empty.
func (s *Series) groupEnds(slots int, group func(int64) int64) ([]ends, error) {
	samples := s.Packing.ComplexSamples()
	fft := newTransform(samples)
	var (
		groups  []ends
		block   sweep.Block
		tail    [3][]int16 // the newest chirps of the current group, in a ring
		length  int        // of the current group, since the last lost chirp
		current = int64(-1)
		sum     = make([]float64, 2*samples)
		summed  float64
	)
	for chirp := int64(0); chirp*int64(s.layout.ChirpWords) < motionWords && 4*len(groups)*samples < motionBins; {
		if err := s.Read(&block); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for i, c := range block.Chirps {
			_, sent := s.Locate(chirp)
			g := group(chirp)
			chirp++
			if sent%int64(slots) != 0 {
				continue
			}
			if g != current {
				for k := max(length-len(tail), 0); k < length; k++ {
					groups[len(groups)-1].last = append(groups[len(groups)-1].last, fft.spectrum(tail[k%len(tail)]))
				}
				groups, current, length = append(groups, ends{}), g, 0
				if c.Flaw == 0 {
					groups[len(groups)-1].first = fft.spectrum(block.Samples(i))
				}
			}
			tail[length%len(tail)] = append(tail[length%len(tail)][:0], block.Samples(i)[:2*samples]...)
			length++
			if c.Flaw != 0 {
				length = 0
				continue
			}
			for k := range sum {
				sum[k] += float64(block.Samples(i)[k])
			}
			summed++
		}
	}
	// What turns with the arm, such as leakage, would make all chirps alike.
	fixed := make([]int16, len(sum))
	for k := range sum {
		fixed[k] = int16(math.Round(sum[k] / max(summed, 1)))
	}
	subtract(groups, fft.spectrum(fixed))
	return groups, nil
}

func subtract(groups []ends, fixed []complex128) {
	for _, g := range groups {
		for _, spectrum := range append(g.last, g.first) {
			for bin := range spectrum {
				spectrum[bin] -= fixed[bin]
			}
		}
	}
}

// likeness is a mean cosine of phase over range bins. Bins are weighted by their
// power squared, so that a few echoes outweigh many bins of noise.
type likeness struct{ cosine, weight float64 }

// alike compares the phases of two chirps.
func alike(a, b []complex128) likeness {
	return likenessOf(len(a), func(bin int) complex128 {
		z := a[bin] * cmplx.Conj(b[bin])
		return z * complex(math.Sqrt(stats.Power(z)), 0)
	})
}

// inLine compares the step in phase from a to b with that from b to c.
func inLine(a, b, c []complex128) likeness {
	return likenessOf(len(a), func(bin int) complex128 { return a[bin] * cmplx.Conj(b[bin]*b[bin]) * c[bin] })
}

func likenessOf(bins int, term func(bin int) complex128) (l likeness) {
	for bin := range bins {
		z := term(bin)
		l.cosine += real(z)
		l.weight += math.Sqrt(stats.Power(z))
	}
	l.cosine /= max(l.weight, math.SmallestNonzeroFloat64)
	return l
}

func mean(all []likeness) float64 {
	var sum, weight float64
	for _, l := range all {
		sum, weight = sum+l.weight*l.cosine, weight+l.weight
	}
	return sum / max(weight, math.SmallestNonzeroFloat64)
}

// excess returns by how much a is more alike than b, pair by pair, and whether that
// is more than chance. Noise scatters a likeness by about as much as it lowers it.
func excess(a, b []likeness) (amount float64, significant bool) {
	differences := make([]likeness, len(a))
	for i := range a {
		differences[i] = likeness{a[i].cosine - b[i].cosine, a[i].weight + b[i].weight}
	}
	amount = mean(differences)
	var weight, variance float64
	for i, d := range differences {
		scatter := d.weight * math.Hypot(1-a[i].cosine, leastScatter)
		weight, variance = weight+d.weight, variance+scatter*scatter
	}
	return amount, amount > leastLoss && amount*weight > clearErrors*math.Sqrt(variance)
}
