// Package motion emulates the plate's drives and encoders at the wire, each
// behind a pseudo-terminal, with the faults that real ones have.
//
// A drive turns a [plate.Plate] and an encoder reads it. With zero [Options],
// a device matches the default parameters of the node's driver of the same name.
//
// The emulators follow manuals and other people's drivers. None has been
// compared with a device.
package motion
