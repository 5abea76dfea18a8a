package iq_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"

	"rosar/internal/device/radar/iq"
	"rosar/internal/testenv"
)

func TestOrders(t *testing.T) {
	wire := []byte{1, 0, 2, 0, 3, 0, 0xfc, 0xff}
	tests := map[string][]int16{"iiqq": {1, 3, 2, -4}, "QQII": {3, 1, -4, 2}, "qiqi": {2, 1, -4, 3}, "iqiq": {1, 2, 3, -4}}
	for name, want := range tests {
		t.Run(name, func(t *testing.T) {
			order, err := iq.ParseOrder(name)
			if err != nil {
				t.Fatal(err)
			}
			got, back := make([]int16, 4), make([]byte, 8)
			iq.Decode(got, wire, order)
			iq.Encode(back, want, order)
			if !slices.Equal(got, want) || !bytes.Equal(back, wire) {
				t.Errorf("decoded %d, encoded % x", got, back)
			}
		})
	}
	if _, err := iq.ParseOrder("iqqi"); err == nil {
		t.Error("an unknown order was accepted")
	}
}

func TestFirstSamplesOfRealCaptures(t *testing.T) {
	tests := map[string][]int16{
		"arcsar/Prova_Esterna_10.bin":          {-72, -45, 151, -336, 167, 31, -6, 26},
		"dca1000/iwr6843_corner_reflector.bin": {6561, 3761, 112, 4568, -4038, -408},
	}
	for name, want := range tests {
		t.Run(name, func(t *testing.T) {
			raw, err := os.ReadFile(testenv.Data(t, name))
			if err != nil {
				t.Fatal(err)
			}
			got := make([]int16, 8)
			iq.Decode(got, raw[:16], iq.IIQQ)
			if !slices.Equal(got[:len(want)], want) {
				t.Errorf("got %d, want %d", got, want)
			}
		})
	}
}

func ExampleDecode() {
	samples := make([]int16, 4)
	iq.Decode(samples, []byte{10, 0, 11, 0, 20, 0, 21, 0}, iq.QQII)
	fmt.Println(samples)
	// Output: [20 10 21 11]
}
