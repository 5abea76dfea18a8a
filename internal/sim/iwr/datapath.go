package iwr

import (
	"math"
	"math/bits"
	"time"

	"gonum.org/v1/gonum/floats"
)

// chip holds a device's limits (rl_sensor.h and the linker files) and its board's.
type chip struct {
	id              uint32
	lowGHz, highGHz float64
	transmitters    int
	slope, ksps     float64 // the most, in MHz/µs and for complex 1x
	l3              int     // bytes
	bridgeBaud      int     // the most that the board's USB bridge receives
}

var chips = map[string]chip{
	"xWR68xx": {0xA6843, 60, 64, 3, 250, 12500, 768 << 10, 921600},
	"xWR16xx": {0xA1642, 76, 81, 2, 100, 6250, 768 << 10, maxBaud},
	"xWR18xx": {0xA1843, 76, 81, 3, 100, 12500, 1024 << 10, maxBaud},
}

const (
	bootBaud = 921600
	maxBaud  = 3125000
)

// dataPath is what mmwdemo_rfparser.c derives from the settings.
type dataPath struct {
	settings
	chip                   chip
	profile, frame         command
	rx, tx, azimuthTx      int
	chirps                 int // in a frame
	rangeBins, dopplerBins int
	chirpUs, pauseUs       float64
}

func ceilLog2(n int) int { return bits.Len(uint(max(n, 1) - 1)) }

// newDataPath returns false if the radio or the parser would refuse the settings.
func newDataPath(s settings, chip chip) (*dataPath, bool) {
	d := &dataPath{settings: s, chip: chip, frame: s.find("frameCfg")}
	channels := s.find("channelCfg")
	first, last := d.frame.atoi(1), d.frame.atoi(2)
	if first < 0 || last < first || last-first >= 32 {
		return nil, false
	}
	var used uint
	for index := first; index <= last; index++ {
		chirp := s.find("chirpCfg", func(c command) bool { return c.atoi(1) <= index && index <= c.atoi(2) })
		d.profile = s.find("profileCfg", argument(1, chirp.atoi(3)))
		if mask := chirp.atoi(8); d.profile == nil || mask == 0 || mask&^channels.atoi(2) != 0 {
			return nil, false
		}
		used |= uint(chirp.atoi(8))
	}
	d.rx = bits.OnesCount(uint(channels.atoi(1)))
	d.tx = bits.OnesCount(used)
	d.azimuthTx = d.tx
	if chip.transmitters == 3 {
		d.azimuthTx = bits.OnesCount(used & 0b101)
	}
	d.chirps = (last - first + 1) * d.frame.atoi(3)
	d.rangeBins = 1 << ceilLog2(d.profile.atoi(10))
	d.dopplerBins = max(16, 1<<ceilLog2(d.chirps/d.tx))
	d.chirpUs = d.profile.atof(3) + d.profile.atof(5)
	d.pauseUs = 1000*d.frame.atof(5) - float64(d.chirps)*d.chirpUs
	return d, d.radioAccepts()
}

func within(v, low, high float64) bool { return low <= v && v <= high }

