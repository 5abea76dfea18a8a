package cfg

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	shipped "rosar/config/radar"
	"rosar/internal/device/radar/studio"
	"rosar/internal/recording/textfile"
	"rosar/internal/sar/sensor"
)

// The largest files that [Load] reads. A log of mmWave Studio grows all session long.
const (
	maxFileBytes = 256 << 10
	maxLogBytes  = 4 << 20
)

// Default names the shipped configuration that the suite is built around.
const Default = "dca1000"

// Load reads a .cfg file, or a log, export or script of mmWave Studio.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, maxLogBytes)
	if err != nil {
		return nil, fmt.Errorf("radar configuration: %w", err)
	}
	if len(text) > maxFileBytes && !studio.IsLog(text) {
		return nil, fmt.Errorf("radar configuration: %s is larger than the limit of %d KiB; is it the right file?", path, maxFileBytes>>10)
	}
	return parseNamed(path, text)
}

// Shipped returns a configuration that is built in: dca1000, dca1000-4rx or serial.
func Shipped(name string) (*Config, error) {
	text, err := shipped.Files.ReadFile(name + ".cfg")
	if err != nil {
		return nil, fmt.Errorf("no radar configuration named %q is shipped: %w", name, fs.ErrNotExist)
	}
	return parseNamed(name, string(text))
}

// Open returns the shipped configuration with a name, or else loads the file
// with that path.
func Open(nameOrPath string) (*Config, error) {
	c, err := Shipped(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		c, err = Load(nameOrPath)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w (give a .cfg file, or one of the shipped names dca1000, dca1000-4rx and serial)", err)
	}
	return c, err
}

// Parse reads the text of a file. Comments start with % or #.
func Parse(text string) (*Config, error) { return parseNamed("radar configuration", text) }

func parseNamed(name, text string) (*Config, error) {
	c := &Config{Name: name}
	settings, err := studio.Parse(text)
	if errors.Is(err, studio.ErrNotStudio) {
		c.Commands, err = split(text)
	} else {
		c.adopt(settings)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, command := range c.Commands {
		if err := c.apply(command); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", name, command.Line, err)
		}
	}
	if len(c.profiles) == 0 {
		return nil, fmt.Errorf("%s has no profileCfg line; is it a .cfg file for TI's mmWave demo, or a LogFile.txt, "+
			".mmwave.json or .lua of mmWave Studio?", name)
	}
	c.Profile = c.profiles[0]
	if first, ok := c.chirpAt(c.frame.first); ok {
		if i := c.profileIndex(first.profile); i >= 0 {
			c.Profile = c.profiles[i]
		}
	}
	return c, nil
}

// adopt takes the settings of mmWave Studio as its commands.
func (c *Config) adopt(settings studio.Settings) {
	c.Studio, c.chip, c.lanes = true, settings.Chip, settings.Lanes
	for _, warning := range settings.Warnings {
		c.Warnings = append(c.Warnings, c.Name+": "+warning)
	}
	for _, setting := range settings.Commands {
		command := Command{Line: setting.Line, Name: setting.Name}
		for _, v := range setting.Args {
			command.Args = append(command.Args, strconv.FormatFloat(v, 'f', -1, 64))
		}
		c.Commands = append(c.Commands, command)
	}
}

// apply takes in a command that shapes the samples, and passes over the others.
func (c *Config) apply(command Command) error {
	read, shapes := readers[command.Name]
	if !shapes {
		return nil
	}
	kinds := syntax[command.Name].Args
	switch n := len(command.Args); {
	case command.Name == "adcbufCfg" && n == len(kinds)-1:
		// Firmware without sub-frames has no first argument.
		command.Args = slices.Concat([]string{"-1"}, command.Args)
	case command.Name == "compRangeBiasAndRxChanPhase" && n == twoTransmitterArgs:
		kinds = kinds[:n]
	}
	v, err := command.numbers(kinds)
	if err != nil {
		return err
	}
	return read(c, command.Line, v)
}

// twoTransmitterArgs is the length of compRangeBiasAndRxChanPhase on an xWR16xx.
const twoTransmitterArgs = 1 + 2*2*maxReceivers

