// Package dca emulates a DCA1000EVM capture card at its UDP ports.
//
// Like the card, it sends everything from a port other than the one that it
// listens on, to addresses fixed beforehand; keeps its counters from one
// recording to the next unless it is reset; is deaf for a moment after a reset;
// and holds a partial packet for two seconds.
//
// It binds and sends to loopback addresses only.
package dca
