package cfg

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// What the command line takes.
const (
	maxLineBytes = 255
	maxDataBaud  = 3125000
	maxDCBins    = 32
)

// CheckFor lists what stands against running the configuration on a chip with this suite.
func (c *Config) CheckFor(p Platform) Problems {
	k := checker{Config: c, chip: p}
	if c.Studio {
		k.add(0, Unsupported,
			"these are settings of mmWave Studio, which the demo firmware cannot run; copy their chirp into config/radar/dca1000.cfg")
		return k.found
	}
	k.commands()
	k.completeness()
	for _, profile := range c.profiles {
		k.profile(profile)
	}
	k.sampleFormat()
	if chirps, problem := c.loop(); problem != nil {
		k.found = append(k.found, *problem)
	} else if c.frame.line != 0 {
		k.framing()
		k.processing(chirps)
		k.link(chirps)
	}
	if _, err := c.StreamSetup(DefaultRadius); err != nil && k.found.Err() == nil {
		k.add(0, Unsupported, "%v", err)
	}
	slices.SortStableFunc(k.found, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return k.found
}

type checker struct {
	*Config
	chip  Platform
	found Problems
}

func (k *checker) add(line int, effect Effect, format string, args ...any) {
	k.found = append(k.found, Problem{line, effect, fmt.Sprintf(format, args...)})
}

// addAt adds a problem at the last command with a name.
func (k *checker) addAt(name string, effect Effect, format string, args ...any) {
	k.add(k.last(name).Line, effect, format, args...)
}

// commands checks each line on its own.
func (k *checker) commands() {
	framed := false
	for _, command := range k.Commands {
		s, known := syntax[command.Name]
		switch command.Name {
		case "sensorStart", "sensorStop":
			continue // never sent as written
		case "flushCfg":
			framed = false
		case "dfeDataOutputMode":
			framed = true
		case "profileCfg", "chirpCfg", "frameCfg":
			if !framed {
				k.add(command.Line, Refused, "%s needs dfeDataOutputMode 1 on an earlier line", command.Name)
				framed = true
			}
		case "compRangeBiasAndRxChanPhase":
			if k.chip.transmitters == 2 && len(command.Args) == twoTransmitterArgs {
				continue
			}
		}
		_, err := command.numbers(s.Args)
		switch {
		case !known:
			k.add(command.Line, Refused, "the SDK 3 demo firmware has no command %.40q; remove the line, or start it with %% if it is a comment",
				command.Name)
		case len(command.String()) > maxLineBytes:
			k.add(command.Line, Refused, "the firmware takes lines of at most %d characters; write fewer digits", maxLineBytes)
		case len(command.Args) != len(s.Args):
			k.add(command.Line, Refused, "%v", err)
		case err != nil:
			k.add(command.Line, Unsupported, "%v (the firmware would misread it without a word)", err)
		}
	}
	if mode := k.arg("dfeDataOutputMode", 0); mode != 1 && k.last("dfeDataOutputMode").Line != 0 {
		k.addAt("dfeDataOutputMode", Unsupported, "output mode %g is not supported; use dfeDataOutputMode 1", mode)
	}
	if k.DataBaud() > maxDataBaud {
		k.addAt("configDataPort", Refused, "the data port runs at %d baud at most", maxDataBaud)
	}
	low, high, averaged := k.arg("calibDcRangeSig", 2), k.arg("calibDcRangeSig", 3), int(k.arg("calibDcRangeSig", 4))
	if k.last("calibDcRangeSig").Line != 0 && (low > 0 || high < 0 || high-low >= maxDCBins || averaged != powerOfTwo(averaged)) {
		k.addAt("calibDcRangeSig",
			Refused, "even when off, this needs at most %d bins around 0 and a power of two; use calibDcRangeSig -1 0 -5 8 256", maxDCBins)
	}
	for i, monitor := range []string{"CQRxSatMonitor", "CQSigImgMonitor"} {
		if k.arg("analogMonitor", i) != 0 && k.last(monitor).Line == 0 {
			k.addAt("analogMonitor", Refused, "a monitor is on without its %s line; use analogMonitor 0 0", monitor)
		}
	}
}

func (k *checker) completeness() {
	seen := map[string]bool{}
	for _, command := range k.Commands {
		seen[command.Name] = true
		if syntax[command.Name].Required == 2 && len(command.Args) > 1 {
			seen[command.Name+" for direction "+command.Args[1]] = true
		}
	}
	var wanted []string
	for _, name := range slices.Sorted(maps.Keys(syntax)) {
		wanted = append(wanted, [][]string{nil, {name}, {name + " for direction 0", name + " for direction 1"}}[syntax[name].Required]...)
	}
	if !seen["advFrameCfg"] {
		wanted = append(wanted, "adcCfg", "frameCfg")
	}
	if missing := slices.DeleteFunc(wanted, func(name string) bool { return seen[name] }); len(missing) > 0 {
		k.add(0, Refused, "the firmware will not start without %s; config/radar/dca1000.cfg has every line that it needs",
			strings.Join(missing, ", "))
	}
}

func (k *checker) sampleFormat() {
	if k.last("adcCfg").Line != 0 && k.arg("adcCfg", 0) != 2 {
		k.addAt("adcCfg", Refused, "the demo takes only 16-bit samples; use adcCfg 2 1")
	}
	switch {
	case k.adc.real:
		k.addAt("adcCfg", Refused, "the demo takes no real samples; use adcCfg 2 1, and 0 as adcbufCfg's format")
	case k.oversampling() == 2:
		k.addAt("adcCfg", Advice,
			"complex 2x spends half of the samples on the image band; set the imager's max_range to %.1f m or less, or use adcCfg 2 1", k.Reach())
	}
	if k.last("adcbufCfg").Line != 0 && (k.adc.interleaved || !k.adc.qFirst || k.arg("adcbufCfg", 4) != 1) {
		k.addAt("adcbufCfg", Hangs, "the demo's range FFT works only with adcbufCfg -1 0 1 1 1; anything else fails or hangs at sensorStart")
	}
	if k.Receivers() == 3 {
		k.addAt("channelCfg", Hangs, "three receivers would hang the firmware; turn on 1, 2 or 4 (mask 1, 3 or 15)")
	}
	if k.txMask >= 1<<k.chip.transmitters {
		k.addAt("channelCfg", Refused, "an %s has only %d transmitters", k.chip.Name, k.chip.transmitters)
	}
}
