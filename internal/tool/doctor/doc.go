// Package doctor probes each link of a rig with the nodes' own parameters and
// drivers, and says which is broken and what to do about it.
//
// It never moves or powers the motor. It does run the radar for a moment, since
// nothing else shows that samples get through.
package doctor
