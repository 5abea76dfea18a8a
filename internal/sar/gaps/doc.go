// Package gaps predicts the chirps that the pause between frames, or a lost packet, leaves out.
//
// A hole in an aperture scatters a strong echo over the whole of its range. But over a few chirps one range bin holds only
// a few steady tones, so an autoregressive model fitted to both sides of the hole predicts what is missing, by least
// squares (Janssen, Veldhuis and Vries, "Adaptive interpolation of discrete-time signals that can be modeled as
// autoregressive processes", 1986). The stronger an echo, the better it is predicted; noise is predicted as nearly zero.
package gaps
