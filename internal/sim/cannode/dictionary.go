package cannode

import (
	"encoding/binary"

	"rosar/internal/link/can"
)

// Key names an object: its index, times 256, plus its subindex.
type Key uint32

// Abort is an SDO abort code, or 0 for success.
type Abort uint32

// Abort codes.
const (
	BadValue Abort = 0x06090030

	unknownCommand Abort = 0x05040001
	unsupported    Abort = 0x06010000
	readOnly       Abort = 0x06010002
	noObject       Abort = 0x06020000
	notMappable    Abort = 0x06040041
	pdoTooLong     Abort = 0x06040042
	wrongLength    Abort = 0x06070010
	noSubindex     Abort = 0x06090011
)

// Object is an entry of the dictionary.
type Object struct {
	Size     int    // in bytes
	Default  uint32 // after a reset
	Writable bool
	Read     func() uint32      // if set, replaces the stored value
	Write    func(uint32) Abort // if set, runs before a value is stored, and may refuse it

	value uint32
}

// Define adds an object, or replaces one.
func (n *Node) Define(key Key, o Object) {
	o.value = o.Default
	n.objects[key] = &o
}

// Value returns an object's value, or 0 if there is no such object.
func (n *Node) Value(key Key) uint32 {
	o := n.objects[key]
	switch {
	case o == nil:
		return 0
	case o.Read != nil:
		return o.Read()
	}
	return o.value
}

// Store changes a defined object from inside the device, without its Write.
func (n *Node) Store(key Key, value uint32) { n.objects[key].value = value }

func (n *Node) write(o *Object, data []byte) Abort {
	var padded [4]byte
	copy(padded[:], data)
	value := binary.LittleEndian.Uint32(padded[:])
	switch {
	case !o.Writable:
		return readOnly
	case len(data) != o.Size:
		return wrongLength
	case o.Write != nil:
		if abort := o.Write(value); abort != 0 {
			return abort
		}
	}
	o.value = value
	return 0
}

func (n *Node) serveSDO(request [8]byte) {
	key := Key(request[2])<<16 | Key(request[1])<<8 | Key(request[3])
	reply := can.NewFrame(0x580+n.id, 0, request[1], request[2], request[3], 0, 0, 0, 0)
	o, command := n.objects[key], request[0]
	var abort Abort
	switch {
	case command == 0x80:
		return
	case command != 0x40 && command&0xF2 != 0x22:
		abort = unknownCommand
	case o == nil && n.objects[key&^0xFF] != nil:
		abort = noSubindex
	case o == nil:
		abort = noObject
	case command == 0x40:
		reply.Data[0] = [...]byte{1: 0x4F, 2: 0x4B, 4: 0x43}[o.Size]
		copy(reply.Data[4:], n.appendValue(nil, key))
	default:
		size := map[byte]int{0x2F: 1, 0x2B: 2, 0x27: 3, 0x23: 4, 0x22: o.Size}[command]
		reply.Data[0], abort = 0x60, n.write(o, request[4:4+size])
	}
	if abort != 0 {
		reply.Data[0] = 0x80
		binary.LittleEndian.PutUint32(reply.Data[4:], uint32(abort))
	}
	n.send(reply)
}

func (n *Node) appendValue(dst []byte, key Key) []byte {
	return binary.LittleEndian.AppendUint32(dst, n.Value(key))[:len(dst)+n.objects[key].Size]
}
