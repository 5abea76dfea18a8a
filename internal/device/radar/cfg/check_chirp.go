package cfg

import (
	"math"
	"time"
)

// Limits of the RF front end (rl_sensor.h).
const (
	maxProfiles     = 4
	maxIdle         = 5242870 * time.Nanosecond
	maxADCStart     = 40.95e-6
	minRate         = 2e6
	minGain         = 30
	maxGain         = 48
	gainMask        = 0x3f // the bits above choose the RF gain target
	maxFrameLoops   = 255
	minFramePeriod  = 300 * time.Microsecond
	maxFramePeriod  = 1342 * time.Millisecond
	minPause        = 300 * time.Microsecond
	softwareTrigger = 1
	timeStep        = 10e-9
)

func (k *checker) profile(p Profile) {
	made := k.chip.quantise(p.Waveform)
	top := made.StartFrequency + made.Slope*p.RampEnd.Seconds()
	code := k.chip.slopeCode(p.Slope)
	switch {
	case code < 1 || p.Slope > k.chip.maxSlope:
		k.add(p.line, Refused, "a slope of %.6g MHz/µs is outside %.3f to %g", p.Slope/1e12, k.chip.slopeStep()/1e12, k.chip.maxSlope/1e12)
	case p.StartFrequency < k.chip.Low || top > k.chip.High:
		k.add(p.line, Refused, "the ramp sweeps %.6g to %.6g GHz, outside the %s's band of %g to %g GHz; "+
			"change the start frequency, or lower the slope or the ramp time",
			p.StartFrequency/1e9, top/1e9, k.chip.Name, k.chip.Low/1e9, k.chip.High/1e9)
	case k.chip.Name == XWR68xx.Name && math.Mod(code, 2) == 1:
		k.add(p.line, Advice, "the slope truncates to the odd code %.0f, and TI allows only even ones; %.3f MHz/µs is the next lower",
			code, math.Ceil((code-1)*k.chip.slopeStep()/1e9)/1e3)
	}
	if maxRate := k.chip.maxRate * k.oversampling(); p.SampleRate < minRate || p.SampleRate > maxRate {
		k.add(p.line, Refused, "a sample rate of %.6g ksps is outside %g to %g", p.SampleRate/1e3, minRate/1e3, maxRate/1e3)
	} else if end := p.ADCStart + float64(p.Samples)/p.SampleRate; end > p.RampEnd.Seconds()+timeStep/2 {
		k.add(p.line, Refused, "sampling ends at %.2f µs, after the ramp does at %.2f µs; take fewer samples, or sample faster",
			end*1e6, p.RampEnd.Seconds()*1e6)
	}
	if p.Idle > maxIdle {
		k.add(p.line, Refused, "the idle time is %v, above the limit of %v", p.Idle, maxIdle)
	}
	if p.ADCStart < 0 || p.ADCStart > maxADCStart+timeStep/2 {
		k.add(p.line, Refused, "an ADC start time of %.6g µs is outside 0 to 40.95", p.ADCStart*1e6)
	}
	if gain := p.gain & gainMask; p.gain < 0 || p.gain > 0xff || gain%2 != 0 || gain < minGain || gain > maxGain {
		k.add(p.line, Refused, "receiver gain %d is not an even number of %d to %d dB, with or without 128 added", p.gain, minGain, maxGain)
	}
	if min(p.highPass[0], p.highPass[1]) < 0 || max(p.highPass[0], p.highPass[1]) > 3 {
		k.add(p.line, Refused, "the high-pass corners are codes of 0 to 3, not %d and %d", p.highPass[0], p.highPass[1])
	}
	if p.id < 0 || p.id >= maxProfiles {
		k.add(p.line, Refused, "profiles are numbered 0 to %d, not %d", maxProfiles-1, p.id)
	}
}

func (k *checker) framing() {
	f := k.frame
	if f.loops > maxFrameLoops {
		k.add(f.line, Refused, "a frame has at most %d loops, not %d", maxFrameLoops, f.loops)
	}
	needed := k.Delay()
	switch pause := f.period - k.Burst(); {
	case f.period < minFramePeriod || f.period > maxFramePeriod:
		k.add(f.line, Refused, "a frame period of %v is outside %v to %v", f.period, minFramePeriod, maxFramePeriod)
	case pause < minPause:
		k.add(f.line, Refused,
			"the frame's chirps take %v, which leaves no pause in a period of %v; make it at least %.1f ms, or use fewer loops",
			k.Burst(), f.period, ceilMilliseconds(k.Burst()+needed))
	case pause < needed:
		k.add(f.line, Overruns, "the pause after each frame is %v, but the firmware needs about %v to process it and write to the data port, "+
			"and would crash; make the period at least %.1f ms",
			pause, needed.Round(10*time.Microsecond), ceilMilliseconds(k.Burst()+needed))
	case 2*time.Duration(k.timing().ChirpsPerFrame)*k.Profile.RampEnd > f.period:
		k.add(f.line, Advice, "the transmitter is on for more than half of the time, and the chip may overheat")
	}
	if f.trigger != softwareTrigger {
		k.add(f.line, Unsupported, "a hardware trigger is not supported; set frameCfg's trigger to 1")
	}
	if f.frames != 0 {
		k.add(f.line, Advice, "the radar stops after %d frames, and the driver then has to restart it; 0 frames means no end", f.frames)
	}
}

func ceilMilliseconds(d time.Duration) float64 { return math.Ceil(d.Seconds()*1e4) / 10 }
