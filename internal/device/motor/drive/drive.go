// Package drive is the contract between the motor's supervisor and the driver
// of one kind of motor controller. Speeds and positions are the motor shaft's.
package drive

import (
	"time"

	"rosar/internal/device/counter"
)

// Limits are what a drive is set up with. All are positive.
type Limits struct {
	MaxRPM           float64
	RestRPM          float64       // below which a measured speed is rest
	Acceleration     float64       // RPM a second, for ordinary changes of speed
	StopDeceleration float64       // RPM a second, for a quick stop
	Watchdog         time.Duration // of silence from the host before the drive stops itself
}

// Report is a drive's account of itself.
type Report struct {
	Enabled  bool   // it is following SetSpeed
	Powered  bool   // the motor has power, or may have
	Faulted  bool   // it has an error of its own, which a person should see
	Reason   string // why it is not enabled, if it says
	RPM      float64
	AtTarget bool // RPM is what SetSpeed asked for, within the drive's resolution
	AtRest   bool
}

// Drive is a connected motor controller. Only Enable can make a stopped motor
// able to move. A command may be lost without an error: Poll shows what came of
// it. It is not safe for concurrent use.
type Drive interface {
	// Name identifies the device.
	Name() string
	// Check reports a setting of the device that would make Enable fail. It
	// changes nothing. The warnings are of what may go wrong later.
	Check() (warnings []string, err error)
	// Enable clears faults, arms the watchdog and then powers the motor at
	// speed 0. Its warnings include those of Check.
	Enable() (warnings []string, err error)
	// SetSpeed ramps to a signed speed.
	SetSpeed(rpm float64) error
	// Resolution returns the step between two speeds, in RPM.
	Resolution() float64
	// Poll reads the state. Between Enable and QuickStop or Disable, it feeds the watchdog.
	Poll() (Report, error)
	// Position reads the step count, on the scale that Scale gives.
	Position() (counter.Sample, error)
	Scale() counter.Scale
	// QuickStop brakes at the stop deceleration, and stays stopped until Enable.
	QuickStop() error
	// Disable takes the power off. A motor that still turns then coasts.
	Disable() error
	// Close releases the link. It does not stop the motor; the watchdog will.
	Close() error
}
