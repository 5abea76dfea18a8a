package iwr_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/cli"
	"rosar/internal/device/radar/tlv"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sensor"
)

// noise is an empty room, in which a low threshold makes the most detections.
type noise struct{ *rand.Rand }

func (noise) Start(sensor.Setup) error { return nil }

func (n noise) Chirp(dst []int16, _ time.Time, _ int) {
	for i := range dst {
		dst[i] = int16(100 * n.NormFloat64())
	}
}

// try runs a configuration for two frames, and says what came of it.
func (t terminal) try(config *cfg.Config) string {
	data, err := serialport.Open(filepath.Join(t.dir, "data"), config.DataBaud())
	if err != nil {
		t.Fatal(err)
	}
	defer data.Close()
	console := cli.New(t.port)
	for _, line := range append(config.Script(), "sensorStart") {
		if reply, err := console.Do(t.Context(), line, 2*time.Second); err != nil {
			return "hangs"
		} else if reply.Outcome != cli.Done {
			return "is refused"
		}
	}
	var decoder tlv.Decoder
	var profiles [][]byte
	chunk := make([]byte, 4096)
	for received := 0; len(profiles) < 2; {
		if !t.board.Running() {
			return "crashes"
		}
		_ = data.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
		n, _ := io.ReadAtLeast(data, chunk, 1)
		decoder.Feed(chunk[:n])
		for p, ok := decoder.Next(); ok; p, ok = decoder.Next() {
			profiles = append(profiles, bytes.Clone(p.Find(tlv.ComplexProfiles)))
		}
		received += n
		if profiles == nil && received > 3000 {
			return "is garbled"
		}
	}
	if profiles[0] != nil && bytes.Equal(profiles[0], profiles[1]) {
		return "is stale"
	}
	return "works"
}

// The checker and the firmware here share no rule, so each tests the other.
func TestTheCheckerPassesOnlyWhatWorks(t *testing.T) {
	const (
		four      = "dca1000-4rx"
		rangeCFAR = "cfarCfg -1 0 2 8 4 3 0 "
	)
	tests := map[string]struct {
		config string
		edits  []string
		want   string
	}{
		"dca1000":                       {cfg.Default, nil, "works"},
		four:                            {four, nil, "works"},
		"serial":                        {"serial", nil, "works"},
		"the shortest pause":            {four, []string{"32 0 36", "32 0 35.7"}, "works"},
		"less than the shortest pause":  {four, []string{"32 0 36", "32 0 34.9"}, "crashes"},
		"1024 bins from four receivers": {four, []string{"224 4500", "600 12000", "32 0 36", "32 0 50"}, "hangs"},
		"a heat map that overflows L3": {four, []string{"32 0 36", "160 0 250", "guiMonitor -1 0 0 0 0", "guiMonitor -1 0 0 0 1"},
			"hangs"},
		"no time for CFAR":        {four, []string{rangeCFAR + "0", rangeCFAR + "3", "32 0 36", "32 0 35.65"}, "crashes"},
		"no time for the points":  {"serial", []string{"guiMonitor -1 0", "guiMonitor -1 1"}, "crashes"},
		"too fast for the CP2105": {"serial", []string{"calibData", "configDataPort 3125000 0\ncalibData"}, "is garbled"},
		"no threshold":            {"serial", []string{rangeCFAR + "3", rangeCFAR + "0"}, "is stale"},
		"no echo is so strong":    {"serial", []string{rangeCFAR + "3", rangeCFAR + "100"}, "is stale"},
		"no range in view":        {"serial", []string{"-1 0 0 8.9", "-1 0 12 20"}, "is stale"},
		"only movers in view":     {"serial", []string{"-1 1 -0.9 0.9", "-1 1 2 5"}, "is stale"},
		"a DC average of 100":     {four, []string{"-5 8 256", "-5 8 100"}, "is refused"},
		"complex 2x at 20 Msps":   {four, []string{"adcCfg 2 1", "adcCfg 2 2", "224 4500", "224 20000"}, "works"},
		"complex 1x at 20 Msps":   {four, []string{"224 4500", "224 20000"}, "is refused"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			term := connectTo(t, noise{rand.New(rand.NewPCG(1, 2))})
			shipped, err := cfg.Shipped(tt.config)
			if err != nil {
				t.Fatal(err)
			}
			config, err := cfg.Parse(strings.NewReplacer(tt.edits...).Replace(shipped.Text()))
			if err != nil {
				t.Fatal(err)
			}
			got, verdict := term.try(config), config.CheckFor(cfg.XWR68xx).Err()
			if got != tt.want || (got == "works") != (verdict == nil) {
				t.Errorf("it %s, want %s; the checker says: %v", got, tt.want, verdict)
			}
		})
	}
}
