package tlv_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"rosar/internal/device/radar/tlv"
)

// decode feeds a stream in pieces, and returns copies of its packets.
func decode(stream []byte, piece int) (packets []tlv.Packet, d *tlv.Decoder) {
	d = new(tlv.Decoder)
	collect := func() {
		for p, ok := d.Next(); ok; p, ok = d.Next() {
			for i := range p.Items {
				p.Items[i].Value = bytes.Clone(p.Items[i].Value)
			}
			packets = append(packets, p)
		}
	}
	for chunk := range slices.Chunk(stream, piece) {
		d.Feed(chunk)
		collect()
	}
	d.End()
	collect()
	return packets, d
}

func frames(packets []tlv.Packet) (numbers []uint32) {
	for _, p := range packets {
		numbers = append(numbers, p.Frame)
	}
	return numbers
}

func packet(frame uint32) []byte {
	value := bytes.Repeat([]byte{byte(frame)}, 64)
	return tlv.Packet{Version: 0x03050004, Platform: 0xA6843, Frame: frame,
		Items: []tlv.Item{{Type: tlv.ComplexProfiles, Value: value}}}.Append(nil)
}

func TestAnyLossCostsOnlyItsOwnPacket(t *testing.T) {
	size := len(packet(2))
	for from := range size {
		for _, lost := range []int{1, 3, 8, 40} {
			if from+lost > size {
				continue
			}
			stream := slices.Concat(packet(1), slices.Delete(packet(2), from, from+lost), packet(3))
			for _, piece := range []int{1, len(stream)} {
				if packets, d := decode(stream, piece); !slices.Equal(frames(packets), []uint32{1, 3}) || d.Skipped != size-lost {
					t.Fatalf("%d bytes lost at %d, in pieces of %d: frames %d, %d bytes skipped", lost, from, piece, frames(packets), d.Skipped)
				}
			}
		}
	}
}

func TestAWholePacketNeedsNoSuccessor(t *testing.T) {
	var d tlv.Decoder
	d.Feed(slices.Concat(bytes.Repeat([]byte{0xff}, 16), packet(7)))
	if p, ok := d.Next(); !ok || p.Frame != 7 || len(p.Find(tlv.ComplexProfiles)) != 64 || p.Find(1) != nil || d.Skipped != 16 {
		t.Errorf("got %+v, %v", p, ok)
	}
}

func TestRebuildChecksSizeAndClips(t *testing.T) {
	r, dst := tlv.NewRebuilder(16, 16, 1), make([]int16, 32)
	if _, err := r.Rebuild(dst, make([]byte, 60)); err == nil {
		t.Error("a short profile was accepted")
	}
	// Every bin at 0x7000 + 0j is an impulse too tall for 16 bits.
	if clipped, err := r.Rebuild(dst, bytes.Repeat([]byte{0, 0, 0, 0x70}, 16)); !clipped || err != nil || dst[0] != 32767 || dst[1] != 0 {
		t.Errorf("got %d, %v, %v", dst, clipped, err)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(slices.Concat(packet(1), packet(2)[:70], packet(3)), uint8(5))
	f.Fuzz(func(t *testing.T, stream []byte, piece uint8) {
		whole, a := decode(stream, len(stream)+1)
		pieces, b := decode(stream, int(piece)+1)
		if !slices.Equal(frames(whole), frames(pieces)) || a.Skipped != b.Skipped {
			t.Errorf("frames %d at once, but %d in pieces", frames(whole), frames(pieces))
		}
	})
}

func ExampleDecoder() {
	var d tlv.Decoder
	d.Feed(tlv.Packet{Frame: 1}.Append([]byte("noise")))
	p, ok := d.Next()
	fmt.Println(p.Frame, ok, d.Skipped)
	// Output: 1 true 5
}
