// Package encoder turns any supported encoder into a stream of plate angles,
// smoothed and stamped with the time at which they were true.
//
// The packages below it speak the devices' protocols. A [Reader] keeps one of
// them connected: whenever the link fails, or is silent for a second, it opens
// the port again and sets the device up anew. Counts become angles by
//
//	angle = ±2π·(count − count at the index) / (counts a turn · gear ratio) − zero
//
// A sample that the device does not stamp is bounded by its round trip, which on SocketCAN begins at the echo of SYNC: USB
// adapters echo before they send. Package smooth weights samples by those bounds. Readings go out every 30 ms, and one by
// one as a turn ends.
//
// # What it survives
//
//	unplugged, silent, restarted, bus-off   reconnects four times a second       disconnects, device_reboots
//	torn line, bad checksum                 drops the sample                     bad_lines, bad_replies, missed_samples
//	impossible count                        drops the sample                     outliers, jumps
//	slow round trip                         leaves the sample out                slow_samples
//	an adapter's 16 ms latency timer        asks for 1 ms, or stamps by request  held_replies, bursts
//	RS-485 echo, wrap of count or clock     handled                              echoes, wraps, clock_wraps
//	lost counts, seen at the index          takes the zero again                 index_slips
//	drift of the device's clock             fitted                               clock_drift_ppm
//	a step of the host's clock              stamps follow it                     wall_clock_steps
package encoder
