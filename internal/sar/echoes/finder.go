package echoes

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/stats"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// clearance keeps out the rover's own parts, in metres from the antenna.
	clearance = 0.5
	// maxEchoes bounds the work for one look. The strongest are kept.
	maxEchoes = 40
	// noiseSamples cells of a spectrum give its median, to about 1 dB.
	noiseSamples = 63
	// maxShift is how far reassignment may move a peak, in radians a chirp. It is
	// three quarters of a bin. A sidelobe moves further.
	maxShift = 0.75 * 2 * math.Pi / maxLoops
	// Noise passes sureFactor times the threshold in less than one cell of a million.
	sureFactor = 1.7
	// The rings hold a look's range profiles, and a batch of chirps made ahead.
	ahead = vec.Lanes
)

// Finder finds echoes. It is not safe for concurrent use, and does not allocate
// once warm.
type Finder struct {
	rig        sensor.Rig
	compressor *profile.Compressor
	doppler    *fft.Plan
	tapers     [maxLoops + 1]taper
	windows    [maxLoops + 1][maxLoops]vec.Cell // the tapers' weights in every lane
	rotors     [maxLoops]complex64
	firstBin   int
	step       float64 // metres a bin
	cells      int     // in a range profile
	threshold  float32 // of a peak, over the median

	spans []span
	// ring holds range profiles by cell, and then by row of samples modulo rows.
	ring       []vec.Cell
	rows, made int // made is the first row that has no profile yet
	work       [maxLoops]vec.Cell
	power      [maxLoops][]float32 // by Doppler bin and range bin
	noise      []float32
	peaks      []peak
	counts     []int // of echoes, by range bin from the one before the first
}

type peak struct {
	bin, doppler int32
	power        float32
}

// NewFinder returns a Finder for a valid rig.
func NewFinder(rig sensor.Rig) *Finder {
	w := rig.Waveform
	size := fft.Size(w.Samples)
	f := &Finder{rig: rig, doppler: fft.New(maxLoops), step: w.WrapRange() / float64(size)}
	f.firstBin = int(max(clearance+rig.RangeBias, 0) / f.step)
	f.cells = max(1, (int(w.UsableRange()/f.step)-f.firstBin)/vec.Lanes)
	f.compressor = profile.New(imaging.Hann.Weights(w), size, f.firstBin, f.cells*vec.Lanes)
	f.rows = vec.Cells(maxLoops*len(rig.Channels)+2*ahead) * vec.Lanes
	f.ring = make([]vec.Cell, f.cells*f.rows)
	// Noise alone passes this in about one cell of some thousands.
	f.threshold = float32(1 + 3/math.Sqrt(float64(len(rig.Channels))) + 7/float64(len(rig.Channels)))
	for loops := minLoops; loops <= maxLoops; loops++ {
		f.tapers[loops] = newTaper(loops)
		for i := range loops * vec.Lanes {
			f.windows[loops][i/vec.Lanes].Re[i%vec.Lanes] = f.tapers[loops].weights[i/vec.Lanes]
		}
	}
	f.counts = make([]int, f.cells*vec.Lanes+2)
	f.peaks = make([]peak, 0, f.cells*vec.Lanes*maxLoops/4)
	for i := range maxLoops {
		f.rotors[i] = complex64(cmplx.Rect(1, -2*math.Pi*float64(i)/maxLoops))
		f.power[i] = make([]float32, f.cells*vec.Lanes)
	}
	return f
}

