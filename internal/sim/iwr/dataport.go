package iwr

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"rosar/internal/device/radar/tlv"
	"rosar/internal/sar/sensor"
)

const (
	sdkVersion  = 0x03050004
	cyclePeriod = 5 * time.Nanosecond
	fftDivisor  = 8
	// With the fault LoseBytes, one frame in lossyFrame lacks lostBytes.
	lossyFrame = 20
	lostBytes  = 64
)

// dataPort processes each frame and makes its packet. Of the demo's products it
// sends only the complex range profiles.
type dataPort struct {
	*dataPath
	rig      sensor.Rig
	frames   uint32
	sums     [][]complex128 // of the frame's chirps, for each antenna; nil if CFAR is off
	fft      *fourier.CmplxFFT
	profiles []byte // the heat map's buffer, which keeps what it last held
}

func newDataPort(path *dataPath, rig sensor.Rig) *dataPort {
	p := &dataPort{dataPath: path, rig: rig, fft: fourier.NewCmplxFFT(path.rangeBins)}
	if p.heatMap() {
		p.profiles = make([]byte, 4*p.rangeBins*p.azimuthTx*p.rx)
	}
	if p.find("cfarCfg", func(c command) bool { return c.atof(8) > 0 }) != nil {
		for range rig.Channels {
			p.sums = append(p.sums, make([]complex128, p.rangeBins))
		}
	}
	return p
}

func (p *dataPort) accumulate(samples []int16, slot int) {
	n, first := p.rig.Waveform.Samples, slot*p.rig.Receivers
	for rx := 0; rx < p.rig.Receivers && first+rx < len(p.sums); rx++ {
		for m := range n {
			at := 2 * (rx*n + m)
			p.sums[first+rx][m] += complex(float64(samples[at]), float64(samples[at+1]))
		}
	}
}

// process ends a frame, and returns its number of detections. Without one, the
// angle unit returns before it has computed the heat map (aoaprocdsp.c).
func (p *dataPort) process() (detections int) {
	p.frames++
	if p.sums == nil {
		return 0
	}
	scale := complex(float64(p.rig.Slots())/float64(fftDivisor*p.chirps), 0)
	levels := make([]float64, p.rangeBins)
	for _, sum := range p.sums {
		window.BlackmanComplex(sum[:p.rig.Waveform.Samples])
		for bin, v := range p.fft.Coefficients(sum, sum) {
			sum[bin] = v * scale
			levels[bin] += 20 * math.Log10(max(1, cmplx.Abs(sum[bin]))) / float64(len(p.sums))
		}
	}
	detections = p.detect(levels)
	for antenna, sum := range p.sums {
		if azimuth := p.azimuthTx * p.rx; detections > 0 && p.profiles != nil && antenna < azimuth {
			for bin, v := range sum {
				v *= p.rig.Channels[antenna].Correction
				value := p.profiles[4*(bin*azimuth+antenna):]
				binary.LittleEndian.PutUint16(value, uint16(saturate(imag(v))))
				binary.LittleEndian.PutUint16(value[2:], uint16(saturate(real(v))))
			}
		}
		clear(sum)
	}
	return detections
}

// packet returns the frame's packet as it leaves the board's USB bridge.
func (p *dataPort) packet(elapsed time.Duration, detections int, loseBytes bool) []byte {
	packet := tlv.Packet{
		Version: sdkVersion, Platform: p.chip.id, Frame: p.frames, Cycles: uint32(elapsed / cyclePeriod), Points: uint32(detections),
	}
	if p.profiles != nil {
		packet.Items = []tlv.Item{{Type: tlv.ComplexProfiles, Value: p.profiles}}
	}
	wire := packet.Append(nil)
	if baud := p.baud(); baud > p.chip.bridgeBaud {
		return make([]byte, len(wire)*p.chip.bridgeBaud/baud) // framing errors
	}
	if loseBytes && p.frames%lossyFrame == 0 {
		wire = slices.Delete(wire, len(wire)/2, min(len(wire), len(wire)/2+lostBytes))
	}
	return wire
}
