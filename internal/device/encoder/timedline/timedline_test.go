package timedline

import (
	"errors"
	"testing"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/serialport/playback"
)

// The examples of docs/motion.md.
const plain, indexed = "$A,1250000,20480*49\r\n", "$A,4294967295,-3,8189*76\n"

func TestParse(t *testing.T) {
	for text, want := range map[string]line{
		plain:              {micros: 1250000, count: 20480},
		indexed:            {4294967295, -3, 8189, true},
		"$A,12450" + plain: {micros: 1250000, count: 20480},
	} {
		if got, ok := parse([]byte(text)); !ok || got != want {
			t.Errorf("%q gives %+v, %v", text, got, ok)
		}
	}
	for name, text := range map[string]string{
		"empty":          "",
		"no dollar":      plain[1:],
		"no checksum":    "$A,1250000,20480",
		"a lost digit":   plain[:12] + plain[13:],
		"another record": "$B,1,2*41",
		"no count":       "$A,1*5C",
		"negative time":  "$A,-1,2*6F",
		"33 bits":        "$A,1,4294967296*7E",
		"five fields":    "$A,1,2,3,4*45",
		"an empty field": "$A,1,2,*6E",
	} {
		if got, ok := parse([]byte(text)); ok {
			t.Errorf("%s passes for %+v", name, got)
		}
	}
}

func FuzzStream(f *testing.F) {
	f.Add(indexed + plain + plain)
	f.Fuzz(func(t *testing.T, junk string) {
		if got, ok := parse([]byte(junk + plain)); !ok || got.count != 20480 {
			t.Fatalf("junk has spoilt the line after it: %+v", got)
		}
		e, err := New(playback.New(t, playback.Step{Device: plain + junk}), 115200, counter.Scale{}, new(diag.Counters))
		for n := 0; n <= len(junk) && (err == nil || errors.Is(err, counter.ErrMissed) || errors.Is(err, counter.ErrSettling)); n++ {
			_, err = e.Read()
		}
	})
}