// radioAccepts applies the ranges of rlProfileCfg_t, rlFrameCfg_t and rlChanCfg_t.
func (d *dataPath) radioAccepts() bool {
	p, adc, monitor := d.profile, d.find("adcCfg"), d.find("analogMonitor")
	start, adcStart, rampEnd, slope, ksps := p.atof(2), p.atof(4), p.atof(5), p.atof(8), p.atof(11)
	oversampling, gain := adc.atof(2), p.atoi(14)&0x3f
	return adc.atoi(1) == 2 && within(oversampling, 1, 2) && d.find("adcbufCfg").atoi(2) == 0 &&
		within(float64(d.rx), 1, 4) && d.find("channelCfg").atoi(2)>>d.chip.transmitters == 0 &&
		start >= d.chip.lowGHz && start+slope*rampEnd/1000 <= d.chip.highGHz+1e-6 && slope > 0 && slope <= d.chip.slope &&
		within(ksps, 2000, oversampling*d.chip.ksps) && adcStart+1000*p.atof(10)/ksps <= rampEnd+0.01 &&
		within(p.atof(3), 0, 5242.88) && within(adcStart, 0, 40.96) && within(float64(gain), 30, 48) && gain%2 == 0 &&
		within(p.atof(12), 0, 3) && within(p.atof(13), 0, 3) && within(p.atof(1), 0, 3) &&
		within(d.frame.atof(3), 1, 255) && d.frame.atof(5) <= 1342 && d.pauseUs >= 299.9 &&
		(monitor.atoi(1) == 0 || d.find("CQRxSatMonitor") != nil) && (monitor.atoi(2) == 0 || d.find("CQSigImgMonitor") != nil)
}

func (d *dataPath) heatMap() bool { return d.find("guiMonitor").atoi(5) != 0 }

// configures reports whether every processing unit takes the settings. If one
// does not, sensorStart waits for ever.
func (d *dataPath) configures() bool {
	buffer, azimuth := d.find("adcbufCfg"), d.azimuthTx*d.rx
	fits := func(cfar command, bins int) bool { return 2*(cfar.atoi(4)+cfar.atoi(5)) < bins }
	// objectdetection.c: the radar cube, the detection matrix and the heat map.
	l3 := 4*d.rangeBins*d.chirps*d.rx + 2*d.rangeBins*d.dopplerBins
	if d.heatMap() {
		l3 += 4 * d.rangeBins * azimuth
	}
	// rangeprochwa.c. The demo gets round a like limit for three transmitters.
	rangeUnit := buffer.atoi(3) == 1 && buffer.atoi(4) == 1 && d.rx != 3 && d.rangeBins <= 1024 &&
		(d.rangeBins != 1024 || d.tx != 1 || d.rx != 4)
	dopplerUnit := d.chirps%d.tx == 0 && d.chirps/d.tx%4 == 0
	cfarUnit := fits(d.find("cfarCfg", inRange), d.rangeBins) && fits(d.find("cfarCfg", inDoppler), d.dopplerBins)
	angleUnit := !d.heatMap() || azimuth != 1
	return l3 <= d.chip.l3 && rangeUnit && dopplerUnit && cfarUnit && angleUnit
}

// dopplerCycles holds the DSP's cycles for one range bin of the first antenna and
// of each further one, by Doppler bins, from TI's test log of dopplerprocdsp.
var dopplerCycles = map[int][2]int{16: {1497, 965}, 32: {1808, 1177}, 64: {2337, 1504}, 128: {3648, 2382}, 256: {5986, 3879}}

// work returns how long the DSP takes over a frame with some detections. TI's logs
// time the Doppler unit and one CFAR pass. The heat map and each detection's FFTs
// are costed as the Doppler unit's like work.
func (d *dataPath) work(detections int) time.Duration {
	const cyclesPerUs = 600
	cfarPass := func(bins int) int { return 680 + 17*bins/2 }
	cost, antennas := dopplerCycles[min(d.dopplerBins, 256)], d.tx*d.rx
	cycles := d.rangeBins * (cost[0] + (antennas-1)*cost[1]) * max(1, d.dopplerBins/256)
	if d.find("cfarCfg", inDoppler).atof(8) > 0 {
		cycles += d.rangeBins * cfarPass(d.dopplerBins)
	}
	if d.find("cfarCfg", inRange).atof(8) > 0 {
		cycles += d.dopplerBins * 2 * cfarPass(d.rangeBins) // each line is first gathered, a word at a time
	}
	if d.heatMap() && detections > 0 {
		cycles += d.rangeBins * d.azimuthTx * d.rx * dopplerCycles[16][1]
	}
	if antennas > 1 {
		cycles += detections * (antennas*cost[1] + dopplerCycles[64][0])
	}
	return time.Duration(cycles) * time.Microsecond / cyclesPerUs
}

