package capture

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/sar/sweep"
)

// The tests' chirps have 224 samples, or 896 bytes.
const chirpWords, chirpBytes = 448, 896

var mono = Layout{ChirpWords: chirpWords}

// wantChirps checks that every chirp but the lost ones is as sent.
func wantChirps(t *testing.T, got result, sent []int16, lost []int) {
	t.Helper()
	if len(got.IQ) != len(sent) || !slices.Equal(got.lost(), lost) {
		t.Fatalf("read %d words with chirps %v lost, want %d with %v", len(got.IQ), got.lost(), len(sent), lost)
	}
	for i, c := range got.Chirps {
		if n := len(got.Samples(i)); c.Flaw == 0 && !slices.Equal(got.Samples(i), sent[i*n:(i+1)*n]) {
			t.Fatalf("chirp %d is not what was sent", i)
		}
	}
}

func TestChirpsKeepTheirPlaceWhateverBefallsThePackets(t *testing.T) {
	type list = []dca1000.Packet
	words, stream := noise(200 * chirpWords)
	shift := func(sequence uint32, offset int64) func(list) list {
		return func(p list) list {
			for i := range p {
				p[i].Sequence, p[i].Offset = p[i].Sequence+sequence, p[i].Offset+offset
			}
			return p
		}
	}
	cases := []struct {
		name    string
		fault   func(list) list
		lost    []int
		first   int64
		warning string
	}{
		{name: "in order", fault: slices.Clone[list]},
		// Packet 11 holds bytes 14560 to 16015.
		{name: "one lost", fault: func(p list) list { return slices.Delete(p, 10, 11) }, lost: []int{16, 17}, warning: "2 of 200 chirps lost"},
		{name: "the first lost", fault: func(p list) list { return p[1:] }, lost: []int{0, 1}, warning: "2 of 200"},
		{name: "doubled", fault: func(p list) list { return slices.Insert(p, 30, p[0], p[29], p[30]) }},
		{name: "reordered", fault: func(p list) list { slices.Reverse(p[:40]); return p }},
		{name: "last comes early", fault: func(p list) list { slices.Reverse(p[120:]); return p }},
		{name: "wild count", fault: func(p list) list { p[10].Offset = 1 << 40; return p }, lost: []int{16, 17}, warning: "2 of 200"},
		{name: "stale counters", fault: shift(12, 16384), warning: "earlier run"},
		{name: "stale counters in step", fault: shift(5001, 5001*1456), warning: "earlier run"},
		// Packet 101 starts at byte 145600, within chirp 162.
		{name: "begun in mid-run", fault: func(p list) list { return p[100:] }, first: 163, warning: "mid-run"},
		{name: "a second run", fault: func(p list) list { return append(p, packetsOf(slices.Repeat(stream[8:], 2))...) }, warning: "start again"},
	}
	for format, write := range map[string]func(list) []byte{"studio": studioFile, "pcap": tcpdump.file, "pcapng": wireshark.file} {
		for _, c := range cases {
			t.Run(format+"/"+c.name, func(t *testing.T) {
				got := must(readAll(save(t, t.TempDir(), "capture", write(c.fault(packetsOf(stream)))), mono))
				wantChirps(t, got, words[c.first*chirpWords:], c.lost)
				wantText(t, got.warnings, c.warning)
				if got.first != c.first {
					t.Errorf("the first chirp is the run's %d, want %d", got.first, c.first)
				}
			})
		}
	}
}

func TestARunLongerThanTheSortingWindow(t *testing.T) {
	words, stream := noise(4000 * chirpWords)
	sent := packetsOf(stream)
	slices.Reverse(sent[1000:1900])
	sent = append(slices.Delete(sent, 2000, 2001), sent[5:50]...)
	got := must(readAll(save(t, t.TempDir(), "long.bin", studioFile(sent)), mono))
	wantChirps(t, got, words, []int{3250, 3251})
}

func TestLinkTypesAndPorts(t *testing.T) {
	words, stream := noise(20 * chirpWords)
	for name, s := range map[string]sniffer{
		"VLAN":         {link: layers.LinkTypeEthernet, header: addresses + "\x81\x00\x00\x05\x08\x00", port: 4098},
		"Linux any":    {link: layers.LinkTypeLinuxSLL, header: addresses + "\x00\x00\x08\x00", port: 4098},
		"Linux any v2": {link: layers.LinkTypeLinuxSLL2, header: "\x08\x00" + addresses + "\x00\x00\x00\x00\x00\x00", port: 4098, ng: true},
		"loopback":     {link: layers.LinkTypeNull, header: "\x02\x00\x00\x00", port: 4098},
		"raw IP":       {link: layers.LinkTypeRaw, port: 4098},
		"another port": {link: layers.LinkTypeEthernet, header: tcpdump.header, port: 50000},
	} {
		t.Run(name, func(t *testing.T) {
			wantChirps(t, must(readAll(save(t, t.TempDir(), "c.pcap", s.file(packetsOf(stream))), mono)), words, nil)
		})
	}
}

func TestTruncatedPacketFilesGiveTheirWholeChirps(t *testing.T) {
	words, stream := noise(20 * chirpWords)
	sent := packetsOf(stream)[:8] // 13 chirps exactly, of which 11 end before the last packet
	for i, file := range [][]byte{studioFile(sent), tcpdump.file(sent), wireshark.file(sent)} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			got := must(readAll(save(t, t.TempDir(), "cut", file[:len(file)-1000]), mono))
			wantChirps(t, got, words[:11*chirpWords], nil)
			wantText(t, got.warnings, "truncated in the middle of a packet")
		})
	}
}

func FuzzCapture(f *testing.F) {
	_, stream := noise(64)
	sent := []dca1000.Packet{{Sequence: 1, Payload: stream[:64]}, {Sequence: 3, Offset: 128, Payload: stream[64:]}}
	for _, seed := range [][]byte{stream, studioFile(sent), tcpdump.file(sent), wireshark.file(sent), withHSI(stream, 32, 64)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		r := &Reader{layout: Layout{ChirpWords: 16}, warn: func(string, ...any) {}}
		if r.start(bytes.NewReader(file), int64(len(file))) != nil {
			return
		}
		var block sweep.Block
		for left := min(r.Chirps, 1000); left > 0; left -= int64(len(block.Chirps)) {
			if err := r.Read(&block); err != nil || len(block.IQ) != 16*len(block.Chirps) {
				t.Fatalf("%d of %d chirps are left, and Read gave %d words: %v", left, r.Chirps, len(block.IQ), err)
			}
		}
	})
}
