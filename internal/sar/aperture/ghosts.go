package aperture

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
)

const (
	// probeChirps is the number of each slot's chirps that a ghost's strength is taken over, and probeSpacing how many lie
	// from one probe to the next.
	probeChirps, probeSpacing = 6, 16
	// stiffness is the price of changing a weight, against the power of the alias that it cancels. It adds under 1 dB of noise.
	stiffness = 0.002
	// airyPeak is the highest value of the Airy function.
	airyPeak = 0.536
)

// probe is how the antenna moves about a chirp.
type probe struct {
	course complex128 // a unit vector
	// period is the change of an echo's cosine from the course that adds a turn to its phase between chirps of a slot.
	period float64
}

// probe measures the motion at each chirp. A pause among the chirps about it does not count as speed.
func (w *Weights) probe() {
	w.probes = workers.Resize(w.probes, len(w.antennas))
	for n := range w.probes {
		first := max(0, n-probeChirps/2*w.slots)
		steps := min(probeChirps, (len(w.antennas)-1-first)/w.slots)
		from, to := &w.antennas[first], &w.antennas[first+steps*w.slots]
		share := 1 / float64(steps)
		for i := first; i < first+steps*w.slots; i += w.slots {
			if part := (w.antennas[i].Age - w.antennas[i+w.slots].Age) / (from.Age - to.Age); part > 0 && part < share {
				share = part
			}
		}
		travel := complex(to.X-from.X, to.Y-from.Y)
		length := math.Sqrt(norm(travel))
		w.probes[n] = probe{travel * complex(1/length, 0), w.wavelength / (2 * length * share)}
	}
}

// twins appends the directions from which an echo's phase steps by some whole turns more than that of one from sight.
// Chirps alone cannot tell such directions apart; only the channels and the beam can.
func (p *probe) twins(dst []complex128, sight complex128, turns float64) []complex128 {
	cos := real(sight*cmplx.Conj(p.course)) + turns*p.period
	if !(math.Abs(cos) <= 1) {
		return dst
	}
	sin := math.Sqrt(1 - cos*cos)
	return append(dst, p.course*complex(cos, sin), p.course*complex(cos, -sin))
}

// gainTowards returns the antenna's gain in a direction.
func (w *Weights) gainTowards(a *Antenna, direction complex128) float64 {
	cos := real(direction)*a.Cos + imag(direction)*a.Sin
	if cos <= 0 {
		return 0
	}
	return float64(w.gain.at(float32(min(cos, 1))))
}

// cancelAliases moves weight among the receivers of each chirp, so that together they are deaf to the aliases of a fast
// antenna. Lengths alone leave those at -30 dB. A chirp keeps its sum, so nothing changes near the line of sight.
func (w *Weights) cancelAliases(line *Line, direction float64) {
	if w.receivers < 3 {
		return
	}
	var room [4]complex128
	sight := cmplx.Rect(1, direction)
	for n := line.First; n < line.End; n++ {
		p, a := &w.probes[n], &w.antennas[n]
		if !(p.period < 2) {
			continue
		}
		for _, source := range p.twins(p.twins(room[:0], sight, -1), sight, 1) {
			if gain := w.gainTowards(a, source); gain > 0 {
				across := imag((source - sight) * complex(a.Cos, -a.Sin))
				deafen(line.Weights[(n-line.First)*w.receivers:][:w.receivers], a.Channels, 4*math.Pi/w.wavelength*across, gain)
			}
		}
	}
}

// deafen lessens the response of weights to a wave of the given radians a metre along their channels, by the least change
// that keeps their sum. It takes the part that is even about their middle, which is all if they are symmetric.
func deafen(weights []float32, channels []sensor.Channel, wave, gain float64) {
	var middle, mean, response, power float64
	n := float64(len(weights))
	for i := range channels {
		middle += channels[i].Left / n
	}
	pattern := func(i int) float64 { return real(phasor(wave * (channels[i].Left - middle))) }
	for i, weight := range weights {
		v := pattern(i)
		mean += v / n
		response += v * float64(weight)
		power += v * v
	}
	change := response / (power - n*mean*mean + stiffness/(gain*gain))
	for i := range weights {
		weights[i] -= float32(change * (pattern(i) - mean))
	}
}

// ghost returns the power, over the peak's, with which a line responds at worst to an echo from another direction.
//
// Such an echo adds up where its phase against the line's own stands still from chirp to chirp, or steps by a whole turn.
// The first happens when the antenna moves nearly along the line of sight, which mirrors the echo about its course, and
// the second when it moves fast. The strength follows from the method of stationary phase.
func (w *Weights) ghost(line *Line) (power float64) {
	var room [6]complex128
	sight := cmplx.Rect(1, line.Look.Direction)
	for first := line.First; first+probeChirps*w.slots < line.End; first += probeSpacing * w.slots {
		p, sources := &w.probes[first+probeChirps/2*w.slots], room[:0]
		for turns := -1.0; turns <= 1; turns++ {
			sources = p.twins(sources, sight, turns)
		}
		for _, source := range sources {
			if norm(source-sight) > line.Look.Width*line.Look.Width*4 { // outside the main lobe
				power = max(power, w.response(line, first, source, sight))
			}
		}
	}
	return min(power, 1)
}

// response returns the power of an echo from source in the line of sight, if its phase stands still at the probe from first.
func (w *Weights) response(line *Line, first int, source, sight complex128) float64 {
	chirps := probeChirps * w.slots
	middle := &w.antennas[first+chirps/2]
	boresight, gain := complex(middle.Cos, -middle.Sin), w.gainTowards(middle, source)
	if gain == 0 {
		return 0
	}
	wave := (source - sight) * complex(4*math.Pi/w.wavelength, 0)
	var sum complex128
	for n := first; n < first+chirps; n++ {
		a := &w.antennas[n]
		for rx, weight := range line.Weights[(n-line.First)*w.receivers:][:w.receivers] {
			x, y := a.Place(rx)
			sum += complex(float64(weight), 0) * phasor(real(wave)*x+imag(wave)*y)
		}
	}
	// The arm's circle gives the phase its second and third derivatives, which set how many chirps add up.
	pace := math.Abs(w.antennas[first+chirps].Heading-w.antennas[first].Heading) / probeChirps
	bend := wave * boresight * complex(w.radius*pace*pace, 0)
	count := min(math.Sqrt(2*math.Pi/math.Abs(real(bend))), 2*math.Pi*airyPeak*math.Cbrt(2/math.Abs(pace*imag(bend))),
		float64(line.End-line.First)/float64(2*w.slots))
	amplitude := gain * count / probeChirps
	return amplitude * amplitude * norm(sum)
}

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

var circle = func() (c [1024]complex128) {
	for i := range c {
		c[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(len(c)))
	}
	return c
}()

// phasor returns exp(j·phase), to 0.003 rad.
func phasor(phase float64) complex128 {
	return circle[int64(math.Floor(phase*(float64(len(circle))/(2*math.Pi))+0.5))&int64(len(circle)-1)]
}
