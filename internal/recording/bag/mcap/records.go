package mcap

// Magic opens and closes every file.
const Magic = "\x89MCAP0\r\n"

// Opcode names a kind of record.
type Opcode uint8

// The opcodes of the specification.
const (
	OpHeader Opcode = iota + 1
	OpFooter
	OpSchema
	OpChannel
	OpMessage
	OpChunk
	OpMessageIndex
	OpChunkIndex
	OpAttachment
	OpAttachmentIndex
	OpStatistics
	OpMetadata
	OpMetadataIndex
	OpSummaryOffset
	OpDataEnd
)

// Compression is the name by which a chunk states its codec.
type Compression string

// The codecs of the specification's registry.
const (
	None Compression = ""
	Zstd Compression = "zstd"
	LZ4  Compression = "lz4"
)

// Record is a pointer to one of the record types below.
type Record interface {
	opcode() Opcode
	// fields visits the record's fields in file order, to read or write them.
	fields(c *codec)
}

// Header is the first record.
type Header struct{ Profile, Library string }

// Footer is the last record. Its offsets are 0 where a section is absent.
type Footer struct {
	SummaryStart, SummaryOffsetStart uint64
	SummaryCRC                       uint32
}

// Schema defines a message type.
type Schema struct {
	ID             uint16
	Name, Encoding string
	Data           []byte
}

// Channel is one topic's stream of messages.
type Channel struct {
	ID, SchemaID           uint16
	Topic, MessageEncoding string
	Metadata               map[string]string
}

// Message is one serialised message. Times are nanoseconds.
type Message struct {
	ChannelID            uint16
	Sequence             uint32
	LogTime, PublishTime uint64
	Data                 []byte
}

// ChunkIndex locates a chunk and the indexes of its channels.
type ChunkIndex struct {
	MessageStartTime, MessageEndTime uint64
	ChunkStartOffset, ChunkLength    uint64
	MessageIndexOffsets              map[uint16]uint64
	MessageIndexLength               uint64
	Compression                      Compression
	CompressedSize, UncompressedSize uint64
}

// Attachment is a file carried along with the messages.
type Attachment struct {
	LogTime, CreateTime uint64
	Name, MediaType     string
	Data                []byte
}

// AttachmentIndex locates an [Attachment].
type AttachmentIndex struct {
	Offset, Length, LogTime, CreateTime, DataSize uint64
	Name, MediaType                               string
}

// Statistics counts a file's records.
type Statistics struct {
	MessageCount                                             uint64
	SchemaCount                                              uint16
	ChannelCount, AttachmentCount, MetadataCount, ChunkCount uint32
	MessageStartTime, MessageEndTime                         uint64
	ChannelMessageCounts                                     map[uint16]uint64
}

// Metadata is a named set of strings.
type Metadata struct {
	Name     string
	Metadata map[string]string
}

// MetadataIndex locates a [Metadata] record.
type MetadataIndex struct {
	Offset, Length uint64
	Name           string
}

// SummaryOffset locates the summary's records of one kind.
type SummaryOffset struct {
	GroupOpcode             Opcode
	GroupStart, GroupLength uint64
}

// DataEnd closes the data section.
type DataEnd struct{ DataSectionCRC uint32 }

// chunk is what precedes a chunk's records.
type chunk struct {
	start, end, size uint64
	crc              uint32
	compression      Compression
	compressedSize   uint64
}

func (*Header) opcode() Opcode          { return OpHeader }
func (*Footer) opcode() Opcode          { return OpFooter }
func (*Schema) opcode() Opcode          { return OpSchema }
func (*Channel) opcode() Opcode         { return OpChannel }
func (*Message) opcode() Opcode         { return OpMessage }
func (*ChunkIndex) opcode() Opcode      { return OpChunkIndex }
func (*Attachment) opcode() Opcode      { return OpAttachment }
func (*AttachmentIndex) opcode() Opcode { return OpAttachmentIndex }
func (*Statistics) opcode() Opcode      { return OpStatistics }
func (*Metadata) opcode() Opcode        { return OpMetadata }
func (*MetadataIndex) opcode() Opcode   { return OpMetadataIndex }
func (*SummaryOffset) opcode() Opcode   { return OpSummaryOffset }
func (*DataEnd) opcode() Opcode         { return OpDataEnd }

