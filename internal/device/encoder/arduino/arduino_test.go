package arduino

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/serialport/playback"
)

func connect(t *testing.T, right bool, replies ...string) (e *Encoder, err error) {
	var steps []playback.Step
	for _, reply := range replies {
		steps = append(steps, playback.Step{Host: "e\r", Device: reply})
	}
	port := playback.New(t, steps...)
	synctest.Test(t, func(*testing.T) { e, err = New(port, 57600, right, counter.Scale{}, new(diag.Counters)) })
	return e, err
}

func TestABootingBoardIsAwaited(t *testing.T) {
	e, err := connect(t, true, "", "", "\xf0\x00", "Invalid Command\r\n", "0 0\r\n", "2147483647 -2147483648\r\n")
	if err != nil {
		t.Fatal(err)
	}
	if s, err := e.Read(); s.Count != -1<<31 || err != nil {
		t.Errorf("got %d, %v", s.Count, err)
	}
}

func TestFirmwareWithoutCounters(t *testing.T) {
	if _, err := connect(t, false, "Invalid Command\r\n", "Invalid Command\r\n"); !errors.Is(err, errNoCounters) {
		t.Errorf("got %v", err)
	}
}

func TestDamagedLinesAreRefused(t *testing.T) {
	for _, line := range []string{
		"", "12\r\n", "12 \r\n", " 0\r\n", "12 0\n", "12 0", "12 013 0\r\n", "2147483648 0\r\n", "OK\r\n", "0x1 0\r\n",
	} {
		if left, _, ok := parse([]byte(line)); ok {
			t.Errorf("%q passes for %d", line, left)
		}
	}
}

func FuzzReply(f *testing.F) {
	f.Add("-1234 56\r\n", int32(-5), int32(7))
	f.Fuzz(func(t *testing.T, junk string, left, right int32) {
		e, err := connect(t, false, "0 0\r\n", junk, fmt.Sprintf("%d %d\r\n", left, right))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := e.Read(); err != nil && !errors.Is(err, counter.ErrMissed) {
			t.Fatalf("junk ends the connection: %v", err)
		}
		if s, err := e.Read(); s.Count != int64(left) || err != nil {
			t.Fatalf("after junk, %d is read as %d, %v", left, s.Count, err)
		}
	})
}
