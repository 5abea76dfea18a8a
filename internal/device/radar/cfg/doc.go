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
//
// By those rules the firmware would:
//
//   - Hang at sensorStart if a frame's chirps for each transmitter are no multiple of 4; a frame and its heat map exceed
//     768 KiB; three receivers are on, or four with one transmitter and over 512 samples; adcbufCfg is not -1 0 1 1 1;
//     CFAR's window is too wide; or the heat map has one antenna.
//   - Crash after a frame if the pause is too short for the Doppler FFT, CFAR, angles and packet. That time is estimated
//     from TI's measurements, for 32 detections, or up to 500 at a threshold that noise passes.
//   - Refuse without a reason if the ramp leaves 60 to 64 GHz, sampling outlasts the ramp, samples are not complex 16-bit,
//     or a rate, gain or time is out of range.
//   - Run, but be of no use, with BPM, sub-frames, chirps of several shapes, HSI headers, an odd number of samples over
//     LVDS, or no samples with phase.
//   - Send no new serial profiles if CFAR can detect nothing, or the data port exceeds the ISK's 921600 baud. A carrier
//     board has no such limit.
//
// Comments in a file start with % or #. The driver sends its own sensorStop, flushCfg and sensorStart.
package cfg
