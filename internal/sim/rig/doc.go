// Package rig emulates the whole of the hardware at the wire: a drive that turns
// a simulated plate, an encoder that reads it, and a radar with its capture card
// that sees a scene, or a real capture, from the end of its arm.
//
// The devices appear as pseudo-terminals in one folder and as UDP ports on
// loopback. A parameter file beside them tells the nodes where they are; the
// nodes do not know that they are emulated.
package rig