func (r *Header) fields(c *codec) { c.str(&r.Profile, &r.Library) }

func (r *Footer) fields(c *codec) {
	c.u64(&r.SummaryStart, &r.SummaryOffsetStart)
	c.u32(&r.SummaryCRC)
}

func (r *Schema) fields(c *codec) {
	c.u16(&r.ID)
	c.str(&r.Name, &r.Encoding)
	c.bytes(&r.Data, 4)
}

func (r *Channel) fields(c *codec) {
	c.u16(&r.ID, &r.SchemaID)
	c.str(&r.Topic, &r.MessageEncoding)
	c.strings(&r.Metadata)
}

func (r *Message) fields(c *codec) {
	c.u16(&r.ChannelID)
	c.u32(&r.Sequence)
	c.u64(&r.LogTime, &r.PublishTime)
	c.rest(&r.Data)
}

func (r *ChunkIndex) fields(c *codec) {
	c.u64(&r.MessageStartTime, &r.MessageEndTime, &r.ChunkStartOffset, &r.ChunkLength)
	c.byChannel(&r.MessageIndexOffsets)
	c.u64(&r.MessageIndexLength)
	c.str((*string)(&r.Compression))
	c.u64(&r.CompressedSize, &r.UncompressedSize)
}

func (r *Attachment) fields(c *codec) {
	c.u64(&r.LogTime, &r.CreateTime)
	c.str(&r.Name, &r.MediaType)
	c.bytes(&r.Data, 8)
	c.u32(new(uint32)) // a CRC, where 0 means none
}

func (r *AttachmentIndex) fields(c *codec) {
	c.u64(&r.Offset, &r.Length, &r.LogTime, &r.CreateTime, &r.DataSize)
	c.str(&r.Name, &r.MediaType)
}

func (r *Statistics) fields(c *codec) {
	c.u64(&r.MessageCount)
	c.u16(&r.SchemaCount)
	c.u32(&r.ChannelCount, &r.AttachmentCount, &r.MetadataCount, &r.ChunkCount)
	c.u64(&r.MessageStartTime, &r.MessageEndTime)
	c.byChannel(&r.ChannelMessageCounts)
}

func (r *Metadata) fields(c *codec) {
	c.str(&r.Name)
	c.strings(&r.Metadata)
}

func (r *MetadataIndex) fields(c *codec) {
	c.u64(&r.Offset, &r.Length)
	c.str(&r.Name)
}

func (r *SummaryOffset) fields(c *codec) {
	r.GroupOpcode = Opcode(c.number(uint64(r.GroupOpcode), 1))
	c.u64(&r.GroupStart, &r.GroupLength)
}

func (r *DataEnd) fields(c *codec) { c.u32(&r.DataSectionCRC) }

func (r *chunk) fields(c *codec) {
	c.u64(&r.start, &r.end, &r.size)
	c.u32(&r.crc)
	c.str((*string)(&r.compression))
	c.u64(&r.compressedSize)
}

// newRecord returns an empty record for an opcode, or nil for one that readers
// pass over. Messages and chunks are the Reader's own business.
func newRecord(op Opcode) Record {
	for _, r := range []Record{
		&Header{}, &Footer{}, &Schema{}, &Channel{}, &ChunkIndex{}, &Attachment{}, &AttachmentIndex{},
		&Statistics{}, &Metadata{}, &MetadataIndex{}, &SummaryOffset{}, &DataEnd{},
	} {
		if r.opcode() == op {
			return r
		}
	}
	return nil
}
