// Package can moves classic CAN frames, through Linux's SocketCAN or an SLCAN
// adapter on a serial port.
//
// The frame type is go.einride.tech/can's. The socket is our own, because the
// encoder needs what that library's receiver leaves out: kernel time stamps,
// and the echo of a sent frame.
//
// Sources: Linux's include/uapi/linux/can.h, can/error.h and
// drivers/net/can/slcan/slcan-core.c.
package can
