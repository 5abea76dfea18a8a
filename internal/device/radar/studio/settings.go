package studio

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// ErrNotStudio is returned for text that is none of Studio's files.
var ErrNotStudio = errors.New("this is not a file of mmWave Studio")

// maxCommands exceeds the 512 chirps and 4 profiles that a radar holds.
const maxCommands = 600

// Command is a line of a .cfg file. Arguments that do not shape the samples are 0.
type Command struct {
	Line int // in Studio's file
	Name string
	Args []float64
}

// Settings are what a file says of a capture.
type Settings struct {
	Commands []Command
	Chip     string // as Studio names it, or ""
	Lanes    int    // of LVDS: 2, 4, or 0 if the file does not say
	Warnings []string
}

var (
	logEntry = regexp.MustCompile(`\bAPI:(\w+),`)
	luaCall  = regexp.MustCompile(`(?m)^[^%#\n]*\bar1\s*\.\s*\w`)
	cfgLine  = regexp.MustCompile(`(?m)^\s*profileCfg\s`)
)

// IsLog reports whether text is a log, which alone may be long.
func IsLog(text string) bool { return logEntry.MatchString(text) && !luaCall.MatchString(text) }

// Parse reads a file of any of the three kinds, which it tells by their content.
func Parse(text string) (s Settings, err error) {
	switch {
	case cfgLine.MatchString(text):
		return s, ErrNotStudio
	case strings.HasPrefix(strings.TrimSpace(text), "{"), strings.Contains(text, `"mmWaveDevices"`):
		s, err = parseJSON(text)
	case IsLog(text):
		s, err = parseLog(text)
	case luaCall.MatchString(text):
		s, err = parseLua(text)
	default:
		return s, ErrNotStudio
	}
	if err != nil {
		return Settings{}, err
	}
	for _, needed := range [][2]string{
		{"profileCfg", "a chirp's profile"}, {"channelCfg", "which receivers are on"}, {"adcCfg", "the format of the samples"},
		{"chirpCfg", "the chirps' transmitters"}, {"frameCfg", "the frame"},
	} {
		if !slices.ContainsFunc(s.Commands, func(c Command) bool { return c.Name == needed[0] }) {
			return Settings{}, fmt.Errorf("this file of mmWave Studio never sets %s; %s", needed[1], useTheLog)
		}
	}
	return s, nil
}

const useTheLog = "give the LogFile.txt that Studio wrote beside the capture, or a .cfg file"

// unsupported matches the calls, in a log or a script, after which samples cannot be imaged.
var unsupported = []struct {
	*regexp.Regexp
	what string
}{
	{regexp.MustCompile(`(?i)^(Profile|Chirp|Frame|ChanNAdc)Config_mult$`), "a cascade of radars"},
	{regexp.MustCompile(`(?i)^Adv(anced?)?FrameConfig`), "advanced frames"},
	{regexp.MustCompile(`(?i)^(AdvChirpConfig|DynChirpCfg)`), "chirps of different shapes"},
	{regexp.MustCompile(`(?i)^Bpm(Chirp)?Config|PerChirpPh(ase)?Shift`), "BPM or other phase codes"},
	{regexp.MustCompile(`(?i)^ContStrModEnable`), "continuous streaming"},
}

func refuseUnsupported(call string) error {
	for _, u := range unsupported {
		if u.MatchString(call) {
			return fmt.Errorf("%.40s sets up %s, and rosar images only plain frames of one radar", call, u.what)
		}
	}
	return nil
}

// refuseExtras takes rlDevDataPathCfg_t's transferFmtPkt0, whose low six bits are 1 for samples alone.
func refuseExtras(format float64) error {
	if int64(format)&0x3f > 1 {
		return errors.New("the data path sends chirp parameters or quality data among the samples; record with ADC_ONLY")
	}
	return nil
}

// overrides reports whether c sets what old did.
func (c Command) overrides(old Command) bool {
	identity := map[string]int{"profileCfg": 1, "chirpCfg": 2}[c.Name]
	return c.Name == old.Name && slices.Equal(c.Args[:identity], old.Args[:identity])
}

// overlaps reports whether c sets some of what o does.
func (c Command) overlaps(o Command) bool {
	return c.overrides(o) || c.Name == "chirpCfg" && o.Name == c.Name && c.Args[0] <= o.Args[1] && o.Args[0] <= c.Args[1]
}

// missingFrom returns a test of whether a list lacks a command, on whatever line.
func missingFrom(list []Command) func(Command) bool {
	return func(c Command) bool {
		return !slices.ContainsFunc(list, func(o Command) bool { return c.Name == o.Name && slices.Equal(c.Args, o.Args) })
	}
}

// set adds commands, each in place of the one that it overrides.
func (s *Settings) set(commands ...Command) error {
	for _, c := range commands {
		s.Commands = append(slices.DeleteFunc(slices.Clone(s.Commands), c.overrides), c)
	}
	if len(s.Commands) > maxCommands {
		return errors.New("there are more chirps and profiles than a radar holds")
	}
	return nil
}

// same reports whether two lists have the same commands, in any order.
func same(a, b []Command) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, missingFrom(b))
}

// setChip takes the name of a device. Those with four lanes always use them.
func (s *Settings) setChip(name string) {
	s.Chip, s.Lanes = name, 0
	if fourLaneChip.MatchString(name) {
		s.Lanes = 4
	}
}

var fourLaneChip = regexp.MustCompile(`1243|1443|2243`)

// setLanes takes the mask of the lanes that are on.
func (s *Settings) setLanes(mask float64) {
	if mask > 0b11 {
		s.Lanes = 4
	} else if !fourLaneChip.MatchString(s.Chip) {
		s.Lanes = 2
	}
}

// The commands, with arguments in GHz, µs, MHz/µs, ksps and ms.

func channelCfg(line int, rxMask, txMask float64) Command {
	return Command{line, "channelCfg", []float64{rxMask, txMask, 0}}
}

func adcCfg(line int, bits, format float64) Command {
	return Command{line, "adcCfg", []float64{bits, format}}
}

func adcbufCfg(line int, qFirst, notInterleaved float64) Command {
	return Command{line, "adcbufCfg", []float64{-1, 0, qFirst, notInterleaved, 1}}
}

func profileCfg(line int, id, start, idle, adcStart, rampEnd, slope, samples, rate float64) Command {
	return Command{line, "profileCfg", []float64{id, start, idle, adcStart, rampEnd, 0, 0, slope, 0, samples, rate, 0, 0, 0}}
}

// chirpCfg takes the first and last index, the profile and the four offsets, in that order.
func chirpCfg(line int, indicesAndOffsets []float64, txMask float64) Command {
	return Command{line, "chirpCfg", append(slices.Clone(indicesAndOffsets), txMask)}
}

func frameCfg(line int, first, last, frames, loops, period float64) Command {
	return Command{line, "frameCfg", []float64{first, last, loops, frames, period, 1, 0}}
}
