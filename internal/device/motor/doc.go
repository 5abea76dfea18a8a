// Package motor turns the plate, and stops it on any fault.
//
// A [Controller] keeps one of the drives in the packages below connected, and
// checks it against the encoder. Its phases are those of MotorState.msg:
//
//	Disconnected      → Stopped, or Fault if one is latched    the drive answers, and is stopped
//	Stopped, Fault    → Ramping                                Start, and nothing else
//	Ramping           ↔ Running                                the drive reaches, or gets, a target
//	Ramping, Running  → Stopping → Stopped                     Stop
//	any moving phase  → Fault                                  stall, overspeed, silent encoder, drive error
//	any phase         → Disconnected                           the link fails; a fault too, if moving
//
// Autostart is one call of Start, shortly after Run begins.
//
// Run stops the plate when it returns or panics. For a host that is killed,
// hangs or loses its cable there is the drive's own watchdog, which is armed
// before the motor has power and fed only by Run's loop.
package motor
