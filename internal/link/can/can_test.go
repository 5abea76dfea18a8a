package can

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/diag"
	"rosar/internal/link/serialport/playback"
)

func ExampleAppendSLCAN() {
	fmt.Printf("%q\n", AppendSLCAN(nil, NewFrame(0x000, 0x01, 0x01)))
	// Output: "t00020101\r"
}

var slcanLines = map[string]Frame{
	"t0800":                 {ID: 0x080},
	"t77E105":               NewFrame(0x77E, 5),
	"t60182316100AF4017E00": NewFrame(0x601, 0x23, 0x16, 0x10, 0x0A, 0xF4, 0x01, 0x7E, 0),
	"T1FFFFFFF1AB":          {ID: 0x1FFFFFFF, IsExtended: true, Length: 1, Data: [8]byte{0xAB}},
	"r1234":                 {ID: 0x123, IsRemote: true, Length: 4},
	"R000001238":            {ID: 0x123, IsRemote: true, IsExtended: true, Length: 8},
}

func TestSLCANLines(t *testing.T) {
	for line, want := range slcanLines {
		for _, text := range []string{line, line + "EA5F"} {
			if got, ok := ParseSLCAN([]byte(text)); !ok || got != want {
				t.Errorf("%s parses as %v, %v", text, got, ok)
			}
		}
		if got := string(AppendSLCAN(nil, want)); got != line+"\r" {
			t.Errorf("%v is written %q, want %q", want, got, line)
		}
	}
	for _, line := range []string{
		"", "t60", "t8000", "t1239", "t123/", "t12320", "t1231GG", "t+120", "V1013", "T200000000", "t1231AAt1231AA",
	} {
		if f, ok := ParseSLCAN([]byte(line)); ok {
			t.Errorf("%q passes for %v", line, f)
		}
	}
}

func counts(counters *diag.Counters) string {
	var status diag.Status
	counters.Report(&status)
	return fmt.Sprint(status.Values)
}

const opening = "#\rC\rS6\rO\r"

func TestSLCANSkipsChatterAndReportsTrouble(t *testing.T) {
	var counters diag.Counters
	bus, err := NewSLCAN(playback.New(t,
		playback.Step{Host: opening, Device: "\r\a\r\rV1013\rt70"},
		playback.Step{Device: "1100\rz\rt1A0401\r\a"},
		playback.Step{Device: "sa000000\rsp128000\re1a\rsb256256\r"},
	), 500_000, &counters)
	if err != nil {
		t.Fatal(err)
	}
	if r, err := bus.Receive(time.Time{}); err != nil || r.Frame != NewFrame(0x701, 0) {
		t.Errorf("got %v, %v", r, err)
	}
	for _, want := range []error{ErrCongested, ErrBusOff, os.ErrDeadlineExceeded} {
		if _, err := bus.Receive(time.Time{}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	if got, want := counts(&counters), "[{can_bus_off 1} {can_queue_full 1} {can_errors 2} {bad_lines 1}]"; got != want {
		t.Errorf("counted %s, want %s", got, want)
	}
}

// A datagram socket stands in for the kernel's here. `make vcan` uses the real one.
func TestSocketFramesErrorsAndAFullQueue(t *testing.T) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	kernel := os.NewFile(uintptr(fds[1]), "kernel")
	defer kernel.Close()
	if err := unix.SetsockoptInt(fds[0], unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1); err != nil {
		t.Fatal(err)
	}
	bus, err := newSocket(fds[0], "can9", new(diag.Counters))
	if err != nil {
		t.Fatal(err)
	}
	defer bus.Close()

	// struct can_frame on a little-endian host.
	heartbeat := []byte{0x7E, 0x07, 0, 0, 1, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0}
	busOff := []byte{0x40, 0, 0, 0x20, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
	for _, raw := range [][]byte{heartbeat, busOff} {
		if _, err := kernel.Write(raw); err != nil {
			t.Fatal(err)
		}
	}
	written := time.Now()
	time.Sleep(20 * time.Millisecond)
	r, err := bus.Receive(written)
	if err != nil || r.Frame != NewFrame(0x77E, 5) || r.Time.Sub(written) > 10*time.Millisecond {
		t.Errorf("got %v, %v, stamped %v after the write", r.Frame, err, r.Time.Sub(written))
	}
	for _, want := range []error{ErrBusOff, os.ErrDeadlineExceeded} {
		if _, err := bus.Receive(time.Now().Add(time.Millisecond)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}

	for err == nil {
		err = bus.Send(NewFrame(0x77E, 5))
	}
	got := make([]byte, 32)
	n, _ := kernel.Read(got)
	if !errors.Is(err, ErrCongested) || !bytes.Equal(got[:n], heartbeat) {
		t.Errorf("sent % x until %v", got[:n], err)
	}
}

func FuzzSLCAN(f *testing.F) {
	for line := range slcanLines {
		f.Add(line + "\r\asb256256\r")
	}
	f.Fuzz(func(t *testing.T, input string) {
		bus, err := NewSLCAN(playback.New(t, playback.Step{Host: opening, Device: input}), 500_000, new(diag.Counters))
		for !errors.Is(err, os.ErrDeadlineExceeded) {
			var r Received
			r, err = bus.Receive(time.Time{})
			if err != nil {
				continue
			}
			line := AppendSLCAN(nil, r.Frame)
			if again, ok := ParseSLCAN(line[:len(line)-1]); !ok || again != r.Frame {
				t.Fatalf("%v is written %q and read back as %v", r.Frame, line, again)
			}
		}
	})
}

func FuzzSocketFrame(f *testing.F) {
	raw := encodeFrame(NewFrame(0x601, 1, 2, 3))
	f.Add(raw[:], make([]byte, 32))
	f.Fuzz(func(t *testing.T, raw, oob []byte) {
		if frame, _, ok := decodeFrame(raw); ok {
			encoded := encodeFrame(frame)
			if again, _, _ := decodeFrame(encoded[:]); again != frame {
				t.Fatalf("%v comes back as %v", frame, again)
			}
		}
		if now := time.Now(); arrival(oob, now).After(now) {
			t.Fatal("a frame has arrived in the future")
		}
	})
}
