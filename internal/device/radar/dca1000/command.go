package dca1000

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// Code names a command. The one that writes the card's EEPROM is left out on
// purpose.
type Code uint16

// The commands.
const (
	ResetFPGA       Code = 0x01 // also zeroes the packet and byte counters
	ResetRadar      Code = 0x02
	ConfigureFPGA   Code = 0x03
	StartRecording  Code = 0x05
	StopRecording   Code = 0x06
	Connect         Code = 0x09
	Report          Code = 0x0A // sent by the card unasked; its status is an [Event]
	ConfigurePacket Code = 0x0B
	ReadVersion     Code = 0x0E
)

var codeNames = map[Code]string{
	ResetFPGA: "reset FPGA", ResetRadar: "reset radar", ConfigureFPGA: "configure FPGA",
	StartRecording: "start recording", StopRecording: "stop recording", Connect: "connect",
	Report: "status report", ConfigurePacket: "configure packets", ReadVersion: "read version",
}

func (c Code) String() string {
	if name, ok := codeNames[c]; ok {
		return name
	}
	return fmt.Sprintf("command %#02x", uint16(c))
}

// Event is the bit mask in a [Report].
type Event uint16

// The events that concern a capture over Ethernet.
const (
	NoLVDSData     Event = 1 << 0
	NoHeader       Event = 1 << 1
	EEPROMFailure  Event = 1 << 2
	ModeFailure    Event = 1 << 6
	MemoryFull     Event = 1 << 7
	RecordingEnded Event = 1 << 8
	LVDSBufferFull Event = 1 << 9
)

var eventNames = map[Event]string{
	NoLVDSData: "no LVDS data", NoHeader: "no header", EEPROMFailure: "EEPROM failure",
	ModeFailure: "mode configuration failed", MemoryFull: "memory full",
	RecordingEnded: "recording complete", LVDSBufferFull: "LVDS buffer full",
}

func (e Event) String() string {
	var names []string
	for bit := Event(1); bit != 0; bit <<= 1 {
		if name, known := eventNames[e&bit]; known {
			names = append(names, name)
		} else if e&bit != 0 {
			names = append(names, fmt.Sprintf("%#04x", uint16(bit)))
		}
	}
	return strings.Join(names, ", ")
}

// Every command and reply lies between these two words.
const (
	opening     = 0xA55A
	closing     = 0xEEAA
	framedBytes = 8 // with the code and the length or status
)

// Request is a command to the card.
type Request struct {
	Code    Code
	Payload []byte
}

// Append appends the request's datagram to dst.
func (r Request) Append(dst []byte) []byte {
	return frame(dst, r.Code, uint16(len(r.Payload)), r.Payload)
}

// ParseRequest decodes a request. The payload aliases b.
func ParseRequest(b []byte) (Request, error) {
	code, length, payload, ok := unframe(b)
	if !ok || int(length) != len(payload) {
		return Request{}, fmt.Errorf("%w: %d bytes are not a request", ErrMalformed, len(b))
	}
	return Request{code, payload}, nil
}

// Reply is the card's answer to a request, or a [Report].
type Reply struct {
	Code   Code
	Status uint16 // 0 for success, except for Report and ReadVersion
}

// Append appends the reply's datagram to dst.
func (r Reply) Append(dst []byte) []byte { return frame(dst, r.Code, r.Status, nil) }

// ParseReply decodes a datagram that arrived on the host's command port.
func ParseReply(b []byte) (Reply, error) {
	code, status, payload, ok := unframe(b)
	if !ok || len(payload) != 0 {
		return Reply{}, fmt.Errorf("%w: %d bytes are not a reply", ErrMalformed, len(b))
	}
	return Reply{code, status}, nil
}

func frame(dst []byte, code Code, word uint16, payload []byte) []byte {
	for _, w := range [...]uint16{opening, uint16(code), word} {
		dst = binary.LittleEndian.AppendUint16(dst, w)
	}
	return binary.LittleEndian.AppendUint16(append(dst, payload...), closing)
}

func unframe(b []byte) (code Code, word uint16, payload []byte, ok bool) {
	u16 := binary.LittleEndian.Uint16
	if len(b) < framedBytes || u16(b) != opening || u16(b[len(b)-2:]) != closing {
		return 0, 0, nil, false
	}
	return Code(u16(b[2:])), u16(b[4:]), b[6 : len(b)-2], true
}
