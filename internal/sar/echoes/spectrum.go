package echoes

import (
	"math"
	"slices"

	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/stats"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sweep"
)

const (
	// MaxEchoes bounds the work for one look. The strongest are kept.
	MaxEchoes = 40
	// noiseSamples cells of a spectrum give its median, to about 1 dB.
	noiseSamples = 63
	// maxShift is how far reassignment may move a peak, in radians a chirp. It is
	// three quarters of a bin. A sidelobe moves further.
	maxShift = 0.75 * 2 * math.Pi / maxLoops
	// Noise passes sureFactor times the threshold in less than one cell of a million.
	sureFactor = 1.7
)

// spectrum measures one look after another. Each worker has its own.
type spectrum struct {
	*layout
	compressor *profile.Compressor
	iq         []int16    // the rows of samples in hand, less their leakage
	profiles   []vec.Cell // of a batch: by cell, and then by chirp and receiver
	work, sums [stripCells * maxLoops]vec.Cell
	power      [maxLoops][]float32 // by Doppler bin and range bin
	peaks      []peak
}

type peak struct {
	bin, doppler int32
	power        float32
}

func newSpectrum(l *layout) *spectrum {
	w := l.rig.Waveform
	s := &spectrum{
		layout: l, compressor: profile.New(imaging.Hann.Weights(w), l.size, l.firstBin, l.bins()), iq: make([]int16, vec.Lanes*2*w.Samples),
		profiles: make([]vec.Cell, l.cells*l.rows), peaks: make([]peak, 0, l.bins()*maxLoops/4),
	}
	for i := range s.power {
		s.power[i] = make([]float32, l.bins())
	}
	return s
}

// find sets dst to the looks of a batch. If leak is not nil, it is first taken from the chirps.
func (s *spectrum) find(dst *Set, rot *sweep.Rotation, leak []int16, spans []span) {
	slots, channels := s.rig.Slots(), len(s.rig.Channels)
	dst.Reset()
	dst.reserve(batchLooks, channels)
	s.compress(rot, leak, spans[0].first, spans[len(spans)-1].end(slots))
	for _, span := range spans {
		first, last := rot.Chirps[span.first], rot.Chirps[span.end(slots)-1]
		period := float64(rot.Chirps[span.end(slots)-slots].Time-first.Time) / 1e9 / float64(span.loops-1)
		perRadian := 1 / (2 * s.rig.Waveform.MidWavenumber() * period)
		look := Look{
			Time: first.Time + (last.Time-first.Time)/2, First: len(dst.Echoes), Period: period, Wrap: 2 * math.Pi * perRadian,
			Variance: s.tapers[span.loops].spread * perRadian * perRadian / float64(channels),
			Sure:     sureFactor * float64(s.threshold),
		}
		profiles := s.profiles[(span.first-spans[0].first)*s.rig.Receivers:]
		s.transform(profiles, span.loops)
		noise := s.median()
		for _, p := range s.search(noise * s.threshold) {
			s.measure(dst, &look, profiles, span.loops, p, noise)
		}
		look.End = len(dst.Echoes)
		dst.Looks = append(dst.Looks, look)
	}
}

// compress makes the range profiles of some chirps.
func (s *spectrum) compress(rot *sweep.Rotation, leak []int16, first, end int) {
	receivers, words := s.rig.Receivers, 2*s.rig.Waveform.Samples
	var offsets [vec.Lanes]int32
	for lane := range offsets {
		offsets[lane] = int32(lane * words)
	}
	for row := first * receivers; row < end*receivers; row += vec.Lanes {
		count := min(vec.Lanes, end*receivers-row)
		iq := rot.IQ[row*words:][:count*words]
		if leak != nil {
			iq = s.iq[:copy(s.iq, iq)]
			for lane := range count {
				channel := int(rot.Chirps[(row+lane)/receivers].Slot)*receivers + (row+lane)%receivers
				vec.Subtract(iq[lane*words:][:words], leak[channel*words:])
			}
		}
		vec.Transpose(s.profiles[row-first*receivers:], s.rows, s.compressor.Transform(iq, offsets[:count]), s.compressor.Order())
	}
}

