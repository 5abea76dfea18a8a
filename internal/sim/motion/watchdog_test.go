package motion_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

func TestAStarvedEmulatorDoesNotBlameTheHost(t *testing.T) {
	for _, kind := range motion.DriveKinds() {
		t.Run(kind, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				cable, opts := motiontest.NewCable(), motor.DefaultOptions()
				opts.Driver, opts.Port, opts.Dial, opts.Autostart, opts.EncoderTimeout = kind, "/cable", cable.Dial, true, 0
				opts.Watchdog = 300 * time.Millisecond
				device := motion.Options{Cable: cable, CommandTimeout: opts.Watchdog}
				drive, err := device.NewDrive(kind, plate.New(plate.Options{}), opts.Port)
				if err != nil {
					t.Fatal(err)
				}
				defer drive.Close()
				controller, err := motor.New(opts)
				if err != nil {
					t.Fatal(err)
				}
				var running sync.WaitGroup
				defer running.Wait()
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				running.Go(func() { _ = controller.Run(ctx, func(motor.State) {}) })

				time.Sleep(3 * time.Second)
				for range 3 {
					drive.Starve(opts.Watchdog + 100*time.Millisecond)
					time.Sleep(time.Second)
				}
				if s := controller.State(); s.Phase != motor.Running {
					t.Errorf("the motor is %v: %s", s.Phase, s.Fault)
				}
			})
		})
	}
}
