package aperture

import (
	"math"

	"rosar/internal/dsp/voronoi"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
)

// Lengths in wavelengths.
const (
	// together is the distance within which samples share a length. No echo's phase differs by more than 0.4 rad across it.
	together = 1.0 / 32
	// nyquist is the widest gap that still samples every echo.
	nyquist = 0.25
	// widestHole is the longest gap that an aperture runs across. A longer one would cost more in sidelobes than the
	// rest of the aperture gains. It passes the shipped rig's pause between frames at 3.5 m/s.
	widestHole = 3
)

// view is how a chirp sees the direction in hand.
type view struct {
	place     float32 // of the antenna, across the line of sight
	cos, gain float32 // of the angle from boresight; the gain is 0 out of view
}

// ruler measures the aperture of one line after another.
type ruler struct {
	views []view
	marks []voronoi.Mark
	line  voronoi.Line
}

// weigh fills in a line, and narrows it to the chirps that count.
func (r *ruler) weigh(w *Weights, index int) {
	line := &w.Lines[index]
	clear(line.Weights)
	direction := float64(w.First+index) * w.Step
	antennas := w.antennas[line.First:line.End]
	r.look(w, antennas, direction)
	first, end := r.branch(float32(w.longest))
	marks, sites := r.line.Sites(r.layOut(w, antennas, first, end), float32(together*w.wavelength))
	sites = longestRun(sites, float32(widestHole*w.wavelength))
	if len(sites) < 3 {
		*line = Line{}
		return
	}
	pedestal := spread(line.Weights, marks, sites, float32(nyquist*w.wavelength))
	line.Weights = line.Weights[first*w.receivers : end*w.receivers]
	line.First, line.End = line.First+first, line.First+end
	w.cancelAliases(line, direction)
	line.Look = r.finish(w, line, r.views[first:end])
	if line.Look.Width == 0 {
		*line = Line{}
		return
	}
	line.Look.Direction = direction
	line.Look.Pedestal = pedestal + w.ghost(line)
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

// layOut returns the places of some chirps' samples, in metres, each with its index in the line's weights.
func (r *ruler) layOut(w *Weights, antennas []Antenna, first, end int) []voronoi.Mark {
	marks := workers.Resize(r.marks, (end-first)*w.receivers)[:0]
	for i := first; i < end; i++ {
		v := r.views[i]
		if v.gain == 0 {
			continue
		}
		for rx := range antennas[i].Channels {
			marks = append(marks, voronoi.Mark{Place: v.place + v.cos*float32(antennas[i].Channels[rx].Left), Index: int32(i*w.receivers + rx)})
		}
	}
	r.marks = marks
	return marks
}

// longestRun returns the longest stretch of sites that has no gap wider than hole.
func longestRun(sites []voronoi.Site, hole float32) (best []voronoi.Site) {
	start, length := 0, float32(-1)
	for i, s := range sites {
		if i+1 < len(sites) && sites[i+1].Place-s.Place <= hole {
			continue
		}
		if s.Place-sites[start].Place > length {
			best, length = sites[start:i+1], s.Place-sites[start].Place
		}
		start = i + 1
	}
	return best
}

// spread gives each site its length times the taper. It returns the power that the gaps beyond sampled scatter,
// relative to the peak.
func spread(weights []float32, marks []voronoi.Mark, sites []voronoi.Site, sampled float32) (pedestal float64) {
	low, scale := sites[0].Place, 1/(sites[len(sites)-1].Place-sites[0].Place)
	var sum, scattered float32
	for i := 1; i+1 < len(sites); i++ {
		s := sites[i]
		height := taper.at((s.Place - low) * scale)
		weight := height * (sites[i+1].Place - sites[i-1].Place) / 2
		each := weight / float32(s.End-s.First)
		for _, m := range marks[s.First:s.End] {
			weights[m.Index] = each
		}
		sum += weight
		if missing := sites[i+1].Place - s.Place - sampled; missing > 0 {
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
