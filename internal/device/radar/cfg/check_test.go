package cfg_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/testenv"
)

func TestSoundConfigurationsHaveNoProblems(t *testing.T) {
	const profile, frame = "68.01 1 224 4500", "0 0 4 0 30"
	tests := map[string]string{
		"dca1000":                edited(t, cfg.Default),
		"196 loops in 250 ms":    edited(t, cfg.Default, "200 0 255", "196 0 250"),
		"800 chirps a second":    edited(t, cfg.Default, "1192", "1167", "200 0 255", "200 0 250"),
		"serial":                 edited(t, "serial"),
		"serial, four receivers": edited(t, "serial", "channelCfg 3", "channelCfg 15", frame, "0 0 4 0 55"),
		"serial, 128 samples":    edited(t, "serial", profile, "68.01 1 128 2560", frame, "0 0 4 0 15"),
		"serial, 64 samples":     edited(t, "serial", profile, "68.01 1 64 2000", frame, "0 0 4 0 10"),
		"dca1000-4rx":            edited(t, "dca1000-4rx"),
	}
	for name, text := range tests {
		t.Run(name, func(t *testing.T) {
			if problems := parse(t, text).CheckFor(cfg.XWR68xx); len(problems) != 0 {
				t.Error(problems)
			}
		})
	}
}

func TestEachMistakeIsFoundWithItsEffect(t *testing.T) {
	card := func(pairs ...string) string { return edited(t, cfg.Default, pairs...) }
	serial := func(pairs ...string) string { return edited(t, "serial", pairs...) }
	tests := map[string]struct {
		text   string
		effect cfg.Effect
		want   string
	}{
		"loops not in fours":     {card("200 0 255", "198 0 255"), cfg.Hangs, "multiple of 4"},
		"too much memory":        {card("channelCfg 1", "channelCfg 15"), cfg.Hangs, "950272 bytes"},
		"three receivers":        {card("channelCfg 1", "channelCfg 7"), cfg.Hangs, "three receivers"},
		"I first":                {card("-1 0 1 1 1", "-1 0 0 1 1"), cfg.Hangs, "adcbufCfg -1 0 1 1 1"},
		"a wide CFAR window":     {serial("-1 1 0 4 2", "-1 1 0 4 4"), cfg.Hangs, "16 of 16 Doppler bins"},
		"too many samples":       {card("224 4500", "2048 4500"), cfg.Hangs, "range FFT"},
		"one antenna's profile":  {serial("channelCfg 3", "channelCfg 1"), cfg.Hangs, "single antenna"},
		"a short pause":          {card("200 0 255", "200 0 251.25"), cfg.Overruns, "at least 253.5 ms"},
		"too much for the UART":  {serial("0 4 0 30", "0 4 0 20"), cfg.Overruns, "data port"},
		"a heat map with a card": {card("guiMonitor -1 0 0 0 0 0", "guiMonitor -1 0 0 0 0 1"), cfg.Overruns, "data port"},
		"no pause":               {card("200 0 255", "200 0 250"), cfg.Refused, "no pause"},
		"past 64 GHz":            {card("68.01", "70"), cfg.Refused, "64.0596 GHz"},
		"77 GHz":                 {card("0 60 1192", "0 77 1192"), cfg.Refused, "band of 60 to 64"},
		"a falling ramp":         {card("68.01", "-68"), cfg.Refused, "slope"},
		"samples past the ramp":  {card("224 4500", "256 4500"), cfg.Refused, "ends at 63.89"},
		"a slow ADC":             {card("224 4500", "64 1500"), cfg.Refused, "sample rate"},
		"an odd gain":            {card("0 0 158", "0 0 31"), cfg.Refused, "gain"},
		"256 loops":              {card("200 0 255", "256 0 400"), cfg.Refused, "at most 255"},
		"a long frame":           {card("200 0 255", "200 0 1500"), cfg.Refused, "frame period"},
		"a missing line":         {card("cfarFovCfg -1 1", "% "), cfg.Refused, "cfarFovCfg for direction 1"},
		"no output mode":         {card("dfeDataOutputMode 1", ""), cfg.Refused, "earlier line"},
		"an undefined chirp":     {card("frameCfg 0 0", "frameCfg 0 1"), cfg.Refused, "chirp 1"},
		"a transmitter left off": {card(withChirps(4, 1, 4)...), cfg.Refused, "not within"},
		"a typing slip":          {card("lowPower", "lowPowr"), cfg.Refused, "no command"},
		"a word for a number":    {card("clutterRemoval -1 0", "clutterRemoval -1 True"), cfg.Unsupported, "misread"},
		"225 samples":            {card("224 4500", "225 4500"), cfg.Unsupported, "use 224"},
		"an HSI header":          {card("lvdsStreamCfg -1 0", "lvdsStreamCfg -1 1"), cfg.Unsupported, "headers"},
		"no stream":              {card("lvdsStreamCfg -1 0 1", "lvdsStreamCfg -1 0 0"), cfg.Unsupported, "no samples"},
		"clutter removal":        {serial("clutterRemoval -1 0", "clutterRemoval -1 1"), cfg.Unsupported, "empties"},
		"two TX with two RX":     {serial(append(withChirps(4, 1, 4), "channelCfg 3 1", "channelCfg 3 5")...), cfg.Unsupported, "garbles"},
		"complex 2x":             {card("adcCfg 2 1", "adcCfg 2 2"), cfg.Advice, "max_range to 4.5 m"},
		"real samples":           {card("adcCfg 2 1", "adcCfg 2 0"), cfg.Refused, "real samples"},
		"a high threshold":       {serial("3 0 3 1", "3 0 15 1"), cfg.Advice, "without a clear echo"},
		"an odd slope code":      {card("68.01", "68"), cfg.Advice, "1877"},
		"a finite run":           {card("200 0 255", "200 9 255"), cfg.Advice, "9 frames"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			problems := parse(t, tt.text).CheckFor(cfg.XWR68xx)
			found := slices.ContainsFunc(problems, func(p cfg.Problem) bool { return p.Effect == tt.effect && strings.Contains(p.Text, tt.want) })
			if !found || (problems.Err() == nil) != (tt.effect == cfg.Advice) {
				t.Errorf("got %q, want %q with effect %d", problems, tt.want, tt.effect)
			}
		})
	}
}

