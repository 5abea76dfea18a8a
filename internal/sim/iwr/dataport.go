package iwr

import (
	"encoding/binary"
	"slices"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"rosar/internal/device/radar/cfg"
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

var platformIDs = map[cfg.Platform]uint32{cfg.XWR68xx: 0xA6843, cfg.XWR16xx: 0xA1642, cfg.XWR18xx: 0xA1843}

// dataPort makes each frame's packet. Of the demo's products it has only the
// complex range profiles, and only if LVDS is off.
type dataPort struct {
	rig      sensor.Rig
	loops    int
	platform uint32
	frame    uint32
	sums     [][]complex128 // of the frame's chirps, for each azimuth antenna
	fft      *fourier.CmplxFFT
}

func newDataPort(config *cfg.Config, setup sensor.Setup, platform cfg.Platform) *dataPort {
	p := &dataPort{rig: setup.Rig, loops: setup.Timing.ChirpsPerFrame / setup.Rig.Slots(), platform: platformIDs[platform]}
	if stream, err := config.StreamSetup(setup.Rig.Radius); err == nil && config.Link() == cfg.Serial {
		p.fft = fourier.NewCmplxFFT(config.RangeBins())
		for range stream.Rig.Receivers {
			p.sums = append(p.sums, make([]complex128, config.RangeBins()))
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

// packet ends a frame.
func (p *dataPort) packet(elapsed time.Duration, loseBytes bool) []byte {
	p.frame++
	packet := tlv.Packet{Version: sdkVersion, Platform: p.platform, Frame: p.frame, Cycles: uint32(elapsed / cyclePeriod)}
	if p.sums != nil {
		packet.Items = []tlv.Item{{Type: tlv.ComplexProfiles, Value: p.profiles()}}
	}
	wire := packet.Append(nil)
	if loseBytes && p.frame%lossyFrame == 0 {
		wire = slices.Delete(wire, len(wire)/2, min(len(wire), len(wire)/2+lostBytes))
	}
	return wire
}

func (p *dataPort) profiles() []byte {
	for _, sum := range p.sums {
		window.BlackmanComplex(sum[:p.rig.Waveform.Samples])
		p.fft.Coefficients(sum, sum)
	}
	var value []byte
	for bin := range p.fft.Len() {
		for antenna, sum := range p.sums {
			v := sum[bin] * p.rig.Channels[antenna].Correction / complex(float64(fftDivisor*p.loops), 0)
			value = binary.LittleEndian.AppendUint16(value, uint16(saturate(imag(v))))
			value = binary.LittleEndian.AppendUint16(value, uint16(saturate(real(v))))
			sum[bin] = 0
		}
	}
	return value
}
