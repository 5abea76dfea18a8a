// Package dca1000 speaks to TI's DCA1000EVM capture card, which forwards a
// radar's raw samples over UDP.
//
// The formats are those of TI's "DCA1000EVM Data Capture Card User's Guide"
// and "DCA1000EVM CLI Software Developer Guide", checked against traffic that
// the mmwave-capture-std project recorded from a card. All fields are
// little-endian.
package dca1000
