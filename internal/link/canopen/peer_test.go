package canopen_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/link/canopen"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion/motiontest"
)

func TestAsMasterOfPythonCanopen(t *testing.T) {
	port, finish := motiontest.PythonBus(t)
	t.Run("SDO", func(t *testing.T) { checkSDO(t, port) })
	t.Run("encoder", func(t *testing.T) { checkEncoder(t, port) })
	t.Run("drive", func(t *testing.T) { checkDrive(t, port) })

	// What python-canopen decoded when it was told to enable, and to turn.
	const want = "node 1: nmt=OPERATIONAL mode=3 watchdog=heartbeat:500 abort=3 target=0 ramps=300,300,3000\nnode 1: target=-600\n"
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
