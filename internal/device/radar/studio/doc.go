// Package studio reads the radar's settings from the files of TI's mmWave Studio:
// the LogFile.txt that it writes beside a capture, an exported .mmwave.json, and a
// Lua script. It restates them as the demo firmware's commands, for package cfg.
//
// A script is parsed and never run. Numbers are followed through variables,
// arithmetic and conditions. A setting that depends on anything else is refused.
//
// Arguments and units come from Studio's ar1 API and from rl_sensor.h and
// rl_device.h in TI's mmWaveLink, and were compared with public files.
package studio
