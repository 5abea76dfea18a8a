// Package smooth turns angles with uncertain times into a track that can be
// interpolated.
//
// At 60 RPM a millisecond is 0.36°, and an image wants 0.03°, so a polled
// encoder is limited by its time stamps and not by its counts. Each sample
// comes with the bounds of its round trip. A quick one pins its time down; a
// slow one says little, is weighted accordingly, and is left out of the track.
//
// The fit is a local parabola, computed recursively as a Kalman filter over
// angle, speed and acceleration. It therefore adds no delay, follows precise
// samples closely, and averages noisy ones over as long as a plate's speed
// ripple allows.
package smooth
