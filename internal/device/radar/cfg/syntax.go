package cfg

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Command is one line of a file, without its comment.
type Command struct {
	Line int // from 1
	Name string
	Args []string
}

// String returns the command as it is sent, without a line end.
func (c Command) String() string { return strings.Join(append([]string{c.Name}, c.Args...), " ") }

// signature is what the demo firmware knows of a command.
type signature struct {
	// Args has a letter for each argument: i for a whole number, f for any
	// number and x for a hexadecimal one.
	Args string
	// Required is how often sensorStart wants to have seen the command, even if
	// it only turns a feature off.
	Required int
}

var syntax = map[string]signature{
	"sensorStart":       {},
	"sensorStop":        {},
	"flushCfg":          {},
	"version":           {},
	"queryDemoStatus":   {},
	"dfeDataOutputMode": {Args: "i"},
	"channelCfg":        {Args: "iii"},
	"adcCfg":            {Args: "ii"},
	"lowPower":          {Args: "ii"},
	"profileCfg":        {Args: "iffffiiffiiiii"},
	"chirpCfg":          {Args: "iiiffffi"},
	"frameCfg":          {Args: "iiiifif"},
	"advFrameCfg":       {Args: "iiiif"},
	"subFrameCfg":       {Args: "iiiiifiiif"},
	"calibData":         {Args: "iix"},
	"configDataPort":    {Args: "ii"},
	"CQRxSatMonitor":    {Args: "iiiii"},
	"CQSigImgMonitor":   {Args: "iii"},

	"adcbufCfg":                      {"iiiii", 1},
	"lvdsStreamCfg":                  {"iiii", 1},
	"guiMonitor":                     {"iiiiiii", 1},
	"cfarCfg":                        {"iiiiiiifi", 2},
	"cfarFovCfg":                     {"iiff", 2},
	"aoaFovCfg":                      {"iffff", 1},
	"multiObjBeamForming":            {"iif", 1},
	"calibDcRangeSig":                {"iiiii", 1},
	"clutterRemoval":                 {"ii", 1},
	"extendedMaxVelocity":            {"ii", 1},
	"bpmCfg":                         {"iiii", 1},
	"compRangeBiasAndRxChanPhase":    {"f" + strings.Repeat("ff", 12), 1},
	"measureRangeBiasAndRxChanPhase": {"iff", 1},
	"analogMonitor":                  {"ii", 1},
}

// The forms that C's atoi, atof and %x read in full. Anything else the firmware
// takes silently for 0, or for its leading digits.
var numberForms = map[byte]struct {
	*regexp.Regexp
	name string
}{
	'i': {regexp.MustCompile(`^[+-]?\d{1,9}(\.0*)?$`), "a whole number of at most 9 digits"},
	'f': {regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`), "a number with a decimal point and no unit"},
	'x': {regexp.MustCompile(`^(0[xX])?[0-9a-fA-F]{1,8}$`), "a hexadecimal number"},
}

// maxMagnitude keeps every sum and product of arguments finite, and every time
// inside a time.Duration.
const maxMagnitude = 1e9

// numbers returns the arguments, which must be of the given kinds.
func (c Command) numbers(kinds string) ([]float64, error) {
	if len(c.Args) != len(kinds) {
		return nil, fmt.Errorf("%s takes %d arguments separated by spaces, not %d", c.Name, len(kinds), len(c.Args))
	}
	values := make([]float64, len(kinds))
	for i, arg := range c.Args {
		form := numberForms[kinds[i]]
		if !form.MatchString(arg) {
			return nil, fmt.Errorf("argument %d of %s is %.40q; write %s", i+1, c.Name, arg, form.name)
		}
		if kinds[i] == 'x' {
			continue
		}
		v, err := strconv.ParseFloat(arg, 64)
		if err != nil || math.Abs(v) > maxMagnitude {
			return nil, fmt.Errorf("argument %d of %s, %.40s, is too large; check its unit", i+1, c.Name, arg)
		}
		values[i] = v
	}
	return values, nil
}

// split returns the commands in a file's text.
func split(text string) ([]Command, error) {
	var commands []Command
	for i, line := range strings.Split(text, "\n") {
		if at := strings.IndexAny(line, "%#"); at >= 0 {
			line = line[:at]
		}
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		if name := misspelt(words[0]); name != "" {
			return nil, fmt.Errorf("line %d: the firmware would not know %.40q; write %s, followed by spaces", i+1, words[0], name)
		}
		commands = append(commands, Command{Line: i + 1, Name: words[0], Args: words[1:]})
	}
	return commands, nil
}

var letters = regexp.MustCompile(`[A-Za-z]+`)

// misspelt returns the command that word would be but for its case or for stray
// marks. Passing over such a line would change the chirp unnoticed.
func misspelt(word string) string {
	if _, known := syntax[word]; known {
		return ""
	}
	bare := letters.FindString(word)
	for name := range syntax {
		if strings.EqualFold(bare, name) {
			return name
		}
	}
	return ""
}
