package tic

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
	"rosar/internal/link/serialport/playback"
)

var (
	limits = drive.Limits{MaxRPM: 60, Acceleration: 30, StopDeceleration: 300, Watchdog: 500 * time.Millisecond}
	motor  = Options{StepsPerTurn: 200, Microsteps: 16, CurrentCode: 20}

	inSafeStart  = playback.Hex("A1 00 04", "04 01 80 00")
	goodSettings = playback.Hex("A8 01 0A", "00 00 00 00 00 E1 04 00 F4 01")
)

func connect(t *testing.T, steps ...playback.Step) *Drive {
	t.Helper()
	d, err := New(playback.New(t, append([]playback.Step{inSafeStart}, steps...)...), 9600, motor, limits, new(diag.Counters))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestVectors(t *testing.T) {
	for want, command := range map[string][]byte{
		"83 01 17":             {0x83, 0x01},
		"E0 05 52 02 16 49 6A": command32(0xE0, 1_234_567_890),
		"E3 04 00 48 68 01 31": command32(cmdTargetVelocity, 32_000_000),
		"E3 0A 00 38 17 7E 4C": command32(cmdTargetVelocity, -32_000_000),
	} {
		if got := fmt.Sprintf("% X %02X", command, crc7(command)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAWholeRun(t *testing.T) {
	d := connect(t, goodSettings,
		playback.Hex("A8 53 01", "02"),
		playback.Hex("E3 00 00 00 00 00  94 04  E5 00 00 00 00 00  E6 04 00 48 68 01  EA 00 00 71 02 00  E9 00 00 6A 18 00  91 14", ""),
		playback.Hex("A1 49 01", "04"),
		playback.Hex("A1 16 0C", "00 48 E8 01  00 6A 18 00  00 71 02 00"),
		playback.Hex("8A 85 83", ""),
		playback.Hex("A1 00 04", "0A 01 00 00"),
		playback.Hex("E3 0A 00 38 17 7E", ""),
		playback.Hex("E3 0A 00 38 17 7E", ""),
		playback.Hex("A1 00 04", "0A 01"),             // torn
		playback.Hex("A1 00 04", "00 00 0A 01 00 00"), // behind the rest of it
		playback.Hex("A1 00 04", "0A 01 00 00"),
		playback.Hex("A1 26 04", "00 B8 17 FE"),
		playback.Hex("E3 00 00 00 00 00  8F", ""),
		playback.Hex("8F 86", ""),
	)
	if _, err := d.Enable(); err != nil {
		t.Fatal(err)
	}
	if err := d.SetSpeed(-60); err != nil {
		t.Fatal(err)
	}
	if got, err := d.Poll(); err != nil || got != (drive.Report{Enabled: true, Powered: true, RPM: -60, AtTarget: true}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if d.QuickStop() != nil || d.Disable() != nil {
		t.Error("cannot stop")
	}
}

func TestAnUnansweredReadIsNotRepeated(t *testing.T) {
	d := connect(t, playback.Hex("A1 00 04", ""))
	if _, err := d.Poll(); !errors.Is(err, errNoReply) {
		t.Errorf("got %v", err)
	}
}

func TestUnsafeSettingsAreRefused(t *testing.T) {
	for want, steps := range map[string][]playback.Step{
		"control mode":        {playback.Hex("A8 01 0A", "01 00 00 00 00 E1 04 00 F4 01")},
		"Disable safe start":  {playback.Hex("A8 01 0A", "00 00 01 00 00 E1 04 00 F4 01")},
		"timeout of 1s":       {playback.Hex("A8 01 0A", "00 00 00 00 00 E1 04 00 E8 03")},
		"soft error response": {goodSettings, playback.Hex("A8 53 01", "03")},
	} {
		t.Run(want, func(t *testing.T) {
			if _, err := connect(t, steps...).Enable(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func FuzzReply(f *testing.F) {
	f.Add("\x0A\x01\x00\x00", false)
	f.Add("\x04\x01\x80\x00\x17", true)
	f.Fuzz(func(t *testing.T, reply string, crc bool) {
		request := []byte{cmdGetVariable, 0, 4}
		if crc {
			request = append(request, crc7(request))
		}
		w := wire{conn: playback.New(t, playback.Step{Host: string(request), Device: reply}), baud: 9600, crc: crc}
		b, err := w.readOnce(cmdGetVariable, 0, 4)
		valid := !crc && len(reply) == 4 || crc && len(reply) == 5 && reply[4] < 0x80 && crc7([]byte(reply)) == 0
		if valid != (err == nil) || valid && string(b.data) != reply[:4] {
			t.Fatalf("% X gives % X, %v", reply, b.data, err)
		}
	})
}
