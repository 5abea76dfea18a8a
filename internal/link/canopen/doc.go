// Package canopen is as much of a CiA 301 master as one drive and one encoder
// need: expedited SDO, NMT, SYNC, heartbeats, node guarding, emergencies and
// TPDO mapping.
//
// A [Client] talks to one node and has no goroutine. It reads the bus, and
// sends the host's heartbeat, only while it is being called. So a control loop
// that hangs stops feeding the drive's watchdog, as one that is killed does.
//
// The standard itself was not read. The code is tested against python-canopen.
package canopen
