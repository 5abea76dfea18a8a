package serialport_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/link/serialport"
	"rosar/internal/sim/ptyport"
)

// device is the far end of a port.
type device struct {
	*ptyport.Port
	path string
}

func cable(t *testing.T) (device, *serialport.Port) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "tty")
	port, err := ptyport.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { port.Close() })
	return device{port, path}, open(t, path)
}

func open(t *testing.T, path string) *serialport.Port {
	t.Helper()
	host, err := serialport.Open(path, 115200)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { host.Close() })
	return host
}

func passEveryByte(t *testing.T, from io.Writer, to io.Reader) {
	t.Helper()
	sent, got := make([]byte, 256), make([]byte, 256)
	for i := range sent {
		sent[i] = byte(i)
	}
	if _, err := from.Write(sent); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadFull(to, got); err != nil || !bytes.Equal(got, sent) {
		t.Fatalf("read % x, %v", got, err)
	}
}

func TestUnplugAndPlugBack(t *testing.T) {
	device, host := cable(t)
	passEveryByte(t, host, device)
	device.Unplug()
	if _, err := host.Read(make([]byte, 1)); !errors.Is(err, serialport.ErrUnplugged) {
		t.Errorf("Read: %v", err)
	}
	if _, err := host.Write([]byte{1}); !errors.Is(err, serialport.ErrUnplugged) {
		t.Errorf("Write: %v", err)
	}
	if _, err := serialport.Open(device.path, 9600); !errors.Is(err, serialport.ErrUnplugged) {
		t.Errorf("Open: %v", err)
	}
	if err := device.Plug(); err != nil {
		t.Fatal(err)
	}
	host = open(t, device.path)
	passEveryByte(t, device, host)
	passEveryByte(t, host, device)
}

func TestNeitherEndHangs(t *testing.T) {
	t.Parallel()
	device, host := cable(t)
	if err := host.SetReadDeadline(time.Now().Add(time.Millisecond)); err != nil {
		t.Fatal(err)
	}
	if _, err := host.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("Read of a silent device: %v", err)
	}
	flood := make([]byte, 1<<20)
	if _, err := host.Write(flood); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("Write to a deaf device: %v", err)
	}
	if _, err := device.Write(flood); err != nil {
		t.Errorf("Write to a deaf host: %v", err)
	}
}

func TestOpenNamesTheRemedy(t *testing.T) {
	device, _ := cable(t)
	tests := map[string]struct {
		path string
		baud int
		want string
	}{
		"absent":    {filepath.Join(t.TempDir(), "none"), 9600, "check the cable"},
		"in use":    {device.path, 9600, "another program"},
		"a folder":  {t.TempDir(), 9600, "not a serial port"},
		"not a tty": {os.DevNull, 9600, "is it a serial port"},
		"no rate":   {device.path, 0, "must be positive"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			if _, err := serialport.Open(tt.path, tt.baud); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}
