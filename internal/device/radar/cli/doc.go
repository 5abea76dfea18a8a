// Package cli talks to the command line of TI's mmWave demo firmware.
//
// The firmware echoes every byte, ends its own lines with LF CR and prints a
// prompt when it is ready. It drops input while it is busy, so a [Console]
// sends one line and waits. "Done" does not mean that a command was applied:
// see [Ignored].
//
// The behaviour is that of cli.c, uartsci.c and mmw_cli.c in TI's mmWave SDK
// 3.5.0.4.
package cli
