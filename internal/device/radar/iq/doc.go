// Package iq converts between the byte orders in which a DCA1000 and its
// recorders store complex samples and the suite's own: int16 I, then Q.
//
// The card's two LVDS lanes put two samples in every eight bytes. TI describes
// the layouts in "Mmwave Radar Device ADC Raw Data Capture" (SWRA581). Taking
// I for Q mirrors the range axis. An [Unpacker] also reads four lanes, real
// samples and those of fewer than 16 bits.
package iq
