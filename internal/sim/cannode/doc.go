// Package cannode emulates the CiA 301 side of a CANopen device: its object
// dictionary, expedited SDO, NMT, heartbeats, node guarding, emergencies and PDOs.
//
// It is strict where real devices are: it refuses a wrong length, a mapping
// changed while its PDO is on, and clearing the no-RTR bit, and it serves no
// SDO while stopped. It shares no protocol code with package canopen, and is
// tested against python-canopen as a master.
package cannode
