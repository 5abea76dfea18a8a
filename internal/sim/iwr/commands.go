package iwr

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The kinds of command, by what the firmware does with them.
const (
	radio        = 1 << iota // forgotten by flushCfg
	static                   // ignored while the sensor runs
	required                 // needed before each full start
	perDirection             // given once for range and once for Doppler
)

// commands holds the number of arguments and the kind of each setting
// (mmw_cli.c and cli_mmwave.c; MmwDemo_isAllCfgInPendingState in mss_main.c).
var commands = map[string]struct{ args, kind int }{
	"dfeDataOutputMode":              {1, radio},
	"channelCfg":                     {3, radio},
	"adcCfg":                         {2, radio},
	"lowPower":                       {2, radio},
	"profileCfg":                     {14, radio},
	"chirpCfg":                       {8, radio},
	"frameCfg":                       {7, radio},
	"advFrameCfg":                    {5, radio},
	"subFrameCfg":                    {10, radio},
	"calibData":                      {3, static},
	"configDataPort":                 {2, static},
	"CQRxSatMonitor":                 {5, static},
	"CQSigImgMonitor":                {3, static},
	"adcbufCfg":                      {5, static | required},
	"lvdsStreamCfg":                  {4, static | required},
	"bpmCfg":                         {4, static | required},
	"analogMonitor":                  {2, static | required},
	"cfarCfg":                        {9, required | perDirection},
	"cfarFovCfg":                     {4, required | perDirection},
	"guiMonitor":                     {7, required},
	"aoaFovCfg":                      {5, required},
	"multiObjBeamForming":            {3, required},
	"calibDcRangeSig":                {5, required},
	"clutterRemoval":                 {2, required},
	"extendedMaxVelocity":            {2, required},
	"compRangeBiasAndRxChanPhase":    {25, required},
	"measureRangeBiasAndRxChanPhase": {3, required},
}

// command is the words of a line. Argument i is word i, as in C's argv.
type command []string

func (c command) is(kind int) bool { return commands[c[0]].kind&kind != 0 }

var leadingNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)

// atof reads an argument as C does. That of a command never given is 0.
func (c command) atof(i int) float64 {
	if i >= len(c) {
		return 0
	}
	v, _ := strconv.ParseFloat(leadingNumber.FindString(c[i]), 32) // 0 for no number, as in C
	return v
}

func (c command) atoi(i int) int { return int(int32(c.atof(i))) }

// settings are the commands in force, in the order in which they came.
type settings []command

// with returns the settings with c in place of the command that it overrides.
func (s settings) with(c command) settings {
	overridden := func(old command) bool {
		return old[0] == c[0] && c[0] != "profileCfg" && c[0] != "chirpCfg" && (!c.is(perDirection) || old.atoi(2) == c.atoi(2))
	}
	return append(slices.DeleteFunc(s, overridden), c)
}

// find returns the last command with a name for which all tests hold, or nil.
func (s settings) find(name string, tests ...func(command) bool) command {
	for _, c := range slices.Backward(s) {
		if c[0] == name && !slices.ContainsFunc(tests, func(test func(command) bool) bool { return !test(c) }) {
			return c
		}
	}
	return nil
}

// argument returns a test of one argument, for find.
func argument(i, value int) func(command) bool {
	return func(c command) bool { return c.atoi(i) == value }
}

// The directions of cfarCfg and cfarFovCfg.
var inRange, inDoppler = argument(2, 0), argument(2, 1)

// complete reports whether every required command is there.
func (s settings) complete() bool {
	for name, c := range commands {
		if c.kind&required != 0 && s.find(name) == nil ||
			c.kind&perDirection != 0 && (s.find(name, inRange) == nil || s.find(name, inDoppler) == nil) {
			return false
		}
	}
	return true
}

// fixedPart returns the text of the settings that the first start fixes.
func (s settings) fixedPart() string {
	return strings.Join(slices.Concat(s.find("channelCfg"), s.find("adcCfg"), s.find("lowPower")), " ")
}

func (s settings) String() string {
	var text strings.Builder
	for _, c := range s {
		text.WriteString(strings.Join(c, " ") + "\n")
	}
	return text.String()
}

// objection returns what the command line prints before "Error -1", if it refuses c.
func (s settings) objection(c command) (reason string, refused bool) {
	mode := s.find("dfeDataOutputMode").atoi(1)
	dc := c[0] == "calibDcRangeSig"
	switch {
	case (c[0] == "profileCfg" || c[0] == "chirpCfg" || c[0] == "frameCfg") && mode != 1 && mode != 3:
		return "Configuration is valid only if the DFE Output Mode is Chirp", true
	case c[0] == "cfarCfg" && c.atof(8) > 100:
		return "Maximum value for CFAR thresholdScale is 100.0 dB.", true
	case c[0] == "adcbufCfg" && c.atoi(5) != 1:
		return "chirpThreshold must be 1, multi-chirp is not allowed", true
	case dc && c.atoi(3) > 0:
		return "Invalid negative bin index", true
	case dc && c.atoi(4) < 0:
		return "Invalid positive bin index", true
	case dc && c.atoi(4)-c.atoi(3) >= 32:
		return "Number of bins exceeds the limit", true
	case dc && c.atoi(5) != 1<<ceilLog2(c.atoi(5)):
		return "Number of averaged chirps is not power of two", true
	}
	return "", false
}
