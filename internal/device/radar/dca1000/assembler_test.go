package dca1000_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/diag"
)

func newCounters() *dca1000.Counters { return dca1000.NewCounters(new(diag.Counters)) }

// numbered returns packet i of a stream in which no byte is zero.
func numbered(i int) dca1000.Packet {
	return dca1000.Packet{Sequence: uint32(i + 1), Offset: int64(i * dca1000.PayloadBytes),
		Payload: streamBytes(i*dca1000.PayloadBytes, dca1000.PayloadBytes)}
}

func streamBytes(from, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(1 + (from+i)%251)
	}
	return b
}

// assemble returns how many chirps came out, and which of them were lost.
func assemble(t interface{ Fatalf(string, ...any) }, chirpBytes int, order []int, counters *dca1000.Counters) (chirps int, lost []int) {
	a := dca1000.NewAssembler(chirpBytes, counters, func(index int64, chirp []byte, whole bool) {
		want := streamBytes(chirps*chirpBytes, chirpBytes)
		if !whole {
			clear(want)
			lost = append(lost, chirps)
		}
		if index != int64(chirps) || !bytes.Equal(chirp, want) {
			t.Fatalf("chirp %d came as %d, or has the wrong bytes", chirps, index)
		}
		chirps++
	})
	for _, i := range order {
		a.Add(numbered(i))
	}
	a.Flush()
	return chirps, lost
}

func TestAssembler(t *testing.T) {
	tests := map[string]struct {
		order  []int
		lost   []int    // chirps of 896 bytes
		counts [4]int64 // lost, duplicated, reordered, late
	}{
		"in order":          {[]int{0, 1, 2, 3, 4, 5, 6, 7, 8}, nil, [4]int64{}},
		"the first lost":    {[]int{1, 2, 3, 4, 5, 6, 7, 8}, []int{0, 1}, [4]int64{1, 0, 0, 0}},
		"two lost in a row": {[]int{0, 1, 2, 5, 6, 7, 8}, []int{4, 5, 6, 7, 8}, [4]int64{2, 0, 0, 0}},
		"doubled":           {[]int{0, 0, 1, 3, 3, 2, 4, 5, 6, 7, 8, 1}, nil, [4]int64{0, 3, 1, 0}},
		"backwards":         {[]int{0, 4, 3, 2, 1, 5, 6, 7, 8}, nil, [4]int64{0, 0, 3, 0}},
		"too late":          {[]int{0, 2, 3, 4, 5, 6, 7, 8, 1}, []int{1, 2, 3}, [4]int64{1, 0, 0, 1}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			c := newCounters()
			chirps, lost := assemble(t, 896, tt.order, c)
			counts := [4]int64{c.Lost.Load(), c.Duplicated.Load(), c.Reordered.Load(), c.Late.Load()}
			if chirps != 14 || !slices.Equal(lost, tt.lost) || counts != tt.counts {
				t.Errorf("%d chirps, lost %d, counts %d", chirps, lost, counts)
			}
		})
	}
}

func TestLossCostsExactlyTheChirpsThatItTouches(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chirpBytes := 8 * rapid.IntRange(8, 600).Draw(t, "groups")
		order := rapid.SliceOfNDistinct(rapid.IntRange(0, 30), 1, 31, rapid.ID).Draw(t, "packets")
		slices.Sort(order)
		chirps, lost := assemble(t, chirpBytes, order, newCounters())
		for chirp := range chirps {
			touched := false
			for p := chirp * chirpBytes / dca1000.PayloadBytes; p <= ((chirp+1)*chirpBytes-1)/dca1000.PayloadBytes; p++ {
				touched = touched || !slices.Contains(order, p)
			}
			if touched != slices.Contains(lost, chirp) {
				t.Fatalf("chirp %d: touched is %v, and the lost ones are %d", chirp, touched, lost)
			}
		}
	})
}

func FuzzAssembler(f *testing.F) {
	f.Add([]byte{0, 16, 32, 9, 16, 20, 0, 3, 200, 40})
	f.Fuzz(func(t *testing.T, pieces []byte) {
		const chirpBytes = 24
		var next, end int64
		a := dca1000.NewAssembler(chirpBytes, newCounters(), func(index int64, chirp []byte, whole bool) {
			if index != next || whole && !bytes.Equal(chirp, streamBytes(int(index)*chirpBytes, chirpBytes)) {
				t.Fatalf("chirp %d came as %d, or has the wrong bytes", next, index)
			}
			next++
		})
		// Packets of any size at any offset, which may overlap.
		for ; len(pieces) >= 2; pieces = pieces[2:] {
			if p := (dca1000.Packet{Offset: int64(pieces[0]), Payload: streamBytes(int(pieces[0]), 1+int(pieces[1])%40)}); a.Add(p) {
				end = max(end, p.End())
			}
		}
		a.Flush()
		if next != end/chirpBytes {
			t.Errorf("%d chirps from %d bytes", next, end)
		}
	})
}

func ExampleAssembler() {
	a := dca1000.NewAssembler(4, newCounters(), func(index int64, chirp []byte, whole bool) {
		fmt.Printf("%d %q %v\n", index, chirp, whole)
	})
	a.Add(dca1000.Packet{Offset: 0, Payload: []byte("aaaab")})
	a.Add(dca1000.Packet{Offset: 7, Payload: []byte("bcccc")})
	a.Flush()
	// Output:
	// 0 "aaaa" true
	// 1 "\x00\x00\x00\x00" false
	// 2 "cccc" true
}
