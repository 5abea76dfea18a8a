package leakage

import "rosar/internal/dsp/vec"

// tally adds up the chirps of one transmit slot.
type tally struct {
	members []int // the chirps, by their place in the rotation
	totals  []vec.Totals
	sums    []complex128 // by receiver and sample: what has been carried out of totals
}

func newTally(words int) tally {
	return tally{totals: make([]vec.Totals, vec.Cells(words/2)), sums: make([]complex128, words/2)}
}

func (t *tally) reset() {
	t.members = t.members[:0]
	clear(t.totals)
	clear(t.sums)
}

func (t *tally) add(index int, iq []int16) {
	vec.Total(t.totals, iq)
	t.members = append(t.members, index)
	if len(t.members)%vec.MaxTotalled == 0 {
		t.carry()
	}
}

func (t *tally) carry() {
	for m := range t.sums {
		total := &t.totals[m/vec.Lanes]
		t.sums[m] += complex(float64(total.I[m%vec.Lanes]), float64(total.Q[m%vec.Lanes]))
	}
	clear(t.totals)
}

// mean sets dst to the mean chirp.
func (t *tally) mean(dst []complex128) {
	t.carry()
	n := float64(len(t.members))
	for m, sum := range t.sums {
		dst[m] = complex(real(sum)/n, imag(sum)/n)
	}
}
