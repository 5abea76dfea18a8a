package studio

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// logFields is the number of fields of each entry that shapes the samples. They are
// in the radar's own units, and a status follows them.
var logFields = map[string]int{
	"ChannelConfig": 2, "AdcOutConfig": 2, "DataFmtConfig": 5, "DataPathConfig": 4, "LaneConfig": 1,
	"ProfileConfig": 14, "ChirpConfig": 8, "FrameConfig": 7,
}

// logReader follows a session, in which settings may change between runs.
type logReader struct {
	now, started        Settings // started is as at the last SensorStart
	changed             bool     // between two starts
	previous            string   // entry
	unsupported, extras error    // in force now
	startedWith         error
}

func parseLog(text string) (Settings, error) {
	var r logReader
	for i, line := range strings.Split(text, "\n") {
		// Studio sometimes runs an entry on from an unfinished line.
		at := logEntry.FindStringSubmatchIndex(line)
		if at == nil {
			continue
		}
		name, fields := line[at[2]:at[3]], strings.Split(strings.TrimRight(line[at[1]:], ", \t"), ",")
		if err := r.entry(i+1, name, fields); err != nil {
			return Settings{}, fmt.Errorf("line %d: %w", i+1, err)
		}
		r.previous = name
	}
	if r.started.Commands == nil {
		return r.now, cmp.Or(r.unsupported, r.extras)
	}
	if r.changed || !same(r.now.Commands, r.started.Commands) {
		r.started.Warnings = append(r.started.Warnings,
			"the settings change within this log, and those of its last SensorStart are used; if the capture is older, cut the log after it")
	}
	return r.started, r.startedWith
}

func (r *logReader) entry(line int, name string, fields []string) error {
	// A FrameConfig is always followed by itself as an advanced frame of one sub-frame.
	mirror := name == "AdvancedFrameConfig" && r.previous == "FrameConfig" && fields[0] == "1"
	if err := refuseUnsupported(name); err != nil && !mirror {
		r.unsupported = fmt.Errorf("line %d: %w", line, err)
	}
	switch name {
	case "select_chip_version":
		r.now.setChip(strings.TrimSpace(fields[0]))
	case "SensorStart":
		r.changed = r.changed || r.started.Commands != nil && !same(r.now.Commands, r.started.Commands)
		r.started, r.startedWith = r.now, cmp.Or(r.unsupported, r.extras)
	}
	n, shapes := logFields[name]
	if !shapes {
		return nil
	}
	if len(fields) != n+1 {
		return fmt.Errorf("%s has %d fields, not the %d of Studio's log for an xWR1xxx, 2243 or 6843", name, len(fields), n+1)
	}
	v := make([]float64, len(fields))
	for i, field := range fields {
		number, err := strconv.ParseInt(strings.TrimSpace(field), 10, 64)
		if err != nil {
			return fmt.Errorf("field %d of %s is %.40q, not a whole number; give the log as Studio wrote it", i+1, name, field)
		}
		v[i] = float64(number)
	}
	if v[n] != 0 {
		return nil // The radar refused it, and stayed as it was.
	}
	return r.apply(line, name, v)
}

func (r *logReader) apply(line int, name string, v []float64) error {
	const stepsPerUs, stepsPerMs = 100, 200_000 // of 10 ns, and of 5 ns
	switch name {
	case "ChannelConfig":
		return r.now.set(channelCfg(line, v[1], v[0]))
	case "AdcOutConfig":
		return r.now.set(adcCfg(line, v[0], v[1]))
	case "DataFmtConfig":
		return r.now.set(adcbufCfg(line, v[3], v[4]))
	case "DataPathConfig":
		r.extras = refuseExtras(v[1])
		return nil
	case "LaneConfig":
		r.now.setLanes(v[0])
		return nil
	case "ChirpConfig":
		return r.now.set(chirpCfg(line, v[:7], v[7])) // Any offset is refused later, whatever its unit.
	case "FrameConfig":
		return r.now.set(frameCfg(line, v[0], v[1], v[2], v[3], v[4]/stepsPerMs))
	}
	step, err := r.frequencyStep(v[1], v[7], v[4]/stepsPerUs)
	if err != nil {
		return err
	}
	return r.now.set(profileCfg(line, v[0], v[1]*step, v[2]/stepsPerUs, v[3]/stepsPerUs, v[4]/stepsPerUs, v[7]*step*slopeClock*1e3, v[9],
		v[10]))
}

// slopeClock is the rate in MHz at which a slope's code is added to the frequency's.
const slopeClock = 900

var chipOf60GHz = regexp.MustCompile(`6[48](43|[xX]{2})`)

// frequencyStep returns the synthesiser's step in GHz. The same codes serve both
// bands, so the chip decides. Studio names an AR1642 before it has seen the chip, and
// that is overruled by a ramp that would leave its band.
func (r *logReader) frequencyStep(start, slope, rampUs float64) (float64, error) {
	const step60, step77, top77 = 2.7 / (1 << 26), 3.6 / (1 << 26), 81.001
	switch {
	case chipOf60GHz.MatchString(r.now.Chip), (start+slope*slopeClock*rampUs)*step77 > top77:
		return step60, nil
	case r.now.Chip == "":
		return 0, errors.New("no select_chip_version entry before this says whether the radar is of 60 or 77 GHz; give the whole log")
	}
	return step77, nil
}
