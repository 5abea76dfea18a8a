package canopen

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/link/can"
)

const (
	sdoTimeout  = 250 * time.Millisecond
	sdoAttempts = 3
	// congestionPause lets a full transmit queue drain.
	congestionPause = 10 * time.Millisecond
)

// ErrNoReply means that the node did not answer.
var ErrNoReply = errors.New("no reply (check the device's power, its node_id, the bit rate and the wiring)")

// Object is an entry of a node's dictionary.
type Object struct {
	Index uint16
	Sub   uint8
	Size  uint8 // in bytes, 1 to 4
}

// U8 names a one-byte object, signed or not.
func U8(index uint16, sub uint8) Object { return Object{index, sub, 1} }

// U16 names a two-byte object, signed or not.
func U16(index uint16, sub uint8) Object { return Object{index, sub, 2} }

// U32 names a four-byte object, signed or not.
func U32(index uint16, sub uint8) Object { return Object{index, sub, 4} }

func (o Object) String() string { return fmt.Sprintf("0x%04X:%d", o.Index, o.Sub) }

// Abort is a node's refusal of a transfer.
type Abort uint32

var abortMeanings = map[Abort]string{
	0x05040001: "unknown command",
	0x06010000: "access not supported",
	0x06010001: "write-only",
	0x06010002: "read-only",
	0x06020000: "no such object",
	0x06040041: "not mappable",
	0x06040042: "PDO too long",
	0x06070010: "wrong length",
	0x06090011: "no such subindex",
	0x06090030: "invalid value",
	0x06090031: "value too high",
	0x06090032: "value too low",
	0x08000022: "not in this state",
}

func (a Abort) Error() string {
	meaning, ok := abortMeanings[a]
	if !ok {
		meaning = "see the device's manual"
	}
	return fmt.Sprintf("refused with 0x%08X (%s)", uint32(a), meaning)
}

// Refused reports whether err is an [Abort], and so no failure of the link.
func Refused(err error) bool {
	_, ok := errors.AsType[Abort](err)
	return ok
}

// Absent reports whether err says that the node has no such object.
func Absent(err error) bool {
	return errors.Is(err, Abort(0x06020000)) || errors.Is(err, Abort(0x06090011))
}

// Fixed reports whether err says that an object cannot be written at all, whatever the value.
func Fixed(err error) bool {
	return Absent(err) || errors.Is(err, Abort(0x06010002)) || errors.Is(err, Abort(0x06010000))
}

// Read returns an object's value, without extending its sign.
func (c *Client) Read(o Object) (uint32, error) {
	value, _, err := c.upload(o)
	return value, err
}

// ReadOr is Read of an optional object, which gives fallback if the node refuses.
func (c *Client) ReadOr(o Object, fallback uint32) (uint32, error) {
	value, err := c.Read(o)
	if Refused(err) {
		return fallback, nil
	}
	return value, err
}

// Expect reports an object that the node lacks. One that is there need not be readable.
func (c *Client) Expect(o Object) error {
	_, err := c.Size(o)
	return err
}

// Size is Expect that also returns the object's size in the node, or o.Size if the node does not say.
func (c *Client) Size(o Object) (uint8, error) {
	_, size, err := c.upload(o)
	if Refused(err) && !Absent(err) {
		return o.Size, nil
	}
	return size, err
}

func (c *Client) upload(o Object) (value uint32, size uint8, err error) {
	reply, err := c.transfer(o, 0x40, 0)
	if err == nil && reply[0]&0xE2 != 0x42 {
		err = fmt.Errorf("reply 0x%02X is not an expedited upload", reply[0])
	}
	if err != nil {
		return 0, 0, fmt.Errorf("CANopen node %d: reading %v: %w", c.node, o, err)
	}
	size = o.Size
	if reply[0]&1 != 0 {
		size = 4 - reply[0]>>2&3
	}
	return binary.LittleEndian.Uint32(reply[4:]) & mask(size), size, nil
}

// Write sets an object to the low bytes of value.
func (c *Client) Write(o Object, value uint32) error {
	reply, err := c.transfer(o, 0x23|(4-o.Size)<<2, value&mask(o.Size))
	if err == nil && reply[0]&0xE0 != 0x60 {
		err = fmt.Errorf("reply 0x%02X is no confirmation", reply[0])
	}
	if err != nil {
		return fmt.Errorf("CANopen node %d: writing 0x%X to %v: %w", c.node, value, o, err)
	}
	return nil
}

// Setting is a value for an object.
type Setting struct {
	Object Object
	Value  uint32
}

// Set returns the Setting that gives o a value.
func (o Object) Set(value uint32) Setting { return Setting{o, value} }

// WriteAll writes settings in order, up to the first failure.
func (c *Client) WriteAll(settings ...Setting) error {
	for _, s := range settings {
		if err := c.Write(s.Object, s.Value); err != nil {
			return err
		}
	}
	return nil
}

// Identify checks that the node follows a device profile, such as 402, and
// returns its vendor and product codes as text.
func (c *Client) Identify(profile uint16) (string, error) {
	deviceType, err := c.Read(U32(0x1000, 0))
	if err != nil {
		return "", err
	}
	if uint16(deviceType) != profile {
		return "", fmt.Errorf("CANopen node %d follows CiA %d, not CiA %d (check node_id)", c.node, uint16(deviceType), profile)
	}
	var codes [2]uint32
	for i := range codes {
		codes[i], err = c.ReadOr(U32(0x1018, uint8(i+1)), 0)
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("CiA %d node %d, vendor 0x%X, product 0x%X", profile, c.node, codes[0], codes[1]), nil
}

func mask(size uint8) uint32 { return 1<<(8*uint32(size)) - 1 }

func (c *Client) transfer(o Object, command byte, value uint32) ([8]byte, error) {
	request := can.Frame{ID: idSDORequest + c.node, Length: 8, Data: [8]byte{command, byte(o.Index), byte(o.Index >> 8), o.Sub}}
	binary.LittleEndian.PutUint32(request.Data[4:], value)
	reply, err := c.request(request, func(r can.Received) bool {
		return r.ID == idSDOReply+c.node && r.Length == 8 && bytes.Equal(r.Data[1:4], request.Data[1:4])
	})
	if err == nil && reply.Data[0] == 0x80 {
		err = Abort(binary.LittleEndian.Uint32(reply.Data[4:]))
	}
	return reply.Data, err
}

// request repeats a frame until it is answered. All of ours can be repeated safely.
func (c *Client) request(request can.Frame, answers func(can.Received) bool) (can.Received, error) {
	giveUp := time.Now().Add(sdoAttempts * sdoTimeout)
	for timeouts := 0; timeouts < sdoAttempts; {
		reply, err := c.exchange(request, answers)
		switch {
		case errors.Is(err, can.ErrCongested) && time.Now().Before(giveUp):
			time.Sleep(congestionPause)
		case errors.Is(err, os.ErrDeadlineExceeded):
			c.timeouts.Add()
			timeouts++
		default:
			return reply, err
		}
	}
	return can.Received{}, ErrNoReply
}

func (c *Client) exchange(request can.Frame, answers func(can.Received) bool) (can.Received, error) {
	if err := c.drain(); err != nil {
		return can.Received{}, err
	}
	if err := c.bus.Send(request); err != nil {
		return can.Received{}, err
	}
	return c.await(time.Now().Add(sdoTimeout), answers)
}
