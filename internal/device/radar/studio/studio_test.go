package studio_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/device/radar/studio"
	"rosar/internal/sar/sensor"
)

// The three files hold the same settings.
const log, script, export = "LogFile.txt", "setup.lua", "scan.mmwave.json"

// edited returns a file with pairs of old and new text replaced.
func edited(tb testing.TB, name string, pairs ...string) string {
	tb.Helper()
	raw, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(string(raw), pairs[i]) {
			tb.Fatalf("%s has no %q", name, pairs[i])
		}
	}
	return strings.NewReplacer(pairs...).Replace(string(raw))
}

func read(text string) (*cfg.Config, sensor.Setup, error) {
	config, err := cfg.Parse(text)
	if err != nil {
		return nil, sensor.Setup{}, err
	}
	setup, err := config.Setup(cfg.DefaultRadius)
	return config, setup, err
}

func TestEachKindGivesTheSameRig(t *testing.T) {
	const (
		profile = "ar1.ProfileConfig(0, 60"
		other   = "ar1.ProfileConfig(0, 61, 90, 5, 40, 0, 0, 0, 0, 0, 0, 9, 0, 64, 3000, 0, 0, 30)"
		start   = "API:SensorStart,0,\n"
		logged  = "API:ProfileConfig,0,1491308089,9000,500,4000,0,0,99,0,64,3000,0,0,30,"
	)
	tests := map[string]struct{ text, warning string }{
		log:    {edited(t, log), ""},
		script: {edited(t, script), ""},
		export: {edited(t, export), ""},

		"a profile that the radar refused": {edited(t, log, start, logged+"-11,\n"+start), ""},
		"a change after the capture":       {edited(t, log, start, start+logged+"0,\n"), "last SensorStart"},
		"an earlier run": {edited(t, log, "API:LaneConfig,3,0,", "API:LaneConfig,3,0,\n"+logged+"0,\n"+start),
			"last SensorStart"},
		"never started": {edited(t, log, start, ""), ""},

		"a known condition":   {edited(t, script, "ar1.StartFrame()", "if SAMPLES > 100 or not true then "+other+" end"), ""},
		"an overridden call":  {edited(t, script, profile, "if unknown then "+other+" end\n"+profile), ""},
		"a block comment":     {edited(t, script, "ar1.StartFrame()", "--[[\n"+other+"\n]] print('"+other+"')"), ""},
		"a shadowing local":   {edited(t, script, profile, "do local SAMPLES = 8 end "+profile), ""},
		"branches that agree": {edited(t, script, "SAMPLES = 2 * 48", "if chip() then SAMPLES = 96 else SAMPLES = 192 / 2 end"), ""},
		"an unknown gain":     {edited(t, script, "0, 0, 30)", "0, 0, gain())"), ""},
		"a loop of captures": {edited(t, script, "ar1.StartFrame()",
			"for i = 1, 9 do ar1.FrameConfig(0, 1, 50, 16, 25, 0, 1) ar1.StartFrame() end"), ""},
		"another script": {edited(t, script, profile, "dofile('bits.lua') "+profile), "loads another script"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			config, setup, err := read(tt.text)
			if err != nil {
				t.Fatal(err)
			}
			w, timing := setup.Rig.Waveform,
				sensor.Timing{ChirpPeriod: 130 * time.Microsecond, FramePeriod: 25 * time.Millisecond, ChirpsPerFrame: 32}
			if math.Abs(w.StartFrequency-60e9) > 100 || math.Abs(w.Slope-21.0017e12) > 1e8 || w.ADCStart != 5e-6 || w.SampleRate != 3e6 ||
				w.Samples != 96 || setup.Timing != timing || setup.Rig.Receivers != 2 || setup.Rig.Slots() != 2 || config.Frames() != 50 {
				t.Errorf("%+v, %d frames", setup, config.Frames())
			}
			if want := (iq.Format{Bits: 14, QFirst: true, Lanes: 2}); config.Format() != want {
				t.Errorf("%+v", config.Format())
			}
			if got := strings.Join(config.Warnings, ""); (got == "") != (tt.warning == "") || !strings.Contains(got, tt.warning) {
				t.Errorf("warnings: %q", got)
			}
			if err := config.CheckFor(cfg.XWR68xx).Err(); err == nil || !strings.Contains(err.Error(), "mmWave Studio") {
				t.Errorf("as the driver's configuration: %v", err)
			}
		})
	}
}

