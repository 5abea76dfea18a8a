// Package clocksync puts a device's own clock on the host's time line.
//
// A message can arrive late but never early, so the device's clock is the line
// that runs just under all the observed lags (Moon, Skelly and Towsley,
// "Estimation and Removal of Clock Skew from Network Delay Measurements").
// A [Fit] finds that line on the monotonic clock, where steps of the wall clock
// cannot disturb it, and a [Wall] turns the result into message stamps.
package clocksync
