// Package tlv reads the packets that TI's mmWave demo firmware writes to its
// data port, one a frame, and turns their complex range profiles back into
// chirps.
//
// A packet is a header and a list of type-length-value items, padded to a
// multiple of 32 bytes. It has no checksum, so a byte that changed on the line
// goes unnoticed; bytes that were lost do not. The format is that of
// mmw_output.h and mss_main.c in TI's mmWave SDK 3.5.0.4.
package tlv
