// Package scene simulates what a rotating radar hears in a room.
//
// A [Scene] holds upright walls and boxes, a floor, posts, people, a rover that
// may drive, and the radar's own imperfections. A [Renderer] turns it into raw
// chirps. It shares no code with imaging, so that each checks the other.
//
// Echoes follow the radar equation. A surface is a sheet of random Lambertian
// scatterers and a mirror, by the method of images. Rays are straight, shadows
// are sharp, and the antenna stands still during a chirp. docs/scenes.md gives
// the file format and the source of each figure. A person is −6 dBsm, and a route cuts a right angle by 14 cm.
//
// # The radar's keys in a scene file
//
// Under radar, with their defaults:
//
//	gain, noise            2000, 20     ADC counts for 1 m² at 1 m, and of noise in I and in Q
//	filter                 true         high-pass corners at 175 and 350 kHz, and an edge at the sample rate
//	leakage[]              two          returns that turn with the arm: distance, and amplitude in counts
//	beam_exponent          2.3          power of the cosine in azimuth; 0 is the rig's own beam. In elevation 20° costs 10 dB
//	ghost                  0.056        echo at twice the range, for 1 m² at 1 m; it grows with the echo's square, and a third follows
//	spurs[]                two          tones of frequency (a share of the sample rate) and level_db over the noise
//	gain_mismatch_db       0.7          among the channels, rms
//	phase_mismatch_deg     8            the same
//	drift_deg, ripple      0.3, 0.1     phase common to all channels, and radians across the beam, rms
//	angle_error_deg        0.02         the arm against its reading, alike each turn, rms
//	angle_jitter_deg       0.006        the same, new each chirp
//	upside_down            false        the receivers lie in the opposite order
package scene
