package dca1000_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/device/radar/iq"
	"rosar/internal/testenv"
)

func TestTrafficOfARealCard(t *testing.T) {
	file, err := os.Open(testenv.Data(t, "dca1000", "xwr18xx_one_frame.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	reader, err := pcapgo.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var (
		replies  []dca1000.Reply
		arrivals []time.Time
		sizes    []int
		samples  []int16
	)
	assembler := dca1000.NewAssembler(1024, newCounters(), func(_ int64, chirp []byte, _ bool) {
		row := make([]int16, 512)
		iq.Decode(row, chirp, iq.QQII)
		samples = append(samples, row...)
	})
	for {
		frame, info, err := reader.ReadPacketData()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		udp := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Default).Layer(layers.LayerTypeUDP).(*layers.UDP)
		var again []byte
		if udp.DstPort == dca1000.CommandPort {
			reply, err := dca1000.ParseReply(udp.Payload)
			if err != nil {
				t.Fatal(err)
			}
			replies, again = append(replies, reply), reply.Append(nil)
		} else {
			p, err := dca1000.ParsePacket(udp.Payload)
			if err != nil || udp.DstPort != dca1000.DataPort || int(p.Sequence) != len(sizes)+1 || !assembler.Add(p) {
				t.Fatalf("packet %d to port %d: %v", p.Sequence, udp.DstPort, err)
			}
			sizes, arrivals, again = append(sizes, len(p.Payload)), append(arrivals, info.Timestamp), p.Append(nil)
		}
		if udp.SrcPort != 1024 || !bytes.Equal(again, udp.Payload) {
			t.Errorf("from port %d: % x encodes as % x", udp.SrcPort, udp.Payload, again)
		}
	}

	want := []dca1000.Reply{
		{Code: dca1000.Connect}, {Code: dca1000.ResetFPGA}, {Code: dca1000.ConfigureFPGA}, {Code: dca1000.ConfigurePacket},
		{Code: dca1000.StartRecording}, {Code: dca1000.Report, Status: uint16(dca1000.RecordingEnded)},
	}
	if !slices.Equal(replies, want) {
		t.Errorf("replies: %v", replies)
	}
	if !slices.Equal(sizes, append(slices.Repeat([]int{dca1000.PayloadBytes}, 11), 368)) || len(samples) != 16*512 {
		t.Fatalf("payloads of %d bytes made %d words", sizes, len(samples))
	}
	if held := arrivals[11].Sub(arrivals[10]); held.Round(time.Second) != 2*time.Second {
		t.Errorf("the short packet came after %v", held)
	}
	if got := slices.Concat(samples[2*415:][:2], samples[2*4065:][:2]); !slices.Equal(got, []int16{-88, 193, 223, 120}) {
		t.Errorf("samples 415 and 4065 are %d", got)
	}
	levels := make([]float64, 256)
	for bin := range levels {
		var sum complex128
		for m := range 256 {
			sum += complex(float64(samples[2*m]), float64(samples[2*m+1])) * cmplx.Rect(1, -2*math.Pi*float64(bin*m)/256)
		}
		levels[bin] = cmplx.Abs(sum)
	}
	if peak := slices.Index(levels, slices.Max(levels)); peak != 59 {
		t.Errorf("the range peak is in bin %d", peak)
	}
}

func TestByteCountHas48Bits(t *testing.T) {
	p, err := dca1000.ParsePacket([]byte{4, 3, 2, 1, 0x66, 0x55, 0x44, 0x33, 0x22, 0xf1, 9})
	if err != nil || p.Sequence != 0x01020304 || p.Offset != 0xf12233445566 || !bytes.Equal(p.Payload, []byte{9}) {
		t.Errorf("got %+v, %v", p, err)
	}
}

func FuzzDatagram(f *testing.F) {
	f.Add([]byte("\x5a\xa5\x0a\x00\x00\x01\xaa\xee"))
	f.Add([]byte("\x5a\xa5\x03\x00\x06\x00\x01\x02\x01\x02\x03\x1e\xaa\xee"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if p, err := dca1000.ParsePacket(b); err == nil && (p.Offset < 0 || !bytes.Equal(p.Append(nil), b)) {
			t.Errorf("packet %+v", p)
		}
		if r, err := dca1000.ParseReply(b); err == nil &&
			(!bytes.Equal(r.Append(nil), b) || (r.Status == 0) != (dca1000.Event(r.Status).String() == "")) {
			t.Errorf("reply %+v", r)
		}
		if r, err := dca1000.ParseRequest(b); err == nil && !bytes.Equal(r.Append(nil), b) {
			t.Errorf("request %+v", r)
		}
	})
}
