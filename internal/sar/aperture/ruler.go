package aperture

import (
	"math"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
)

// Lengths in wavelengths.
const (
	// nyquist is the widest gap that still samples every echo.
	nyquist = 0.25
	// widestHole is the longest gap that an aperture runs across. A longer one would cost more in sidelobes than the
	// rest of the aperture gains. It passes the shipped rig's pause between frames at 3.5 m/s.
	widestHole = 3
)

// mark is a sample's place across the line of sight.
type mark struct {
	place  float32 // metres
	sample int32   // index in the line's weights
}

// view is how a chirp sees the direction in hand.
type view struct {
	place     float32 // of the antenna, across the line of sight
	cos, gain float32 // of the angle from boresight; the gain is 0 out of view
}

// ruler measures the aperture of one line after another.
type ruler struct {
	views         []view
	marks, sorted []mark
	counts        []int32
}

// weigh fills in a line, and narrows it to the chirps that count.
func (r *ruler) weigh(w *Weights, index int) {
	line := &w.Lines[index]
	clear(line.Weights)
	direction := float64(w.First+index) * w.Step
	antennas := w.antennas[line.First:line.End]
	r.look(w, antennas, direction)
	first, end := r.branch(float32(w.longest))
	marks := longestRun(r.layOut(w, antennas, first, end), float32(widestHole*w.wavelength))
	if len(marks) < 3 || marks[0].place == marks[len(marks)-1].place {
		*line = Line{}
		return
	}
	pedestal := spread(line.Weights, marks, float32(nyquist*w.wavelength))
	line.Weights = line.Weights[first*w.receivers : end*w.receivers]
	line.First, line.End = line.First+first, line.First+end
	line.Look = r.finish(w, line, r.views[first:end])
	if line.Look.Width == 0 {
		*line = Line{}
		return
	}
	line.Look.Direction, line.Look.Pedestal = direction, pedestal
}

func (r *ruler) look(w *Weights, antennas []Antenna, direction float64) {
	sin, cos := math.Sincos(direction)
	r.views = workers.Resize(r.views, len(antennas))
	for i := range antennas {
		a := &antennas[i]
		v := view{place: float32(a.Y*cos - a.X*sin), cos: float32(a.Cos*cos + a.Sin*sin)}
		if math.Abs(a.Heading-direction) <= w.Half {
			v.gain = w.gain.at(v.cos)
		}
		r.views[i] = v
	}
}

// branch returns the chirps between the two that lie furthest apart across the line of sight. Where the antenna doubles
// back it covers the same places again from another depth, and mixing the two would scatter an echo's phase.
// If they span more than longest, it keeps those that the beam favours.
func (r *ruler) branch(longest float32) (first, end int) {
	least, most := -1, -1
	var sum, moment float32
	for i, v := range r.views {
		if v.gain == 0 {
			continue
		}
		if least < 0 || v.place < r.views[least].place {
			least = i
		}
		if most < 0 || v.place > r.views[most].place {
			most = i
		}
		sum += v.gain
		moment += v.gain * v.place
	}
	if least < 0 {
		return 0, 0
	}
	first, end = min(least, most), max(least, most)+1
	low := max(min(moment/sum-longest/2, r.views[most].place-longest), r.views[least].place)
	outside := func(v view) bool { return v.place < low || v.place > low+longest }
	for first < end && outside(r.views[first]) {
		first++
	}
	for first < end && outside(r.views[end-1]) {
		end--
	}
	return first, end
}

// layOut returns the samples of some chirps in order of place.
func (r *ruler) layOut(w *Weights, antennas []Antenna, first, end int) []mark {
	marks := workers.Resize(r.marks, (end-first)*w.receivers)[:0]
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for i := first; i < end; i++ {
		v := r.views[i]
		if v.gain == 0 {
			continue
		}
		for rx := range antennas[i].Channels {
			place := v.place + v.cos*float32(antennas[i].Channels[rx].Left)
			marks = append(marks, mark{place, int32(i*w.receivers + rx)})
			if place < low {
				low = place
			}
			if place > high {
				high = place
			}
		}
	}
	r.marks = marks
	if !(high > low) {
		return nil
	}
	return r.sort(marks, low, high)
}

// sort is a bucket sort, which takes linear time as the places are spread about evenly.
func (r *ruler) sort(marks []mark, low, high float32) []mark {
	buckets := 2 * len(marks)
	r.counts, r.sorted = workers.Resize(r.counts, buckets+2), workers.Resize(r.sorted, len(marks))
	counts, sorted, scale := r.counts, r.sorted, float32(buckets-1)/max(high-low, 1e-9)
	clear(counts)
	for _, m := range marks {
		counts[int((m.place-low)*scale)+1]++
	}
	var total int32
	for i, n := range counts {
		total += n
		counts[i] = total
	}
	for _, m := range marks {
		next := &counts[int((m.place-low)*scale)]
		sorted[*next] = m
		*next++
	}
	for i, m := range sorted {
		for ; i > 0 && sorted[i-1].place > m.place; i-- {
			sorted[i-1], sorted[i] = m, sorted[i-1]
		}
	}
	return sorted
}

// longestRun returns the longest stretch of marks that has no gap wider than hole.
func longestRun(marks []mark, hole float32) (best []mark) {
	start, length := 0, float32(-1)
	for i, m := range marks {
		if i+1 < len(marks) && marks[i+1].place-m.place <= hole {
			continue
		}
		if m.place-marks[start].place > length {
			best, length = marks[start:i+1], m.place-marks[start].place
		}
		start = i + 1
	}
	return best
}

// spread gives each mark its length times the taper. It returns the power that the gaps beyond sampled scatter,
// relative to the peak.
func spread(weights []float32, marks []mark, sampled float32) (pedestal float64) {
	low, scale := marks[0].place, 1/(marks[len(marks)-1].place-marks[0].place)
	var sum, scattered float32
	for i := 1; i+1 < len(marks); i++ {
		m := marks[i]
		height := taper.at((m.place - low) * scale)
		weight := height * (marks[i+1].place - marks[i-1].place) / 2
		weights[m.sample] = weight
		sum += weight
		if missing := marks[i+1].place - m.place - sampled; missing > 0 {
			scattered += height * height * missing * missing
		}
	}
	return float64(scattered / (sum * sum))
}

// finish divides a line's weights by the antenna's gain and by their sum, and describes the result.
func (r *ruler) finish(w *Weights, line *Line, views []view) (look polar.Look) {
	var sum, first, second float64 // moments of the place
	for i, v := range views {
		a := &w.antennas[line.First+i]
		var share float64
		for rx, weight := range line.Weights[i*w.receivers:][:w.receivers] {
			place := float64(v.place) + float64(v.cos)*a.Channels[rx].Left
			share += float64(weight)
			first += float64(weight) * place
			second += float64(weight) * place * place
		}
		sum += share
		look.X += share * a.X
		look.Y += share * a.Y
		look.Age += share * a.Age
	}
	variance := second/sum - first*first/(sum*sum)
	if !(variance > 0) {
		return polar.Look{}
	}
	for i, v := range views {
		if v.gain == 0 {
			continue
		}
		scale := 1 / (v.gain * float32(sum))
		weights := line.Weights[i*w.receivers:][:w.receivers]
		for rx := range weights {
			weights[rx] *= scale
			look.Noise += float64(weights[rx] * weights[rx])
		}
	}
	look.X, look.Y, look.Age = look.X/sum, look.Y/sum, look.Age/sum
	look.Width = min(math.Pi, widthBySpread*w.wavelength/math.Sqrt(variance))
	return look
}