func TestOtherPeoplesFiles(t *testing.T) {
	const silent, noBPM = "no samples with phase", "without bpmCfg"
	tests := map[string]struct {
		commands, samples int
		resolution        float64
		slots             int // 0 if the samples cannot be imaged
		problem           string
	}{
		"connectedsystemslab_6843aop_doppler_v0":          {30, 64, 0.0468, 3, noBPM},
		"dagmalstaf_profile_2d_bpm":                       {30, 256, 0.0441, 0, "BPM"},
		"dagmalstaf_profile_advanced_subframe":            {70, 128, 0.0431, 0, "sub-frames"},
		"dagmalstaf_profile_calibration":                  {31, 256, 0.0441, 3, ""},
		"davidmhunt_6843_vel_sr":                          {30, 512, 0.0488, 2, silent},
		"fanl0228_Demo_3Tx4RxMIMO":                        {34, 96, 0.0842, 3, `"platform"`},
		"fanl0228_profile_2d":                             {30, 256, 0.0441, 2, ""},
		"homerlars_30fps_06m_15db":                        {28, 176, 0.0412, 1, silent},
		"hsidd1_ODS_6m_default":                           {32, 96, 0.0842, 3, `"trackingCfg"`},
		"jorikot_profile":                                 {30, 256, 0.0502, 2, ""},
		"juhasch_user_profile":                            {29, 256, 0.0441, 2, `"False"`},
		"juhasch_xwr68xx_profile_2025_03_26T09_30_27_281": {30, 256, 0.0436, 2, silent},
		"kimsooyoung_6843ISK_3d":                          {30, 240, 0.0468, 3, "headers"},
		"lightinfection_RADheatmap":                       {30, 256, 0.0436, 3, noBPM},
		"mywrong_profile":                                 {29, 256, 0.0436, 3, noBPM},
		"nhma20_xwr68xx_profile_25Hz_NoElev_48m":          {30, 1024, 0.0610, 2, silent},
		"shcho1904_xwr68xx_profile_best_range":            {31, 256, 0.2440, 3, silent},
		"sy201422_profile_3d":                             {31, 256, 0.0441, 3, ""},
		"topnav-dev_high_accuracy_demo_64xx":              {12, 512, 0.0434, 1, `"RangeLimitCfg"`},
		"topnav-dev_mmw_area_scanner_68xx":                {24, 128, 0.1249, 3, "CFAR threshold"},
	}
	if files, _ := filepath.Glob(testenv.Data(t, "cfg", "*.cfg")); len(files) != len(tests) {
		t.Errorf("%d files for %d cases", len(files), len(tests))
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			c, err := cfg.Load(testenv.Data(t, "cfg", name+".cfg"))
			if err != nil {
				t.Fatal(err)
			}
			if p := c.Profile; len(c.Commands) != tt.commands || p.Samples != tt.samples || math.Abs(p.Resolution()-tt.resolution) > 5e-5 {
				t.Errorf("%d commands, %d samples, %.4f m", len(c.Commands), p.Samples, p.Resolution())
			}
			if setup, err := c.Setup(cfg.DefaultRadius); (err != nil) != (tt.slots == 0) || err == nil && setup.Rig.Slots() != tt.slots {
				t.Errorf("%d channels, %v", len(setup.Rig.Channels), err)
			}
			problems := c.CheckFor(cfg.XWR68xx)
			if err := problems.Err(); (err == nil) != (tt.problem == "") || err != nil && !strings.Contains(err.Error(), tt.problem) {
				t.Errorf("got %v, want %q", err, tt.problem)
			}
			// People run these, so the estimate of the firmware's time must not condemn them.
			if slices.ContainsFunc(problems, func(p cfg.Problem) bool { return p.Effect == cfg.Overruns }) {
				t.Error(problems)
			}
		})
	}
}