// Find sets dst to the echoes of a rotation's own chirps. Looks begin at least
// stride radians apart; 0 uses every chirp.
func (f *Finder) Find(dst *Set, rot *sweep.Rotation, stride float64) {
	dst.Reset()
	slots := f.rig.Slots()
	f.spans, f.made = plan(f.spans[:0], rot.Chirps[:rot.Own()], slots, stride), 0
	dst.Echoes = slices.Grow(dst.Echoes, len(f.spans)*maxEchoes)
	dst.values = slices.Grow(dst.values, len(f.spans)*maxEchoes*len(f.rig.Channels))
	for _, s := range f.spans {
		first, last := rot.Chirps[s.first], rot.Chirps[s.first+s.loops*slots-1]
		period := float64(rot.Chirps[s.first+(s.loops-1)*slots].Time-first.Time) / 1e9 / float64(s.loops-1)
		perRadian := 1 / (2 * f.rig.Waveform.MidWavenumber() * period)
		look := Look{
			Time: first.Time + (last.Time-first.Time)/2, First: len(dst.Echoes), Period: period, Wrap: 2 * math.Pi * perRadian,
			Variance: f.tapers[s.loops].spread * perRadian * perRadian / float64(len(f.rig.Channels)),
			Sure:     sureFactor * float64(f.threshold),
		}
		f.compress(rot, s)
		f.transform(s)
		noise := f.median()
		for _, p := range f.search(noise * f.threshold) {
			f.measure(dst, &look, s, p, noise)
		}
		look.End = len(dst.Echoes)
		dst.Looks = append(dst.Looks, look)
	}
	f.dropSpurs(dst)
}

// dropSpurs removes the ranges that have several peaks in nearly every look. A
// spur keeps its range but not its phase, and no reflector is in view all round.
func (f *Finder) dropSpurs(set *Set) {
	const crowded, minLooks = 1.6, 12 // peaks a look, in two neighbouring bins
	if len(set.Looks) < minLooks {
		return
	}
	bin := func(e Echo) int { return int((e.Range+f.rig.RangeBias)/f.step+0.5) - f.firstBin }
	clear(f.counts)
	for _, e := range set.Echoes {
		f.counts[bin(e)+1]++
	}
	kept, channels := 0, len(f.rig.Channels)
	for l := range set.Looks {
		look, first := &set.Looks[l], kept
		for i := look.First; i < look.End; i++ {
			if near := f.counts[bin(set.Echoes[i]):]; float64(near[1]+max(near[0], near[2])) < crowded*float64(len(set.Looks)) {
				set.Echoes[kept] = set.Echoes[i]
				copy(set.values[kept*channels:], set.values[i*channels:][:channels])
				kept++
			}
		}
		look.First, look.End = first, kept
	}
	set.Echoes, set.values = set.Echoes[:kept], set.values[:kept*channels]
}

// compress makes the range profiles that a look lacks.
func (f *Finder) compress(rot *sweep.Rotation, s span) {
	first, total := s.first*f.rig.Receivers, rot.Own()*f.rig.Receivers
	words := 2 * f.rig.Waveform.Samples
	var offsets [vec.Lanes]int32
	for lane := range offsets {
		offsets[lane] = int32(lane * words)
	}
	f.made = max(f.made, first/vec.Lanes*vec.Lanes)
	for ; f.made < first+s.loops*len(f.rig.Channels); f.made += vec.Lanes {
		profiles := f.compressor.Transform(rot.IQ[f.made*words:], offsets[:min(vec.Lanes, total-f.made)])
		vec.Transpose(f.ring[f.made%f.rows:], f.rows, profiles, f.compressor.Order())
	}
}

// place sets dst to where a channel's chirps are in the ring.
func (f *Finder) place(dst *[maxLoops]int32, s span, channel int) {
	row := (s.first*f.rig.Receivers + channel) % f.rows
	for i := range s.loops {
		dst[i] = int32(row)
		row += len(f.rig.Channels)
		if row >= f.rows {
			row -= f.rows
		}
	}
}

var oneEach = func() (spans [maxLoops]vec.Span) {
	for i := range spans {
		spans[i] = vec.Span{First: int32(i), Count: 1}
	}
	return spans
}()

// transform sets f.power to the look's spectrum, summed over the channels.
func (f *Finder) transform(s span) {
	var order [maxLoops]int32
	var rows [maxLoops][]float32
	for i, row := range f.power {
		clear(row)
		rows[f.doppler.Position(i)] = row
	}
	for channel := range f.rig.Channels {
		f.place(&order, s, channel)
		for cell := range f.cells {
			vec.Band(f.work[:], f.ring[cell*f.rows:], order[:], oneEach[:s.loops], f.windows[s.loops][:])
			clear(f.work[s.loops:])
			f.doppler.Forward(f.work[:])
			for i := range f.work {
				addPower((*vec.Reals)(rows[i][cell*vec.Lanes:]), &f.work[i])
			}
		}
	}
}

