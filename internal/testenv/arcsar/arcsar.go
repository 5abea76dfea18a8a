// Package arcsar gives tests the real captures of
// github.com/CDOrtona/Arc-Synthetic-Aperture-Radar- (Apache-2.0): an AWR1642 on
// an arm, swept through half a turn.
package arcsar

import (
	"math"
	"os"
	"testing"

	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sweep"
	"rosar/internal/testenv"
)

const chirpWords = 2 * 256

// Peak is a measured peak, not a surveyed target.
type Peak struct{ Metres, Degrees, DB float64 }

// Peaks holds each capture's four strongest over the swept bearings, by direct
// back-projection with a 0.213 m arm, a flat 60° beam and a Hann window.
var Peaks = map[string][4]Peak{
	"Prova_Esterna_7":             {{3.70, 104.8, 0}, {3.24, 65.9, -5.1}, {8.51, 93.5, -5.3}, {9.33, 126.1, -11.9}},
	"Prova_Esterna_10":            {{3.74, 104.2, 0}, {3.31, 66.3, -2.2}, {3.10, 16.7, -5.8}, {5.03, 136.0, -7.3}},
	"Prova_Esterna_11":            {{3.95, 70.2, 0}, {5.03, 136.7, -0.7}, {8.51, 93.4, -1.9}, {2.39, 164.8, -3.9}},
	"Prova_Esterna_12":            {{5.03, 135.4, 0}, {3.96, 69.0, -0.1}, {8.52, 92.2, -1.3}, {2.40, 163.6, -2.8}},
	"Prova_Esterna_12_Bis":        {{5.04, 136.3, 0}, {8.53, 93.0, -1.2}, {5.84, 100.4, -3.9}, {2.33, 55.5, -5.2}},
	"Prova_Esterna_14":            {{8.52, 92.3, 0}, {5.04, 135.6, -3.0}, {9.61, 122.1, -9.6}, {5.78, 152.7, -9.7}},
	"Dati_Rumore_Prova_Esterna":   {{8.53, 92.4, 0}, {5.04, 135.8, -0.8}, {9.34, 124.7, -6.9}, {5.78, 152.9, -7.8}},
	"Dati_Rumore_Prova_Esterna_2": {{8.53, 94.2, 0}, {5.04, 137.6, -0.4}, {9.34, 126.6, -6.8}, {5.77, 154.8, -7.6}},
	"Dati_Rumore_Prova_Esterna_3": {{8.53, 92.5, 0}, {5.04, 136.0, -0.3}, {9.34, 124.9, -6.7}, {9.62, 122.4, -8.0}},
}

// Read returns the capture with one of the names in [Peaks].
func Read(tb testing.TB, name string) *sweep.Rotation {
	tb.Helper()
	raw, err := os.ReadFile(testenv.Data(tb, "arcsar", name+".bin"))
	if err != nil {
		tb.Fatal(err)
	}
	rot := &sweep.Rotation{Block: sweep.Block{IQ: make([]int16, len(raw)/2)}}
	iq.Decode(rot.IQ, raw, iq.IIQQ)
	n := len(rot.IQ) / chirpWords
	for i := range n {
		rot.Chirps = append(rot.Chirps, sweep.Chirp{Angle: math.Pi * float64(i) / float64(n-1)})
	}
	return rot
}
