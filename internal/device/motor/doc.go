// Package motor turns the plate, and stops it on any fault.
//
// A [Controller] keeps one of the drives in the packages below connected, and
// checks it against its target and the encoder. Its phases are those of
// MotorState.msg, and docs/motion.md draws their transitions.
//
// No command is taken to have arrived. A stop is over only when the drive
// reports rest and no power, and the encoder, if there is one, agrees.
//
// Autostart is one call of Start, shortly after Run begins.
//
// Run stops the plate when it returns or panics. For a host that is killed,
// hangs or loses its cable there is the drive's own watchdog, which is armed
// before the motor has power and fed only by Run's loop, until a fault.
//
// A full CAN transmit queue (ENOBUFS) is retried, and counts as a lost link if it lasts.
package motor
