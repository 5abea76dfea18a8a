package egomotion

import (
	"math"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	warnNoPath = "the rover moved, and the image is smeared; stop it, " +
		"or supply odometry that covers the motion (if it stood still, calibrate)"
	warnModeParked = "the rover moved, and motion.mode is parked"
	warnLost       = "lost track of the rover's motion: the echoes are too few, or disagree; slow down, or supply good odometry"
	warnOverruled  = "the echoes contradict the odometry, which was overruled; check for slipping wheels, and check the mount"
	warnArm        = "the arm is not as long as it is said to be, which blurs parked images; run rosar calibrate"
	warnGhosts     = "the antenna moves too far between chirps, which puts ghosts on one side; drive more slowly, or use more receivers"
	warnBlur       = "the rover is nearly as fast as the antenna, or faster, which blurs one side; drive more slowly, or turn the plate faster"
)

const (
	// armTolerance, in metres, costs a parked image 3 dB.
	armTolerance = 0.002
	// maxGap, in wavelengths, is how far apart the array's places at two chirps may
	// be. There the ghost of a reflector 38° off the arm's axis is as strong as it is.
	maxGap = 0.41
	// The rover may go at these shares of the antenna's speed. Near 1 they cancel on
	// one side, where an array still has a bearing, though a coarse one.
	loneSpeedShare, arraySpeedShare = 0.75, 1.25
)

// speedWarning says what the speed of the axis, in m/s, does to the image.
func speedWarning(rig sensor.Rig, rot *sweep.Rotation, speed float64, array bool) string {
	tip, share := math.Abs(rot.RPM())*2*math.Pi/60*rig.Radius, loneSpeedShare
	if array {
		share = arraySpeedShare
	}
	period := seconds(rot.End()-rot.Start()) / float64(rot.Own()+rot.Lost)
	switch wavelength := 2 * math.Pi / rig.Waveform.MidWavenumber(); {
	case speed > share*tip:
		return warnBlur
	case speed > tip/10 && (tip+speed)*period-rig.Span() > maxGap*wavelength:
		return warnGhosts
	}
	return ""
}
