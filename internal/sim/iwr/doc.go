// Package iwr emulates a TI radar board that runs the mmWave demo firmware of
// SDK 3.5: its command port and data port on pseudo-terminals, and its LVDS
// output for an emulated capture card.
//
// It keeps the firmware's awkward habits. Lines end in LF CR, input that arrives
// during a command is lost, some commands are ignored yet answered "Done",
// channelCfg cannot change without a reset, and a configuration that the
// processing chain rejects gets no answer at all. Range profiles are sent stale
// after a frame without a detection, and a frame that outlasts its pause crashes it.
// It decides all that by rules of its own, from TI's source and test logs, so that
// it cannot share a mistake with the checker in package cfg.
//
// The firmware is in one of these states, and a reset leads from any to booted:
//
//	booted  → running   sensorStart, after a full configuration
//	running → stopped   sensorStop
//	stopped → running   sensorStart after a full configuration, or sensorStart 0 after none
//	any     → dead      a failed assertion, or a silent refusal
package iwr
