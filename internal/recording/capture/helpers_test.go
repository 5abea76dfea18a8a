package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/sar/sweep"
)

// result is a whole capture, read.
type result struct {
	sweep.Block
	first    int64
	warnings string
}

func (r result) lost() (chirps []int) {
	for i, c := range r.Chirps {
		if c.Flaw == sweep.SamplesLost {
			chirps = append(chirps, i)
		}
	}
	return chirps
}

func readAll(path string, layout Layout) (result, error) {
	var got result
	warn := func(w string) { got.warnings += w + "\n" }
	names, err := partsOf(path, layout, warn)
	if err != nil {
		return got, err
	}
	r, err := openReader(names, layout, warn)
	if err != nil {
		return got, err
	}
	got.first = r.First
	var block sweep.Block
	for err = r.Read(&block); err == nil; err = r.Read(&block) {
		got.Chirps, got.IQ = append(got.Chirps, block.Chirps...), append(got.IQ, block.IQ...)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return got, errors.Join(err, r.Close())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func save(t *testing.T, dir, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// wantText checks that text holds want, or is empty if want is.
func wantText(t *testing.T, text, want string) {
	t.Helper()
	if !strings.Contains(text, want) || want == "" && text != "" {
		t.Errorf("got %q, want %q", text, want)
	}
}

// noise returns n seeded words, and the same as I0 I1 Q0 Q1 bytes.
func noise(n int) (words []int16, stream []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		words = append(words, int16(random.Uint32()))
	}
	for group := range slices.Chunk(words, 4) {
		stream = must(binary.Append(stream, binary.LittleEndian, []int16{group[0], group[2], group[1], group[3]}))
	}
	return words, stream
}

func packetsOf(stream []byte) (sent []dca1000.Packet) {
	for payload := range slices.Chunk(stream, 1456) {
		sent = append(sent, dca1000.Packet{Sequence: uint32(len(sent) + 1), Offset: int64(1456 * len(sent)), Payload: payload})
	}
	return sent
}

func studioFile(sent []dca1000.Packet) (file []byte) {
	for _, p := range sent {
		file = binary.LittleEndian.AppendUint32(file, p.Sequence)
		file = binary.LittleEndian.AppendUint32(file, uint32(len(p.Payload)))
		file = append(file, binary.LittleEndian.AppendUint64(nil, uint64(p.Offset))[:6]...)
		file = append(file, p.Payload...)
	}
	return file
}

// sniffer writes capture files with gopacket, which shares no code with the reader.
type sniffer struct {
	ng      bool
	link    layers.LinkType
	header  string // of the link layer
	port    layers.UDPPort
	snaplen int
}

var (
	addresses = strings.Repeat("\x01", 12)
	tcpdump   = sniffer{link: layers.LinkTypeEthernet, header: addresses + "\x08\x00", port: 4098}
	wireshark = sniffer{ng: true, link: layers.LinkTypeEthernet, header: tcpdump.header, port: 4098}
)

func (s sniffer) frame(port layers.UDPPort, datagram []byte) []byte {
	buf := gopacket.NewSerializeBuffer()
	ip := &layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
	must(0, gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true},
		ip, &layers.UDP{SrcPort: 1024, DstPort: port}, gopacket.Payload(datagram)))
	return append([]byte(s.header), buf.Bytes()...)
}

// file holds the packets after a reply from the card and a stranger's datagram.
func (s sniffer) file(sent []dca1000.Packet) []byte {
	frames := [][]byte{s.frame(4096, []byte("\x5a\xa5\x05\x00\x00\x00\xaa\xee")), s.frame(5353, bytes.Repeat([]byte{7}, 1466))}
	for _, p := range sent {
		frames = append(frames, s.frame(s.port, p.Append(nil)))
	}
	var out bytes.Buffer
	write, flush := pcapgo.NewWriter(&out).WritePacket, func() error { return nil }
	if s.ng {
		w := must(pcapgo.NewNgWriter(&out, s.link))
		write, flush = w.WritePacket, w.Flush
	} else {
		must(0, pcapgo.NewWriter(&out).WriteFileHeader(65535, s.link))
	}
	for _, frame := range frames {
		info := gopacket.CaptureInfo{Length: len(frame)}
		if s.snaplen > 0 {
			frame = frame[:min(len(frame), s.snaplen)]
		}
		info.CaptureLength = len(frame)
		must(0, write(info, frame))
	}
	must(0, flush())
	return out.Bytes()
}