// 1435384036 and 621 are the codes that real logs have for Studio's default chirp.
func TestTheChipGivesTheLogItsUnitsAndLanes(t *testing.T) {
	tests := map[string]struct {
		chip, start, slope string
		ghz, mhzPerUs      float64
		lanes              int
	}{
		"77 GHz":                    {"XWR1843", "1435384036", "621", 77, 29.982, 2},
		"four lanes":                {"XWR1443", "1435384036", "621", 77, 29.982, 4},
		"the same codes at 60 GHz":  {"IWR6843", "1435384036", "621", 57.75, 22.486, 2},
		"a ramp that leaves 81 GHz": {"AR1642", "1491308089", "1657", 60, 60, 2},
	}
	for name, tt := range tests {
		config, setup, err := read(edited(t, log, "IWR6843", tt.chip, "1491308089", tt.start, "580", tt.slope))
		if w := setup.Rig.Waveform; err != nil || math.Abs(w.StartFrequency/1e9-tt.ghz) > 1e-6 || math.Abs(w.Slope/1e12-tt.mhzPerUs) > 1e-3 ||
			config.Format().Lanes != tt.lanes {
			t.Errorf("%s: %+v, %v", name, w, err)
		}
	}
	_, _, err := read(edited(t, log, "select_chip_version", "other", "1491308089", "1435384036"))
	if err == nil || !strings.Contains(err.Error(), "60 or 77 GHz") {
		t.Errorf("with no chip: %v", err)
	}
}

