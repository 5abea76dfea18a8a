package tlv

import "bytes"

// Decoder finds packets in a stream that may start anywhere and lose bytes.
// The zero value is ready.
type Decoder struct {
	Skipped int // bytes that belonged to no whole packet
	Broken  int // packets that were cut short or made no sense

	buffer []byte
	start  int // of what is not yet decoded
	ended  bool
}

// Feed adds bytes from the port. It invalidates the packets returned so far.
func (d *Decoder) Feed(b []byte) {
	if d.start > 0 {
		d.buffer, d.start = d.buffer[:copy(d.buffer, d.buffer[d.start:])], 0
	}
	d.buffer = append(d.buffer, b...)
}

// End says that no more bytes will come, so that Next settles what is left.
func (d *Decoder) End() { d.ended = true }

// Next returns the next whole packet, or false if it needs more bytes.
func (d *Decoder) Next() (Packet, bool) {
	for {
		b := d.buffer[d.start:]
		at := bytes.Index(b, []byte(Magic))
		if at < 0 {
			d.skip(len(b) - d.undecided(b))
			return Packet{}, false
		}
		d.skip(at)
		b = b[at:]

		size := headerBytes
		if len(b) >= headerBytes {
			size = int(min(headerField(b, 1), MaxPacketBytes+1))
		}
		// If bytes were lost, the next packet's magic starts inside this one.
		sane := size >= headerBytes && size <= MaxPacketBytes &&
			!bytes.Contains(b[1:min(len(b), size+len(Magic)-1)], []byte(Magic))
		if sane && !d.ended && len(b)-d.undecided(b) < size {
			return Packet{}, false
		}
		if sane && len(b) >= size {
			if p, ok := parse(b[:size]); ok {
				d.start += size
				return p, true
			}
		}
		d.Broken++
		d.skip(len(Magic))
	}
}

func (d *Decoder) skip(n int) { d.start, d.Skipped = d.start+n, d.Skipped+n }

// undecided returns how many bytes at the end of b may yet become a magic.
func (d *Decoder) undecided(b []byte) int {
	for n := len(Magic) - 1; n > 0 && !d.ended; n-- {
		if bytes.HasSuffix(b, []byte(Magic[:n])) {
			return n
		}
	}
	return 0
}