func (s settings) baud() int {
	if baud := s.find("configDataPort").atoi(1); baud > 0 {
		return baud
	}
	return bootBaud
}

// sending returns how long MmwDemo_transmitProcessedOutput takes.
func (d *dataPath) sending(detections int) time.Duration {
	gui, size := d.find("guiMonitor"), 40
	add := func(on bool, bytes int) {
		if on {
			size += 8 + bytes
		}
	}
	add(gui.atoi(2) == 1 || gui.atoi(2) == 2 && detections > 0, 16*detections)
	add(gui.atoi(2) == 1 && detections > 0, 4*detections)
	add(gui.atoi(3) != 0, 2*d.rangeBins)
	add(gui.atoi(4) != 0, 2*d.rangeBins)
	add(d.heatMap(), 4*d.rangeBins*d.azimuthTx*d.rx)
	add(gui.atoi(6) != 0, 2*d.rangeBins*d.dopplerBins)
	add(gui.atoi(7) != 0, 24)
	add(gui.atoi(7) != 0, 28)
	// uartsci.c: a bit is 16 × (divisor + 1) cycles of 5 ns.
	bit := time.Duration(200_000_000/(16*d.baud())+1) * 16 * cyclePeriod
	return time.Duration((size+31)/32*32*10) * bit
}

func (d *dataPath) streams() bool { return d.find("lvdsStreamCfg").atoi(3) != 0 }

// keepsUp reports whether the firmware is ready for the next chirp and frame, when
// it is busy for some time after this one's chirps.
func (d *dataPath) keepsUp(busy time.Duration) bool {
	const lvdsBitsPerUs = 2 * 600
	lvdsUs := float64(32*d.profile.atoi(10)*d.rx) / lvdsBitsPerUs
	return busy.Seconds()*1e6 <= d.pauseUs && (!d.streams() || lvdsUs <= d.chirpUs)
}

// detect counts what cfarcaprocdsp.c finds in levels, the dB of each range bin. Only
// the line of zero Doppler is emulated, and it is searched along range in either case.
func (d *dataPath) detect(levels []float64) (detections int) {
	cfar, fov, speeds := d.find("cfarCfg", inRange), d.find("cfarFovCfg", inRange), d.find("cfarFovCfg", inDoppler)
	threshold := max(cfar.atof(8), d.find("cfarCfg", inDoppler).atof(8))
	const c = 3e8
	rangeStep := c * d.profile.atof(11) * 1e3 / (2 * d.profile.atof(8) * 1e12 * float64(d.rangeBins))
	dopplerStep := c / (2 * float64(d.dopplerBins*d.tx) * d.profile.atof(2) * 1e9 * d.chirpUs / 1e6)
	if threshold <= 0 || math.Round(speeds.atof(3)/dopplerStep) > 0 || math.Round(speeds.atof(4)/dopplerStep) < 0 {
		return 0
	}
	n, window, guard, grouped := len(levels), cfar.atoi(4), cfar.atoi(5), cfar.atoi(9) != 0
	first, last := math.Round(fov.atof(3)/rangeStep), math.Round(fov.atof(4)/rangeStep)
	for bin, level := range levels {
		noise := math.Inf(1) // the smaller of the two sides that lie within the line
		for _, from := range [2]int{bin - guard - window, bin + guard + 1} {
			if from >= 0 && window > 0 && from+window <= n {
				noise = min(noise, floats.Sum(levels[from:from+window])/float64(window))
			}
		}
		peak := level >= levels[max(bin-1, 0)] && level >= levels[min(bin+1, n-1)]
		if within(float64(bin), first, last) && level > noise+threshold && (peak || !grouped) {
			detections++
		}
	}
	return min(detections, 500)
}
