// Package sensor describes a rotating radar as imaging sees it: the chirp, the
// antennas and the arm that carries them.
//
// Units are SI. Angles run counter-clockwise from +x, seen from above. An echo
// from distance d reaches sample m as exp(+j·2·k(m)·d), with k from
// [Waveform.Wavenumber].
package sensor
