// Package capture reads the raw samples that a DCA1000 sent, in any of the
// files that TI's tools and packet sniffers leave: plain samples, mmWave
// Studio's records, either of them split into parts, pcap and pcapng.
//
// A [Series] reads one capture, or one for each stop of the arm, and holds the
// words against what the radar's settings say of them.
//
// Chirps keep their place whatever was lost, so that they keep their angles.
// The pcap formats follow the IETF drafts draft-ietf-opsawg-pcap and -pcapng.
package capture