var readers = map[string]func(c *Config, line int, v []float64) error{
	"flushCfg": func(c *Config, _ int, _ []float64) error {
		c.profiles, c.chirps, c.frame, c.rxMask, c.txMask = nil, nil, frame{}, 0, 0
		return nil
	},
	"channelCfg": func(c *Config, _ int, v []float64) error {
		if v[0] < 1 || v[0] >= 1<<maxReceivers || v[1] < 1 || v[1] >= 1<<maxTransmitters {
			return fmt.Errorf("channelCfg takes a receiver mask of 1 to 15 and a transmitter mask of 1 to 7, not %g and %g", v[0], v[1])
		}
		c.rxMask, c.txMask = int(v[0]), int(v[1])
		return nil
	},
	"adcCfg": func(c *Config, _ int, v []float64) error {
		if v[0] < 0 || v[0] > 2 || v[1] < 0 || v[1] > 3 {
			return fmt.Errorf("adcCfg takes 0, 1 or 2 for 12, 14 or 16 bits, and a format of 0 to 3, not %g and %g", v[0], v[1])
		}
		c.adc.bits = 12 + 2*int(v[0])
		c.adc.real, c.adc.doubled = v[1] == 0 || v[1] == 3, v[1] == 2 // 3 is pseudo-real
		return nil
	},
	"adcbufCfg": func(c *Config, _ int, v []float64) error {
		c.adc.real = c.adc.real || v[1] != 0
		c.adc.qFirst, c.adc.interleaved = v[2] != 0, v[3] == 0
		return nil
	},
	"profileCfg": (*Config).readProfile,
	"chirpCfg": func(c *Config, line int, v []float64) error {
		c.chirps = append(c.chirps, chirp{
			line: line, first: int(v[0]), last: int(v[1]), profile: int(v[2]), txMask: int(v[7]),
			varied: slices.ContainsFunc(v[3:7], func(offset float64) bool { return offset != 0 }),
		})
		return nil
	},
	"frameCfg": func(c *Config, line int, v []float64) error {
		c.frame = frame{
			line: line, first: int(v[0]), last: int(v[1]), loops: int(v[2]), frames: int(v[3]),
			period: microseconds(v[4] * 1e3), trigger: int(v[5]),
		}
		return nil
	},
	"compRangeBiasAndRxChanPhase": func(c *Config, _ int, v []float64) error {
		c.rangeBias, c.corrections = v[0], nil
		for pair := range slices.Chunk(v[1:], 2) {
			c.corrections = append(c.corrections, complex(pair[0], pair[1]))
		}
		return nil
	},
}

func (c *Config) readProfile(line int, v []float64) error {
	p := Profile{
		Waveform: sensor.Waveform{
			StartFrequency: v[1] * 1e9, ADCStart: v[3] / 1e6, Slope: v[7] * 1e12,
			Samples: int(v[9]), SampleRate: v[10] * 1e3,
		},
		Idle: microseconds(v[2]), RampEnd: microseconds(v[4]),
		id: int(v[0]), highPass: [2]int{int(v[11]), int(v[12])}, gain: int(v[13]),
	}
	if i := c.profileIndex(p.id); i >= 0 {
		p.line = c.profiles[i].line
		if p != c.profiles[i] {
			return fmt.Errorf("profile %d was defined differently on line %d; keep one of the two", p.id, p.line)
		}
		return nil
	}
	p.line = line
	c.profiles = append(c.profiles, p)
	return nil
}

func (c *Config) profileIndex(id int) int {
	return slices.IndexFunc(c.profiles, func(p Profile) bool { return p.id == id })
}

// chirpAt returns the definition of the chirp with an index.
func (c *Config) chirpAt(index int) (chirp, bool) {
	for _, ch := range slices.Backward(c.chirps) {
		if ch.first <= index && index <= ch.last {
			return ch, true
		}
	}
	return chirp{}, false
}

// Text returns the commands, one a line.
func (c *Config) Text() string {
	var b strings.Builder
	for _, command := range c.Commands {
		b.WriteString(command.String() + "\n")
	}
	return b.String()
}

func microseconds(v float64) time.Duration { return time.Duration(math.Round(v * 1e3)) }
