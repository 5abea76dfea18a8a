package canopen_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
	"rosar/internal/link/serialport"
	"rosar/internal/link/serialport/playback"
)

func client(t *testing.T, conn serialport.Conn, node int) *canopen.Client {
	t.Helper()
	counters := new(diag.Counters)
	bus, err := can.NewSLCAN(conn, 500_000, counters)
	if err != nil {
		t.Fatal(err)
	}
	return canopen.New(bus, node, counters)
}

// script plays back SLCAN lines to node 0x20. Spaces are for the reader.
func script(t *testing.T, exchanges ...string) *canopen.Client {
	t.Helper()
	steps := []playback.Step{{Host: "#\rC\rS6\rO\r"}}
	for _, exchange := range exchanges {
		host, device, _ := strings.Cut(strings.ReplaceAll(exchange, " ", ""), ">")
		steps = append(steps, playback.Step{Host: host + "\r", Device: strings.ReplaceAll(device, ",", "\r") + "\r"})
	}
	return client(t, playback.New(t, steps...), 0x20)
}

func TestRead(t *testing.T) {
	const request = "t6208 40 41 60 00 00000000 >"
	tests := map[string]struct {
		exchanges []string
		want      uint32
		err       error
	}{
		"sized, with junk in the unused bytes": {[]string{request + "t5A08 4B 41 60 00 3702FFFF"}, 0x237, nil},
		"size not stated":                      {[]string{request + "t5A08 42 41 60 00 3702FFFF"}, 0x237, nil},
		"after other replies": {
			[]string{request + "t5818 4B 41 60 00 01000000, t5A08 43 6C 60 00 02000000, t5A08 4B 41 60 00 03000000"}, 3, nil,
		},
		"asked again": {[]string{request, request + "t5A08 4B 41 60 00 04000000"}, 4, nil},
		"refused":     {[]string{request + "t5A08 80 41 60 00 00000206"}, 0, canopen.Abort(0x06020000)},
		"silent":      {[]string{request, request, request}, 0, canopen.ErrNoReply},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			if got, err := script(t, tt.exchanges...).Read(canopen.U16(0x6041, 0)); got != tt.want || !errors.Is(err, tt.err) {
				t.Errorf("got 0x%X, %v", got, err)
			}
		})
	}
}

func TestMapAndSync(t *testing.T) {
	c := script(t,
		"t6208 40 00 18 01 00000000 > t5A08 43 00 18 01 A0010040",
		"t6208 40 00 1A 00 00000000 > t5A08 4F 00 1A 00 01000000",
		"t6208 40 00 1A 01 00000000 > t5A08 43 00 1A 01 10000365",
		"t6208 23 00 18 01 A00100C0 > t5A08 60 00 18 01 00000000",
		"t6208 2F 00 18 02 01000000 > t5A08 60 00 18 02 00000000",
		"t6208 2F 00 1A 00 00000000 > t5A08 60 00 1A 00 00000000",
		"t6208 23 00 1A 01 20000460 > t5A08 60 00 1A 01 00000000",
		"t6208 2F 00 1A 00 01000000 > t5A08 60 00 1A 00 00000000",
		"t6208 23 00 18 01 A0010040 > t5A08 60 00 18 01 00000000",
		"t0002 01 20 > t1A04 FFFFFFFF", // too early to be the answer to the SYNC
		"t0800 > t0A08 3081110000000000, t7201 00, t1A04 78563412",
	)
	if err := errors.Join(c.MapOnSync(1, canopen.U32(0x6004, 0)), c.Start()); err != nil {
		t.Fatal(err)
	}
	if s, err := c.Sync(1, time.Second); err != nil || string(s.Data) != "\x78\x56\x34\x12" || s.Latest.Before(s.Earliest) {
		t.Errorf("got %+v, %v", s, err)
	}
	if code, rebooted := c.Emergency(), c.Rebooted(); code != 0x8130 || !rebooted {
		t.Errorf("noticed %v and reboot %v", code, rebooted)
	}
}

func FuzzReplies(f *testing.F) {
	f.Add([]byte{0x4B, 0x41, 0x60, 0, 0x37, 2, 0, 0}, uint16(0x5A0))
	f.Add([]byte{0x30, 0x81}, uint16(0x0A0))
	f.Fuzz(func(t *testing.T, data []byte, id uint16) {
		frame := can.NewFrame(uint32(id&0x7FF), data...)
		const good = "t5A08 4B 41 60 00 01000000"
		c := script(t, "t6208 40 41 60 00 00000000 >"+string(can.AppendSLCAN(nil, frame))+good)
		got, err := c.Read(canopen.U16(0x6041, 0))
		ours := frame.ID == 0x5A0 && frame.Length == 8 && string(frame.Data[1:4]) == "\x41\x60\x00"
		if !ours && (got != 1 || err != nil) {
			t.Fatalf("%v made the reply 0x%X, %v", frame, got, err)
		}
	})
}
