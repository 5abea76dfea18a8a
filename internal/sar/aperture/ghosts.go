package aperture

import (
	"math"
	"math/cmplx"
)

const (
	// probeChirps is the number of each slot's chirps that a ghost's strength is taken over, and probeSpacing how many lie
	// from one probe to the next.
	probeChirps, probeSpacing = 6, 16
	// airyPeak is the highest value of the Airy function.
	airyPeak = 0.536
)

// ghost returns the power, over the peak's, with which a line responds at worst to an echo from another direction.
//
// Such an echo adds up where its phase against the line's own stands still from chirp to chirp, or steps by a whole turn.
// The first happens when the antenna moves nearly along the line of sight, which mirrors the echo about its course, and
// the second when it moves fast. Only the channels and the beam then tell the two directions apart. The strength
// follows from the method of stationary phase.
func (w *Weights) ghost(line *Line) (power float64) {
	sight, chirps := cmplx.Rect(1, line.Look.Direction), probeChirps*w.slots
	for first := line.First; first+chirps < line.End; first += probeSpacing * w.slots {
		from, to := &w.antennas[first], &w.antennas[first+chirps]
		step := complex(to.X-from.X, to.Y-from.Y) / probeChirps
		length := math.Sqrt(norm(step))
		course := step * complex(1/length, 0)
		own := sight * cmplx.Conj(course)
		for turns := -1.0; turns <= 1; turns++ {
			cos := real(own) + turns*w.wavelength/(2*length)
			if !(math.Abs(cos) <= 1) {
				continue
			}
			for _, sign := range [2]float64{-1, 1} {
				source := course * complex(cos, sign*math.Sqrt(1-cos*cos))
				if norm(source-sight) > line.Look.Width*line.Look.Width*4 { // outside the main lobe
					power = max(power, w.response(line, first, source, sight))
				}
			}
		}
	}
	return min(power, 1)
}

// response returns the power of an echo from source in the line of sight, if its phase stands still at the probe from first.
func (w *Weights) response(line *Line, first int, source, sight complex128) float64 {
	chirps := probeChirps * w.slots
	middle := &w.antennas[first+chirps/2]
	boresight := complex(middle.Cos, -middle.Sin)
	cos := real(source * boresight)
	if cos <= 0 {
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
	amplitude := float64(w.gain.at(float32(min(cos, 1)))) * count / probeChirps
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
