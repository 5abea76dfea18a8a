// Package plate simulates the rotating plate that all the emulators share: a
// drive turns it, and the encoder and the radar ask where it is.
//
// The motion is a closed form of time, made of stretches of constant
// acceleration with a ripple on top. Nothing ticks, so the answers are exact
// however late a busy host asks. Angles are radians and do not wrap; speeds
// are radians a second, positive counter-clockwise.
package plate
