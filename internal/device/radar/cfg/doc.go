// Package cfg reads the .cfg files of TI's mmWave demo firmware, says what rig
// they describe, and finds what the firmware or this suite would not accept.
// It takes the settings of mmWave Studio too, through package studio.
//
// Three questions are kept apart. [Parse] fails only if the chirp cannot be
// read. [Config.Setup] fails only if samples taken that way cannot be imaged.
// [Config.CheckFor] lists all that stands against sending the file to a radar.
//
// The rules come from the source of the xwr68xx demo in TI's mmWave SDK
// 3.5.0.4: mmw_cli.c, cli_mmwave.c, mmwdemo_rfparser.c, the data-path units and
// rl_sensor.h.
package cfg