func addPower(dst *vec.Reals, z *vec.Cell) {
	for l := 0; l < vec.Lanes; l += 4 {
		dst[l] += z.Re[l]*z.Re[l] + z.Im[l]*z.Im[l]
		dst[l+1] += z.Re[l+1]*z.Re[l+1] + z.Im[l+1]*z.Im[l+1]
		dst[l+2] += z.Re[l+2]*z.Re[l+2] + z.Im[l+2]*z.Im[l+2]
		dst[l+3] += z.Re[l+3]*z.Re[l+3] + z.Im[l+3]*z.Im[l+3]
	}
}

// median returns the power of a typical cell, which is that of the noise.
func (f *Finder) median() float32 {
	f.noise = f.noise[:0]
	for i := range noiseSamples {
		row := f.power[7*i%maxLoops]
		f.noise = append(f.noise, row[i*len(row)/noiseSamples])
	}
	// Rounding to whole counts leaves at least this much, unless all is silent.
	return max(stats.Median(f.noise), 1)
}

// search returns the strongest peaks above a threshold, in order of range.
func (f *Finder) search(threshold float32) []peak {
	f.peaks = f.peaks[:0]
	for d, row := range f.power {
		before, after := f.power[(d+maxLoops-1)%maxLoops], f.power[(d+1)%maxLoops]
		for i, p := range row[1 : len(row)-1] {
			if p > threshold && p > row[i] && p >= row[i+2] && p > before[i+1] && p >= after[i+1] {
				f.peaks = append(f.peaks, peak{int32(i + 1), int32(d), p})
			}
		}
	}
	if len(f.peaks) > maxEchoes {
		slices.SortFunc(f.peaks, func(a, b peak) int { return int(math.Float32bits(b.power)) - int(math.Float32bits(a.power)) })
		f.peaks = f.peaks[:maxEchoes]
	}
	slices.SortFunc(f.peaks, func(a, b peak) int { return int(a.bin - b.bin) })
	return f.peaks
}

// measure reassigns a peak, and adds it to dst unless it is a sidelobe.
func (f *Finder) measure(dst *Set, look *Look, s span, p peak, noise float32) {
	taper, profiles, lane := &f.tapers[s.loops], f.ring[int(p.bin)/vec.Lanes*f.rows:], p.bin%vec.Lanes
	var order [maxLoops]int32
	var shift, delay float32
	before := len(dst.values)
	for c, channel := range f.rig.Channels {
		f.place(&order, s, c)
		var re, im, slopeRe, slopeIm, momentRe, momentIm float32
		for i, row := range order[:s.loops] {
			z := vec.Mul(profiles[row].At(int(lane)), f.rotors[i*int(p.doppler)&(maxLoops-1)])
			re, im = re+taper.weights[i]*real(z), im+taper.weights[i]*imag(z)
			slopeRe, slopeIm = slopeRe+taper.slopes[i]*real(z), slopeIm+taper.slopes[i]*imag(z)
			momentRe, momentIm = momentRe+taper.moments[i]*real(z), momentIm+taper.moments[i]*imag(z)
		}
		shift += (slopeRe*im - slopeIm*re) / p.power
		delay += (momentRe*re + momentIm*im) / p.power
		dst.values = append(dst.values, vec.Mul(complex(re, im), complex64(channel.Correction)))
	}
	if !(math.Abs(float64(shift)) < maxShift*maxLoops/float64(s.loops)) {
		dst.values = dst.values[:before]
		return
	}
	turns := float64(p.doppler)/maxLoops + float64(shift)/(2*math.Pi)
	row := f.power[p.doppler]
	near, far := math.Log(float64(row[p.bin-1]/p.power)+1e-9), math.Log(float64(row[p.bin+1]/p.power)+1e-9)
	offset, _, _ := stats.Vertex(near, 0, far)
	dst.Echoes = append(dst.Echoes, Echo{
		Delay:   float64(delay) * look.Period,
		Range:   (float64(f.firstBin)+float64(p.bin)+offset)*f.step - f.rig.RangeBias,
		Closing: (math.Round(turns) - turns) * look.Wrap,
		SNR:     float64(p.power / noise),
	})
}