func TestWhatCannotBeKnownOrImagedIsRefusedByName(t *testing.T) {
	const samples, start, frame = "SAMPLES = 2 * 48", "ar1.StartFrame()", "ar1.FrameConfig(0, 1, 9, 16, 25, 0, 1)"
	tests := map[string]struct{ file, old, new, want string }{
		"a call's result": {script, samples, "SAMPLES = os.getenv('N')",
			"line 10: argument 14 of ar1.ProfileConfig, SAMPLES, is no fixed"},
		"an unknown condition":   {script, samples, samples + " if chip() then SAMPLES = 64 end", "SAMPLES"},
		"a loop":                 {script, samples, samples + " while more() do SAMPLES = SAMPLES + 2 end", "SAMPLES"},
		"a function's variable":  {script, samples, "function halve() SAMPLES = 48 end " + samples + " halve()", "SAMPLES"},
		"the table of globals":   {script, samples, samples + " _G.SAMPLES = 8", "no fixed number"},
		"a call in a function":   {script, start, "function go() " + frame + " end", "within a function"},
		"a call by proxy":        {script, start, "pcall(ar1.FrameConfig, 0)", "passed on"},
		"either of two frames":   {script, start, "if chip() then " + frame + " end", "between the settings on lines 14 and 15"},
		"one of two chirps":      {script, start, "_ = chip() and ar1.ChirpConfig(0, 1, 0, 0, 0, 0, 0, 1, 0, 0)", "between the settings"},
		"an early end":           {script, "ar1.DataPathConfig(1, 1, 0)", "if chip() then " + frame + " return end", "may end the script"},
		"two captures":           {script, start, start + frame + start, "after a StartFrame"},
		"a loop's counter":       {script, start, "for i = 0, 1 do ar1.ChirpConfig(i, i, 0, 0, 0, 0, 0, 1, 0, 0) end", "ar1.ChirpConfig, i,"},
		"a decimal comma":        {script, "60, 90, 5,", "60, 90, 5,5,", "19 arguments"},
		"a syntax error":         {script, "then", "", "line 6"},
		"a cascade":              {script, start, "ar1.ProfileConfig_mult(1)", "cascade"},
		"BPM in a script":        {script, start, "ar1.BpmConfig(0, 0, 0, 1, 0, 0, 0, 0)", "BPM"},
		"chirp parameters":       {script, "DataPathConfig(1, 1", "DataPathConfig(1, 6", "ADC_ONLY"},
		"no channels":            {script, "ar1.ChanNAdcConfig", "ar1.Other", "never sets which receivers"},
		"a script of much":       {script, samples, many(4000), "too long"},
		"sub-frames":             {log, "AdvancedFrameConfig,1", "AdvancedFrameConfig,2", "line 13: AdvancedFrameConfig sets up advanced frames"},
		"a cut line":             {log, "96,3000,0,0,30,0,", "96,30", "line 9: ProfileConfig has 11 fields"},
		"a spreadsheet's number": {log, "1491308089", "1.49E+09", "not a whole number"},
		"logged quality data":    {log, "DataPathConfig,1,1", "DataPathConfig,1,54", "ADC_ONLY"},
		"a missing value":        {export, `"numAdcSamples": 96,`, "", "numAdcSamples is missing"},
		"a null":                 {export, `96`, "null", "line 9: numAdcSamples is null"},
		"a missing comma":        {export, `96,`, "96", "line 9"},
		"the other export":       {export, "mmWaveDevices", "capturedFiles", "give the .mmwave.json"},
		"two devices":            {export, `"mmWaveDevices": [`, `"mmWaveDevices": [{},`, "cascade of 2"},
		"advanced frames":        {export, "legacyFrameChirp", "advancedFrameChirp", "advancedFrameChirp"},
		"BPM in an export":       {export, `"rlBpmChirps": []`, `"rlBpmChirps": [{"rlBpmChirpCfg_t": {"constBpmVal": "0x30"}}]`, "BPM"},
		"a varied chirp":         {export, `"idleTimeVar_usec": 0.0`, `"idleTimeVar_usec": 2.0`, "different shapes"},
		"interleaved two lanes":  {export, `"chInterleave": 1`, `"chInterleave": 0`, "interleaved"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			if _, _, err := read(edited(t, tt.file, tt.old, tt.new)); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}

// many returns Lua that sets n variables.
func many(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "v%d = 1 ", i)
	}
	return text.String()
}

// fuzz checks that whatever is read says the same once it is written as a .cfg.
func fuzz(f *testing.F, name string) {
	f.Add(edited(f, name))
	f.Fuzz(func(t *testing.T, text string) {
		config, setup, err := read(text)
		if err != nil || !config.Studio {
			return
		}
		again, err := cfg.Parse(config.Text())
		if err != nil || again.Profile.Waveform != setup.Rig.Waveform || again.Receivers() != setup.Rig.Receivers {
			t.Errorf("as a .cfg it reads differently: %v", err)
		}
	})
}

func FuzzLog(f *testing.F)  { fuzz(f, log) }
func FuzzJSON(f *testing.F) { fuzz(f, export) }

func FuzzLua(f *testing.F) {
	f.Add("x = -1 % 3 ^ 2 repeat local t = {a = #x .. 'b'} until x or not y for k, v in pairs(t) do ar1.StartFrame() end function t:f() end")
	fuzz(f, script)
}

func ExampleParse() {
	_, err := studio.Parse("ar1.FrameConfig(0, 0, frames(), 128, 40, 0, 1)")
	fmt.Println(strings.Split(err.Error(), ";")[0])
	// Output: line 1: argument 3 of ar1.FrameConfig is no fixed number, and rosar never runs a script
}
