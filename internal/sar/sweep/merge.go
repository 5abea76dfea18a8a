package sweep

import "math"

// MergeSpan is the arc within which the chirps of an oversize turn are averaged.
// On the paper's rig an echo's phase turns by at most 0.65 rad along it, which
// costs 2% of its amplitude.
const MergeSpan = 0.1 * math.Pi / 180

// merge replaces the chirps from index from on by their means, one for each
// transmit slot and MergeSpan of arc.
func (r *Rotation) merge(from int) {
	if from >= len(r.Chirps) {
		return
	}
	words := len(r.IQ) / len(r.Chirps)
	sum := make([]int64, words)
	var means Block
	kept := from
	for from < len(r.Chirps) {
		to := from + 1
		for to < len(r.Chirps) && math.Abs(r.Chirps[to].Angle-r.Chirps[from].Angle) <= MergeSpan {
			to++
		}
		means.Reset()
		var done [math.MaxUint8 + 1]bool
		for i := from; i < to; i++ {
			if slot := r.Chirps[i].Slot; !done[slot] {
				done[slot] = true
				means.appendMean(Block{r.Chirps[i:to], r.IQ[i*words : to*words]}, sum)
			}
		}
		copy(r.Chirps[kept:], means.Chirps)
		copy(r.IQ[kept*words:], means.IQ)
		kept += len(means.Chirps)
		from = to
	}
	r.Merged += len(r.Chirps) - kept
	r.serial = 0
	r.Chirps, r.IQ = r.Chirps[:kept], r.IQ[:kept*words]
}

// appendMean appends the mean of those chirps of run that share the first one's slot.
func (b *Block) appendMean(run Block, sum []int64) {
	clear(sum)
	mean := run.Chirps[0]
	var n, later, farther float64
	for i, chirp := range run.Chirps {
		if chirp.Slot != mean.Slot {
			continue
		}
		n++
		later += float64(chirp.Time - mean.Time)
		farther += chirp.Angle - mean.Angle
		for k, v := range run.Samples(i) {
			sum[k] += int64(v)
		}
	}
	mean.Time += int64(later / n)
	mean.Angle += farther / n
	b.Chirps = append(b.Chirps, mean)
	for _, v := range sum {
		b.IQ = append(b.IQ, int16(math.Round(float64(v)/n)))
	}
}
