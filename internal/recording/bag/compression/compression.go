// Package compression packs and unpacks the zstd and lz4 frames that bags use
// for whole files, for chunks and for single messages.
package compression

import (
	"bytes"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Format is a kind of frame.
type Format string

// The formats, by the names that bags give them.
const (
	None Format = ""
	Zstd Format = "zstd"
	LZ4  Format = "lz4"
)

// maxWindow is the history that zstd's highest level needs.
const maxWindow = 128 << 20

// Detect returns the format whose magic number opens data.
func Detect(data []byte) Format {
	switch {
	case bytes.HasPrefix(data, []byte{0x28, 0xB5, 0x2F, 0xFD}):
		return Zstd
	case bytes.HasPrefix(data, []byte{0x04, 0x22, 0x4D, 0x18}):
		return LZ4
	}
	return None
}

// Unpacker decodes one frame after another in the same memory. The zero value
// is ready.
type Unpacker struct {
	zstd *zstd.Decoder
	lz4  *lz4.Reader
	in   bytes.Reader
	out  bytes.Buffer
}

// Stream returns a reader of what is packed in in, valid until the next call.
func (u *Unpacker) Stream(format Format, in io.Reader) (io.Reader, error) {
	var err error
	switch {
	case format == Zstd && u.zstd == nil:
		u.zstd, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return u.zstd, err
	case format == Zstd:
		return u.zstd, u.zstd.Reset(in)
	case format == LZ4 && u.lz4 == nil:
		u.lz4 = lz4.NewReader(in)
		return u.lz4, nil
	case format == LZ4:
		u.lz4.Reset(in)
		return u.lz4, nil
	}
	return nil, fmt.Errorf("the data is neither %s nor %s", Zstd, LZ4)
}

// Unpack returns the content of a frame, valid until the next call. With an
// error it returns the part that could be decoded.
func (u *Unpacker) Unpack(frame []byte, limit int) ([]byte, error) {
	u.in.Reset(frame)
	stream, err := u.Stream(Detect(frame), &u.in)
	if err != nil {
		return nil, err
	}
	u.out.Reset()
	if _, err = u.out.ReadFrom(io.LimitReader(stream, int64(limit)+1)); u.out.Len() > limit {
		return nil, fmt.Errorf("the data unpacks to more than the limit of %d MiB", limit>>20)
	}
	return u.out.Bytes(), err
}

// Close releases the decoders.
func (u *Unpacker) Close() {
	if u.zstd != nil {
		u.zstd.Close()
	}
	*u = Unpacker{}
}

// Packer encodes one frame after another in the same memory.
type Packer struct {
	zstd *zstd.Encoder
	lz4  *lz4.Writer
	out  bytes.Buffer
}

// NewPacker returns a packer that favours speed, as noisy samples gain little.
func NewPacker(format Format) (*Packer, error) {
	switch format {
	case Zstd:
		encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
			zstd.WithAllLitEntropyCompression(true), zstd.WithSingleSegment(true))
		return &Packer{zstd: encoder}, err
	case LZ4:
		writer := lz4.NewWriter(nil)
		return &Packer{lz4: writer}, writer.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
	}
	return nil, fmt.Errorf("unknown compression %q; use %s or %s", format, Zstd, LZ4)
}

// Pack returns data as one frame, valid until the next call. A zstd frame
// states its content's size, which rosbag2 requires.
func (p *Packer) Pack(data []byte) ([]byte, error) {
	p.out.Reset()
	if p.zstd != nil {
		p.out.Grow(p.zstd.MaxEncodedSize(len(data)))
		return p.zstd.EncodeAll(data, p.out.AvailableBuffer()), nil
	}
	p.lz4.Reset(&p.out)
	if _, err := p.lz4.Write(data); err != nil {
		return nil, err
	}
	err := p.lz4.Close()
	return p.out.Bytes(), err
}
