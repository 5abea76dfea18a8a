package cfg

import (
	"slices"
)

const (
	sampleBytes  = 4
	maxRangeBins = 1024 // of the hardware accelerator
	minRangeBins = 16
	lvdsRate     = 2 * 600e6 / 8 // bytes a second on two lanes
	ethernetRate = 300e6 / 8     // bytes a second, with the card's 25 µs between packets
)

// processing checks what the demo's processing chain would refuse. It does so
// in silence.
func (k *checker) processing(chirps []chirp) {
	perFrame, transmitters := k.timing().ChirpsPerFrame, transmitters(chirps)
	if perFrame%(4*transmitters) != 0 {
		k.add(k.frame.line, Hangs, "the firmware would hang, because the number of chirps a frame for each transmitter, %.4g, "+
			"is not a multiple of 4; change the loops", float64(perFrame)/float64(transmitters))
	}
	bins := k.RangeBins()
	if bins < minRangeBins || bins > maxRangeBins {
		k.add(k.Profile.line, Hangs, "%d samples a chirp would hang the firmware's range FFT; use %d to %d",
			k.Profile.Samples, minRangeBins, maxRangeBins)
		return
	}
	if bins == maxRangeBins && transmitters == 1 && k.Receivers() == maxReceivers {
		k.add(k.Profile.line, Hangs, "1024 range bins from four receivers and one transmitter would hang the firmware; use at most 512 samples")
	}
	// The radar cube, the range profiles and the detection matrix.
	if memory := sampleBytes*bins*(perFrame*k.Receivers()+k.heatMapAntennas()) + 2*bins*k.dopplerBins(); memory > k.chip.memory {
		k.add(k.frame.line, Hangs, "a frame needs %d bytes of the chip's %d bytes of memory, which would hang the firmware; "+
			"use fewer loops, samples or receivers", memory, k.chip.memory)
	}
	k.cfar()
	if k.heatMapAntennas() == 1 {
		k.addAt("guiMonitor", Hangs, "range profiles from a single antenna would hang the firmware; turn on two receivers with channelCfg 3 1 0")
	}
}

func (k *checker) link(chirps []chirp) {
	switch k.Link() {
	case NoLink:
		k.add(0, Unsupported,
			"the radar would send no samples with phase; use lvdsStreamCfg -1 0 1 0 with a DCA1000, or guiMonitor -1 0 0 0 1 0 0 without one")
	case Card:
		k.cardLink()
	case Serial:
		k.serialLink(chirps)
	}
	if k.Receivers()*len(chirps) > 1 && slices.Contains(k.corrections, -1) {
		k.addAt("compRangeBiasAndRxChanPhase", Advice, "corrections of -1 suggest an AOP or ODS board, "+
			"but the channels are placed as on the ISK; on another board use one receiver and one transmitter")
	}
}

func (k *checker) cardLink() {
	if k.HasHeader() || k.arg("lvdsStreamCfg", 2) != 1 || k.arg("lvdsStreamCfg", 3) != 0 {
		k.addAt("lvdsStreamCfg", Unsupported, "headers and data other than samples are not supported on LVDS; use lvdsStreamCfg -1 0 1 0")
	}
	if n := k.Profile.Samples; n%2 != 0 {
		k.add(k.Profile.line, Unsupported, "the card moves samples in pairs, so an odd number (%d) is not supported; use %d", n, n-1)
	}
	timing := k.timing()
	chirpBytes := float64(sampleBytes * k.Profile.Samples * k.Receivers())
	if chirpBytes > lvdsRate*timing.ChirpPeriod.Seconds() {
		k.add(k.Profile.line, Overruns, "a chirp takes %.1f µs to send over LVDS, longer than the %v until the next; lengthen the idle time",
			chirpBytes/lvdsRate*1e6, timing.ChirpPeriod)
	}
	if rate := chirpBytes * timing.Rate(); rate > ethernetRate {
		k.add(k.frame.line, Unsupported, "%.0f Mbit/s of samples is more than the card forwards (%.0f); chirp less often",
			rate*8/1e6, ethernetRate*8/1e6)
	}
}

func (k *checker) serialLink(chirps []chirp) {
	slots := k.azimuthSlots(chirps)
	switch {
	case slots == 0 || len(chirps) > transmitters(chirps) || k.azimuthSlots(chirps[:slots]) != slots:
		k.add(k.frame.line, Unsupported, "the firmware builds range profiles from the loop's first chirps; "+
			"use transmitter masks 1, 4 and 2 in that order, each at most once, and not 2 alone")
	case slots > 1 && k.Receivers() < maxReceivers:
		k.addAt("channelCfg",
			Unsupported, "the firmware garbles range profiles from two transmitters unless all four receivers are on; use one transmitter")
	case k.RangeBins() == maxRangeBins && k.Receivers() == maxReceivers:
		k.add(k.Profile.line, Unsupported, "the firmware cuts range profiles of 1024 bins from four receivers short; use at most 512 samples")
	}
	if k.DataBaud() > k.chip.bridgeBaud {
		k.addAt("configDataPort", Unsupported, "the board's USB bridge carries at most %d baud; "+
			"remove the line, or use an MMWAVEICBOOST's USB port (rosar check --carrier)", k.chip.bridgeBaud)
	}
	k.detectable()
	if k.arg("clutterRemoval", 1) != 0 {
		k.addAt("clutterRemoval", Unsupported, "clutter removal empties the range profiles; use clutterRemoval -1 0")
	}
}
