package amt21

import (
	"errors"
	"testing"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/serialport/playback"
)

func connect(t *testing.T, steps ...playback.Step) *Encoder {
	t.Helper()
	e, err := New(playback.New(t, append([]playback.Step{playback.Hex("54", "00 C0")}, steps...)...), 115200, 0x54, new(diag.Counters))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestRead(t *testing.T) {
	const missed = -1
	tests := map[string]struct {
		pieces []string
		want   int64
	}{
		"zero":                        {[]string{"00 C0"}, 0},
		"the data sheet's example":    {[]string{"AB 61"}, 8619},
		"the last count, in pieces":   {[]string{"FF", "3F"}, 16383},
		"echoed":                      {[]string{"54", "AB 61"}, 8619},
		"low byte equals the address": {[]string{"54 80"}, 0x54},
		"the same, echoed in pieces":  {[]string{"54 54", "80"}, 0x54},
		"a flipped bit":               {[]string{"AA 61"}, missed},
		"only the echo":               {[]string{"54"}, missed},
		"two replies":                 {[]string{"AB 61 AB 61"}, missed},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			steps := []playback.Step{playback.Hex("54", "")}
			for _, piece := range tt.pieces {
				steps = append(steps, playback.Hex("", piece))
			}
			got, err := connect(t, steps...).Read()
			if errors.Is(err, counter.ErrMissed) {
				got.Count, err = missed, nil
			}
			if got.Count != tt.want || err != nil {
				t.Errorf("got %d, %v, want %d", got.Count, err, tt.want)
			}
		})
	}
}

func FuzzReply(f *testing.F) {
	f.Add("\xAB\x61", uint8(3))
	f.Add("\x54\xFF\x3F", uint8(15))
	f.Fuzz(func(t *testing.T, reply string, bit uint8) {
		s, err := connect(t, playback.Step{Host: "\x54", Device: reply}).Read()
		if err != nil {
			return
		}
		word := []byte(reply[len(reply)-2:])
		word[bit/8%2] ^= 1 << (bit % 8)
		if _, ok := decode(word); ok || s.Count < 0 || s.Count >= counts {
			t.Fatalf("% X gives %d, and passes with a flipped bit: %v", reply, s.Count, ok)
		}
	})
}
