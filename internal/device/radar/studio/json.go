package studio

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// object is a JSON object of an export.
type object map[string]json.RawMessage

// export reads values by their paths, and keeps the first error.
type export struct {
	text string
	err  error
}

func (e *export) failf(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

// decode reads a member, if it is there.
func decode[T any](e *export, o object, key string) (value T) {
	if raw, ok := o[key]; ok && json.Unmarshal(raw, &value) != nil {
		e.failf("line %d: %s is not as mmWave Studio exports it", e.line(key), key)
	}
	return value
}

func (e *export) object(o object, path ...string) object {
	for _, key := range path {
		o = decode[object](e, o, key)
	}
	return o
}

// numbers returns members that must be there, as numbers or as strings such as "0xF".
func (e *export) numbers(o object, keys ...string) []float64 {
	values := make([]float64, len(keys))
	for i, key := range keys {
		raw, ok := o[key]
		text := strings.Trim(string(raw), `"`)
		var err error
		if digits, hex := strings.CutPrefix(strings.ToLower(text), "0x"); hex {
			var n uint64
			n, err = strconv.ParseUint(digits, 16, 32)
			values[i] = float64(n)
		} else {
			values[i], err = strconv.ParseFloat(text, 64)
		}
		if !ok {
			e.failf("%s is missing; export the settings again, or %s", key, useTheLog)
		} else if err != nil {
			e.failf("line %d: %s is %.40s, not a number", e.line(key), key, raw)
		}
	}
	return values
}

// optional returns a number that is 0 if it is left out.
func (e *export) optional(o object, key string) float64 {
	if _, ok := o[key]; !ok {
		return 0
	}
	return e.numbers(o, key)[0]
}

// line returns where a key first appears.
func (e *export) line(key string) int {
	before, _, _ := strings.Cut(e.text, `"`+key+`"`)
	return strings.Count(before, "\n") + 1
}

func parseJSON(text string) (Settings, error) {
	var root object
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", strings.Count(text[:min(int(syntax.Offset), len(text))], "\n")+1, err)
		}
		return Settings{}, fmt.Errorf("%w; give the .mmwave.json as mmWave Studio exported it", err)
	}
	e := &export{text: text}
	switch devices := decode[[]object](e, root, "mmWaveDevices"); len(devices) {
	case 0:
		return Settings{}, errors.New("this JSON has no mmWaveDevices; of the two files that mmWave Studio exports, give the .mmwave.json")
	case 1:
		s := e.device(devices[0])
		return s, e.err
	default:
		return Settings{}, fmt.Errorf("this is a cascade of %d radars, and rosar images only plain frames of one radar", len(devices))
	}
}

func (e *export) device(device object) (s Settings) {
	rf, raw := e.object(device, "rfConfig"), e.object(device, "rawDataCaptureConfig")
	e.refuseUnsupported(rf)
	set := func(c Command) {
		if e.err == nil {
			e.err = s.set(c)
		}
	}
	v := e.numbers(e.object(rf, "rlChanCfg_t"), "rxChannelEn", "txChannelEn")
	set(channelCfg(e.line("rlChanCfg_t"), v[0], v[1]))
	v = e.numbers(e.object(rf, "rlAdcOutCfg_t", "fmt"), "b2AdcBits", "b2AdcOutFmt")
	set(adcCfg(e.line("rlAdcOutCfg_t"), v[0], v[1]))
	if format := e.object(raw, "rlDevDataFmtCfg_t"); format != nil {
		v = e.numbers(format, "iqSwapSel", "chInterleave")
		set(adcbufCfg(e.line("rlDevDataFmtCfg_t"), v[0], v[1]))
	}
	if path := e.object(raw, "rlDevDataPathCfg_t"); path != nil {
		if err := refuseExtras(e.numbers(path, "transferFmtPkt0")[0]); err != nil {
			e.failf("line %d: %w", e.line("transferFmtPkt0"), err)
		}
	}
	if lanes := e.object(raw, "rlDevLaneEnable_t"); lanes != nil {
		s.setLanes(e.numbers(lanes, "laneEn")[0])
	}
	profiles, chirps := e.line("rlProfiles"), e.line("rlChirps")
	for _, item := range decode[[]object](e, rf, "rlProfiles") {
		v = e.numbers(e.object(item, "rlProfileCfg_t"), "profileId", "startFreqConst_GHz", "idleTimeConst_usec", "adcStartTimeConst_usec",
			"rampEndTime_usec", "freqSlopeConst_MHz_usec", "numAdcSamples", "digOutSampleRate")
		set(profileCfg(profiles, v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]))
		if e.err != nil {
			return s
		}
	}
	for _, item := range decode[[]object](e, rf, "rlChirps") {
		chirp := e.object(item, "rlChirpCfg_t")
		v = e.numbers(chirp, "chirpStartIdx", "chirpEndIdx", "profileId")
		for _, offset := range []string{"startFreqVar_MHz", "freqSlopeVar_KHz_usec", "idleTimeVar_usec", "adcStartTimeVar_usec"} {
			v = append(v, e.optional(chirp, offset))
		}
		set(chirpCfg(chirps, v, e.numbers(chirp, "txEnable")[0]))
		if e.err != nil {
			return s
		}
	}
	v = e.numbers(e.object(rf, "rlFrameCfg_t"), "chirpStartIdx", "chirpEndIdx", "numFrames", "numLoops", "framePeriodicity_msec")
	set(frameCfg(e.line("rlFrameCfg_t"), v[0], v[1], v[2], v[3], v[4]))
	return s
}

func (e *export) refuseUnsupported(rf object) {
	const plain = "and rosar images only plain frames of one radar"
	if kind := decode[string](e, rf, "waveformType"); kind != "" && kind != "legacyFrameChirp" && kind != "singleFrameChirp" {
		e.failf("line %d: the waveformType is %.40q, %s", e.line("waveformType"), kind, plain)
	}
	for _, codes := range [][]string{
		{"rlBpmChirps", "rlBpmChirpCfg_t", "constBpmVal"},
		{"rlRfPhaseShiftCfgs", "rlRfPhaseShiftCfg_t", "tx0PhaseShift", "tx1PhaseShift", "tx2PhaseShift"},
	} {
		for _, item := range decode[[]object](e, rf, codes[0]) {
			for _, key := range codes[2:] {
				if e.err == nil && e.numbers(e.object(item, codes[1]), key)[0] != 0 {
					e.failf("line %d: %s sets up BPM or other phase codes, %s", e.line(codes[0]), codes[0], plain)
				}
			}
		}
	}
}
