// Package cia402 runs a CANopen drive in profile velocity mode.
//
// It uses SDO alone, so that no vendor's default PDO mapping matters and every
// command is confirmed. The drive watches the host's heartbeat (0x1016), or if it
// cannot, the host's guard requests (0x100C), and answers their loss
// with a quick stop (0x6007).
//
// The standard itself was not read. The state machine is tested against
// python-canopen's.
package cia402
