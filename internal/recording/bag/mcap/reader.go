package mcap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"rosar/internal/recording/bag/compression"
)

// MaxRecord is the size of the largest record or unpacked chunk that is read.
const MaxRecord = 256 << 20

var (
	// ErrNotMCAP is returned for input that does not open with [Magic].
	ErrNotMCAP = errors.New("not an MCAP file")
	// ErrCut ends a file that has no footer. All whole records came before it.
	ErrCut = errors.New("the file was not closed properly")
	// ErrDamaged reports a record or chunk that was left out. Reading can go on.
	ErrDamaged = errors.New("damaged")
)

// Reader reads records in file order. It opens chunks and returns their
// records in their place, and passes over message indexes and unknown records.
type Reader struct {
	in       io.Reader
	offset   uint64
	end      error // returned from now on, once chunk is used up
	body     bytes.Buffer
	unpacker compression.Unpacker
	chunk    codec // the records of the open chunk that are still to come
	message  Message
}

// NewReader checks the magic and returns a reader that stands at the header.
func NewReader(in io.Reader) (*Reader, error) {
	var magic [len(Magic)]byte
	if _, err := io.ReadFull(in, magic[:]); err != nil || string(magic[:]) != Magic {
		return nil, ErrNotMCAP
	}
	return &Reader{in: in, offset: uint64(len(Magic))}, nil
}

// Close releases the decompressors. It does not close the input.
func (r *Reader) Close() { r.unpacker.Close() }

// Next returns the next record, or io.EOF after the footer. A [Message], and
// the data of any record, are valid until the next call.
func (r *Reader) Next() (Record, error) {
	for {
		var record Record
		var err error
		switch {
		case len(r.chunk.buf) > 0:
			record, err = r.nextInChunk()
		case r.end != nil:
			return nil, r.end
		default:
			record, err = r.nextInFile()
		}
		if record != nil || err != nil {
			return record, err
		}
	}
}

func (r *Reader) nextInChunk() (Record, error) {
	op := Opcode(r.chunk.number(0, 1))
	var body []byte
	r.chunk.bytes(&body, 8)
	switch {
	case op == 0 || r.chunk.short:
		r.chunk = codec{}
		if r.end != nil {
			return nil, r.end
		}
		return nil, fmt.Errorf("%w records in the chunk before byte %d", ErrDamaged, r.offset)
	case op == OpSchema, op == OpChannel, op == OpMessage:
		return r.decode(op, body)
	}
	return nil, nil
}

func (r *Reader) nextInFile() (Record, error) {
	start := r.offset
	if !r.read(prefixSize) {
		return nil, nil
	}
	op, length := Opcode(r.body.Bytes()[0]), binary.LittleEndian.Uint64(r.body.Bytes()[1:])
	switch {
	case op == 0: // space that the file system reserved but never filled
		r.end = fmt.Errorf("%w: it holds no record at byte %d", ErrCut, start)
	case op == OpMessageIndex, op > OpDataEnd:
		r.skip(length)
	case op == OpChunk && length >= 1<<62:
		// Some writers fill the length in when the chunk is complete.
		r.read(MaxRecord)
		r.end = fmt.Errorf("%w: the chunk at byte %d is unfinished", ErrCut, start)
		return nil, r.openChunk(start)
	case length > MaxRecord:
		r.skip(length)
		return nil, fmt.Errorf("%w record at byte %d, or one larger than the limit of %d MiB", ErrDamaged, start, MaxRecord>>20)
	case op == OpChunk:
		r.read(length)
		return nil, r.openChunk(start)
	case r.read(length):
		if op == OpFooter {
			r.end = io.EOF
		}
		return r.decode(op, r.body.Bytes())
	}
	return nil, nil
}

// read fills body with up to n bytes and reports whether there were as many.
// The buffer grows with the bytes that arrive, not with a length's claim.
func (r *Reader) read(n uint64) bool {
	r.body.Reset()
	got, err := io.CopyN(&r.body, r.in, int64(n))
	r.advance(got, err)
	return err == nil
}

func (r *Reader) skip(n uint64) {
	r.advance(io.CopyN(io.Discard, r.in, int64(min(n, 1<<62))))
}

func (r *Reader) advance(n int64, err error) {
	r.offset += uint64(n)
	switch {
	case errors.Is(err, io.EOF):
		r.end = fmt.Errorf("%w: it ends without a footer", ErrCut)
	case err != nil:
		r.end = fmt.Errorf("%w: %w", ErrCut, err)
	}
}

// openChunk unpacks the chunk in body. Of one that the end of the file cut
// short, it keeps what there is.
func (r *Reader) openChunk(start uint64) error {
	cut := errors.Is(r.end, ErrCut)
	var head chunk
	c := codec{buf: r.body.Bytes()}
	head.fields(&c)
	records := c.buf
	if !cut {
		records = c.take(head.compressedSize)
	}
	var err error
	switch head.compression {
	case None:
	case Zstd, LZ4:
		records, err = r.unpacker.Unpack(records, MaxRecord)
	default:
		return fmt.Errorf("chunks compressed with %q are not supported, only zstd and lz4", head.compression)
	}
	intact := !c.short && err == nil && uint64(len(records)) == head.size &&
		(head.crc == 0 || head.crc == crc32.ChecksumIEEE(records))
	if !intact && !cut {
		return fmt.Errorf("%w chunk at byte %d", ErrDamaged, start)
	}
	r.chunk = codec{buf: records}
	return nil
}

func (r *Reader) decode(op Opcode, body []byte) (Record, error) {
	var record Record = &r.message
	if op != OpMessage {
		record = newRecord(op)
	}
	c := codec{buf: body}
	if record.fields(&c); c.short {
		return nil, fmt.Errorf("%w record before byte %d", ErrDamaged, r.offset)
	}
	return record, nil
}

// Summary returns a reader of a file's summary section, or nil if there is
// none or it fails its checksum.
func Summary(file io.ReaderAt, size int64) *Reader {
	const footerSize = prefixSize + 20
	var tail [footerSize + len(Magic)]byte
	at := size - int64(len(tail))
	if n, _ := file.ReadAt(tail[:], max(at, 0)); n < len(tail) || Opcode(tail[0]) != OpFooter || string(tail[footerSize:]) != Magic {
		return nil
	}
	var footer Footer
	footer.fields(&codec{buf: tail[prefixSize:]})
	if footer.SummaryStart == 0 || footer.SummaryStart > uint64(at) {
		return nil
	}
	start := int64(footer.SummaryStart)
	crc := crc32.NewIEEE()
	_, err := io.Copy(crc, io.NewSectionReader(file, start, at+footerSize-4-start))
	if err != nil || footer.SummaryCRC != 0 && footer.SummaryCRC != crc.Sum32() {
		return nil
	}
	return &Reader{in: io.NewSectionReader(file, start, size-start), offset: footer.SummaryStart}
}