// transform sets s.power to the spectrum of the look that profiles begin with, summed over the channels.
func (s *spectrum) transform(profiles []vec.Cell, loops int) {
	for first := 0; first < s.cells; first += stripCells {
		cells := min(stripCells, s.cells-first)
		work, sums := s.work[:cells*maxLoops], s.sums[:cells*maxLoops]
		clear(sums)
		for channel := range s.rig.Channels {
			vec.Band(work, profiles[first*s.rows+channel:], s.gather[:], s.singles[:len(work)], s.windows[loops][:])
			s.doppler.ForwardEach(work)
			vec.Correlate(sums, work, work)
		}
		for bin, place := range s.places {
			for cell := range cells {
				*(*vec.Reals)(s.power[bin][(first+cell)*vec.Lanes:]) = sums[cell*maxLoops+int(place)].Re
			}
		}
	}
}

// median returns the power of a typical cell, which is that of the noise.
func (s *spectrum) median() float32 {
	var sample [noiseSamples]float32
	for i := range sample {
		sample[i] = s.power[7*i%maxLoops][i*s.bins()/noiseSamples]
	}
	// Rounding to whole counts leaves at least this much, unless all is silent.
	return max(stats.Median(sample[:]), 1)
}

// search returns the strongest peaks above a threshold, in order of range.
func (s *spectrum) search(threshold float32) []peak {
	s.peaks = s.peaks[:0]
	for d, row := range s.power {
		before, after := s.power[(d+maxLoops-1)%maxLoops], s.power[(d+1)%maxLoops]
		for i, p := range row[1 : len(row)-1] {
			if p > threshold && p > row[i] && p >= row[i+2] && p > before[i+1] && p >= after[i+1] {
				s.peaks = append(s.peaks, peak{int32(i + 1), int32(d), p})
			}
		}
	}
	if len(s.peaks) > MaxEchoes {
		slices.SortFunc(s.peaks, func(a, b peak) int { return int(math.Float32bits(b.power)) - int(math.Float32bits(a.power)) })
		s.peaks = s.peaks[:MaxEchoes]
	}
	slices.SortFunc(s.peaks, func(a, b peak) int { return int(a.bin - b.bin) })
	return s.peaks
}

// measure reassigns a peak, and adds it to dst unless it is a sidelobe.
func (s *spectrum) measure(dst *Set, look *Look, profiles []vec.Cell, loops int, p peak, noise float32) {
	taper, cells, lane := &s.tapers[loops], profiles[int(p.bin)/vec.Lanes*s.rows:], int(p.bin)%vec.Lanes
	var shift, delay float32
	before := len(dst.values)
	for c, channel := range s.rig.Channels {
		var re, im, slopeRe, slopeIm, momentRe, momentIm float32
		for i := range loops {
			z := vec.Mul(cells[i*len(s.rig.Channels)+c].At(lane), s.rotors[i*int(p.doppler)&(maxLoops-1)])
			re, im = re+taper.weights[i]*real(z), im+taper.weights[i]*imag(z)
			slopeRe, slopeIm = slopeRe+taper.slopes[i]*real(z), slopeIm+taper.slopes[i]*imag(z)
			momentRe, momentIm = momentRe+taper.moments[i]*real(z), momentIm+taper.moments[i]*imag(z)
		}
		shift += (slopeRe*im - slopeIm*re) / p.power
		delay += (momentRe*re + momentIm*im) / p.power
		dst.values = append(dst.values, vec.Mul(complex(re, im), complex64(channel.Correction)))
	}
	if !(math.Abs(float64(shift)) < maxShift*maxLoops/float64(loops)) {
		dst.values = dst.values[:before]
		return
	}
	turns := float64(p.doppler)/maxLoops + float64(shift)/(2*math.Pi)
	row := s.power[p.doppler]
	near, far := math.Log(float64(row[p.bin-1]/p.power)+1e-9), math.Log(float64(row[p.bin+1]/p.power)+1e-9)
	offset, _, _ := stats.Vertex(near, 0, far)
	dst.Echoes = append(dst.Echoes, Echo{
		Delay:   float64(delay) * look.Period,
		Range:   (float64(s.firstBin)+float64(p.bin)+offset)*s.step - s.rig.RangeBias,
		Closing: (math.Round(turns) - turns) * look.Wrap,
		SNR:     float64(p.power / noise),
	})
}
