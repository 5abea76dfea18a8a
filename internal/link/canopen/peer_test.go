package canopen_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/link/canopen"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/ptyport"
	"rosar/internal/testenv"
)

// pythonBus starts testdata/devices.py and returns a port that leads to it. Both
// sides take themselves for the host, and ignore the other's opening commands.
// Calling finish ends the script and returns the rest of its output.
func pythonBus(t *testing.T) (port string, finish func() string) {
	t.Helper()
	python := testenv.Python(t)
	var ends [2]*ptyport.Port
	for i, name := range []string{"go", "python"} {
		var err error
		ends[i], err = ptyport.Open(filepath.Join(t.TempDir(), name))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { ends[i].Close() })
	}
	for i := range ends {
		go func() { _, _ = io.Copy(ends[i], ends[1-i]) }() // until the ports close
	}
	cmd := exec.Command(python, "testdata/devices.py", ends[1].Path())
	cmd.Stderr = os.Stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	output := bufio.NewReader(stdout)
	finish = func() string {
		stdin.Close()
		rest, _ := io.ReadAll(output)
		return string(rest)
	}
	t.Cleanup(func() {
		finish()
		if err := cmd.Wait(); err != nil {
			t.Error(err)
		}
	})
	if line, err := output.ReadString('\n'); line != "ready\n" {
		t.Fatalf("the script said %q, %v", line, err)
	}
	return ends[0].Path(), finish
}

func TestAsMasterOfPythonCanopen(t *testing.T) {
	port, finish := pythonBus(t)
	t.Run("SDO", func(t *testing.T) { checkSDO(t, port) })
	t.Run("encoder", func(t *testing.T) { checkEncoder(t, port) })
	t.Run("drive", func(t *testing.T) { checkDrive(t, port) })

	// What python-canopen decoded when it was told to enable, and to turn.
	const want = "enabled: nmt=OPERATIONAL mode=3 watch=0x7e01f4 abort=3 heartbeat=True target=0 ramps=300,300,3000\ntarget: -600\n"
	if got := finish(); got != want {
		t.Errorf("the drive saw\n%swant\n%s", got, want)
	}
}

func checkSDO(t *testing.T, port string) {
	conn, err := serialport.Open(port, 115200)
	if err != nil {
		t.Fatal(err)
	}
	c := client(t, conn, 1)
	defer c.Close()
	for o, value := range map[canopen.Object]uint32{
		canopen.U8(0x6060, 0): 0xFD, canopen.U16(0x605A, 0): 0xBEEF, canopen.U32(0x6083, 0): 0xDEADBEEF,
	} {
		err := c.Write(o, value)
		if got, readErr := c.Read(o); got != value || err != nil || readErr != nil {
			t.Errorf("%v: read back 0x%X, %v, %v", o, got, err, readErr)
		}
	}
	for o, want := range map[canopen.Object]canopen.Abort{
		canopen.U8(0x5555, 0): 0x06020000, canopen.U32(0x1018, 9): 0x06090011,
		canopen.U32(0x1000, 0): 0x06010002, canopen.U8(0x6083, 0): 0x06070010,
	} {
		if err := c.Write(o, 1); !errors.Is(err, want) {
			t.Errorf("%v: got %v, want %v", o, err, want)
		}
	}
	if _, err := c.Identify(406); err == nil || !strings.Contains(err.Error(), "follows CiA 402") {
		t.Errorf("a drive passes for an encoder: %v", err)
	}
}

func checkEncoder(t *testing.T, port string) {
	opts := encoder.DefaultOptions()
	opts.Port = port
	reader, err := encoder.NewReader(opts)
	if err != nil {
		t.Fatal(err)
	}
	angle := 0.0
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	reader.Run(ctx, func(readings []sweep.Reading) {
		angle = readings[0].Angle
		cancel()
	})
	if math.Abs(angle-math.Pi/2) > 1e-6 {
		t.Errorf("read %g rad, want a quarter turn; %+v", angle, reader.Status())
	}
}

func checkDrive(t *testing.T, port string) {
	opts := motor.DefaultOptions()
	opts.Port, opts.RPM, opts.Autostart, opts.EncoderTimeout = port, -60, true, 0
	c, err := motor.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	var last motor.State
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	err = c.Run(ctx, func(s motor.State) {
		last = s
		if s.Phase == motor.Running {
			cancel()
		}
	})
	if err != nil || last.Phase != motor.Running || last.DriveRPM != -60 {
		t.Errorf("ended in %+v with %v", last, err)
	}
}
