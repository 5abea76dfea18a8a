package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"rosar/internal/device/radar/dca1000"
)

// Sizes in mmWave Studio's raw file, whose records are a 32-bit sequence
// number, a 32-bit length, a 48-bit byte count and the payload.
const (
	recordHeader = 14
	maxPayload   = 1472 - dca1000.HeaderBytes // in a datagram of the largest size that is set
	maxRecord    = recordHeader + maxPayload
)

// packetFormat returns the reader for a file that opens with head, or nil if it
// holds plain samples.
func packetFormat(head []byte) func(io.Reader, func(string, ...any)) packets {
	switch {
	case len(head) < recordHeader:
		return nil
	case pcapOrder(head) != nil:
		return readPcap
	case string(head[:4]) == sectionBlock && pcapngOrder(head[8:]) != nil:
		return readPcapng
	case isStudio(head):
		return readStudio
	}
	return nil
}

// isStudio tells records from samples. TI's command-line recorder gives its
// plain files the same names, so the content has to decide.
func isStudio(head []byte) bool {
	first, length := parseRecord(head)
	if length < 8 || length > maxPayload {
		return false
	}
	if len(head) < 2*recordHeader+length {
		return first.Sequence == 1 && first.Offset == 0 && len(head) >= recordHeader+length
	}
	second, secondLength := parseRecord(head[recordHeader+length:])
	steps := int64(second.Sequence) - int64(first.Sequence)
	return first.Sequence > 0 && secondLength > 0 && secondLength <= maxPayload &&
		second.Offset-first.Offset == steps*int64(max(length, secondLength))
}

func parseRecord(header []byte) (p dca1000.Packet, length int) {
	p.Sequence = binary.LittleEndian.Uint32(header)
	p.Offset = int64(binary.LittleEndian.Uint64(header[6:]) >> 16)
	return p, int(min(binary.LittleEndian.Uint32(header[4:]), maxPayload+1))
}

func readStudio(file io.Reader, warn func(string, ...any)) packets {
	in := bufio.NewReaderSize(file, 64<<10)
	record := make([]byte, maxRecord)
	return func() (dca1000.Packet, error) {
		if _, err := io.ReadFull(in, record[:recordHeader]); err != nil {
			return dca1000.Packet{}, endOfPackets(err, warn)
		}
		p, length := parseRecord(record)
		if length == 0 || length > maxPayload {
			return p, endOfPackets(errBadRecord, warn)
		}
		n, err := io.ReadFull(in, record[:length])
		p.Payload = record[:n]
		if err != nil {
			if err = endOfPackets(err, warn); n == 0 {
				return p, err
			}
		}
		return p, nil
	}
}

var errBadRecord = errors.New("bad record")

// endOfPackets turns a cut or damaged record into the end of the file.
func endOfPackets(err error, warn func(string, ...any)) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		warn("the file is truncated in the middle of a packet")
	case errors.Is(err, errBadRecord):
		warn("a packet's header is damaged; the rest of the file is left out")
	default:
		return err
	}
	return io.EOF
}
