package mcap

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"

	"rosar/internal/recording/bag/compression"
)

// chunkSize is the size at which a chunk is closed.
const chunkSize = 768 << 10

// Writer writes a chunked file with checksums, indexes and a summary. The
// first error stops it, and Close returns that error.
type Writer struct {
	out    io.Writer
	offset uint64
	crc    uint32 // of the section being written
	err    error

	packer  *compression.Packer
	head    chunk
	records []byte            // of the open chunk
	indexes map[uint16][]byte // its message index entries, by channel

	summary map[Opcode][]byte
	stats   Statistics
}

// NewWriter starts a file.
func NewWriter(out io.Writer, header Header, codec Compression) (*Writer, error) {
	w := &Writer{out: out, indexes: map[uint16][]byte{}, summary: map[Opcode][]byte{}}
	w.head.compression = codec
	w.stats.ChannelMessageCounts = map[uint16]uint64{}
	if codec != None {
		var err error
		if w.packer, err = compression.NewPacker(compression.Format(codec)); err != nil {
			return nil, err
		}
	}
	w.write(appendRecord([]byte(Magic), &header))
	return w, w.err
}

// AddSchema writes a schema and returns the ID that it gave it.
func (w *Writer) AddSchema(s Schema) uint16 {
	w.stats.SchemaCount++
	s.ID = w.stats.SchemaCount
	w.write(appendRecord(nil, &s))
	w.summarise(&s)
	return s.ID
}

// AddChannel writes a channel and returns the ID that it gave it.
func (w *Writer) AddChannel(c Channel) uint16 {
	w.stats.ChannelCount++
	c.ID = uint16(w.stats.ChannelCount)
	w.stats.ChannelMessageCounts[c.ID] = 0
	w.write(appendRecord(nil, &c))
	w.summarise(&c)
	return c.ID
}

// AddMetadata writes a metadata record.
func (w *Writer) AddMetadata(m Metadata) {
	w.flush()
	w.stats.MetadataCount++
	record := appendRecord(nil, &m)
	w.summarise(&MetadataIndex{Offset: w.offset, Length: uint64(len(record)), Name: m.Name})
	w.write(record)
}

// Write adds a message to a channel that AddChannel returned.
func (w *Writer) Write(m Message) error {
	if _, ok := w.stats.ChannelMessageCounts[m.ChannelID]; !ok {
		return fmt.Errorf("mcap: no channel %d", m.ChannelID)
	}
	if len(w.records) == 0 {
		w.head.start, w.head.end = m.LogTime, m.LogTime
	}
	w.head.start, w.head.end = min(w.head.start, m.LogTime), max(w.head.end, m.LogTime)
	if w.stats.MessageCount == 0 || m.LogTime < w.stats.MessageStartTime {
		w.stats.MessageStartTime = m.LogTime
	}
	w.stats.MessageEndTime = max(w.stats.MessageEndTime, m.LogTime)
	w.stats.MessageCount++
	w.stats.ChannelMessageCounts[m.ChannelID]++

	entry := binary.LittleEndian.AppendUint64(w.indexes[m.ChannelID], m.LogTime)
	w.indexes[m.ChannelID] = binary.LittleEndian.AppendUint64(entry, uint64(len(w.records)))
	w.records = appendRecord(w.records, &m)
	if len(w.records) >= chunkSize {
		w.flush()
	}
	return w.err
}

// flush writes the open chunk and its message indexes.
func (w *Writer) flush() {
	if len(w.records) == 0 || w.err != nil {
		return
	}
	packed := w.records
	if w.packer != nil {
		packed, w.err = w.packer.Pack(w.records)
	}
	w.head.size, w.head.compressedSize = uint64(len(w.records)), uint64(len(packed))
	w.head.crc = crc32.ChecksumIEEE(w.records)
	head := codec{writing: true}
	w.head.fields(&head)

	index := ChunkIndex{
		MessageStartTime: w.head.start, MessageEndTime: w.head.end, ChunkStartOffset: w.offset,
		MessageIndexOffsets: map[uint16]uint64{}, Compression: w.head.compression,
		CompressedSize: w.head.compressedSize, UncompressedSize: w.head.size,
	}
	w.write(appendPrefix(nil, OpChunk, len(head.buf)+len(packed)), head.buf, packed)
	index.ChunkLength = w.offset - index.ChunkStartOffset
	for _, id := range slices.Sorted(maps.Keys(w.indexes)) {
		index.MessageIndexOffsets[id] = w.offset
		entries, body := w.indexes[id], codec{writing: true}
		body.u16(&id)
		body.bytes(&entries, 4)
		w.write(appendPrefix(nil, OpMessageIndex, len(body.buf)), body.buf)
	}
	index.MessageIndexLength = w.offset - index.ChunkStartOffset - index.ChunkLength
	w.summarise(&index)
	w.stats.ChunkCount++
	w.records = w.records[:0]
	clear(w.indexes)
}

// Close writes the summary and the footer. It does not close the output.
func (w *Writer) Close() error {
	w.flush()
	w.write(appendRecord(nil, &DataEnd{DataSectionCRC: w.crc}))
	w.summarise(&w.stats)

	w.crc = 0
	footer := Footer{SummaryStart: w.offset}
	var offsets []byte
	for _, op := range slices.Sorted(maps.Keys(w.summary)) {
		offsets = appendRecord(offsets, &SummaryOffset{GroupOpcode: op, GroupStart: w.offset, GroupLength: uint64(len(w.summary[op]))})
		w.write(w.summary[op])
	}
	footer.SummaryOffsetStart = w.offset
	// The checksum covers the footer up to its own field.
	w.write(offsets, bytes.TrimSuffix(appendRecord(nil, &footer), make([]byte, 4)))
	w.write(binary.LittleEndian.AppendUint32(nil, w.crc), []byte(Magic))
	return w.err
}

func (w *Writer) summarise(r Record) {
	w.summary[r.opcode()] = appendRecord(w.summary[r.opcode()], r)
}

func (w *Writer) write(parts ...[]byte) {
	for _, p := range parts {
		if w.err == nil {
			_, w.err = w.out.Write(p)
			w.offset += uint64(len(p))
			w.crc = crc32.Update(w.crc, crc32.IEEETable, p)
		}
	}
}
