// Package ptyport is the device's end of an emulated serial cable: a raw
// pseudo-terminal behind a symbolic link that keeps its name, as a udev link
// does, when the cable is pulled and plugged back.
package ptyport
