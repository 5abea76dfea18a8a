// Package serialport opens serial devices for the drivers: raw, 8N1, exclusive
// and with the lowest latency that the adapter offers. Its errors name the
// remedy.
//
// go.bug.st/serial sets the line up. The bytes then move through a
// non-blocking descriptor, because that library's writes have no timeout, and
// a driver that must stop a motor cannot afford to hang in one.
package serialport
