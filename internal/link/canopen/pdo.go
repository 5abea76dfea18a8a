package canopen

import (
	"fmt"
	"time"

	"rosar/internal/link/can"
)

const (
	pdoDisabled = 1 << 31
	pdoNoRemote = 1 << 30 // some devices refuse to clear it
	everySync   = 1
)

// TPDO is the number, 1 to 4, of one of a node's transmit PDOs.
type TPDO int

func (t TPDO) id(node uint32) uint32 { return 0x80 + 0x100*uint32(t) + node }

// IDs returns the identifiers that [Client.Sync] needs to receive.
func (t TPDO) IDs(node int) []uint32 { return []uint32{idSync, t.id(uint32(node))} }

// MapOnSync makes a pre-operational node answer every SYNC with a PDO, on its
// predefined identifier, that starts with o. A mapping that already does is
// left alone, because some devices have a fixed one.
func (c *Client) MapOnSync(t TPDO, o Object) error {
	communication, mapping := 0x1800+uint16(t-1), 0x1A00+uint16(t-1)
	cobID, count, first := U32(communication, 1), U8(mapping, 0), U32(mapping, 1)
	entry := uint32(o.Index)<<16 | uint32(o.Sub)<<8 | uint32(o.Size)*8

	var now [3]uint32
	for i, object := range []Object{cobID, count, first} {
		var err error
		now[i], err = c.Read(object)
		if err != nil {
			return fmt.Errorf("TPDO%d (try another): %w", t, err)
		}
	}
	steps := []Setting{cobID.Set(now[0] | pdoDisabled), U8(communication, 2).Set(everySync)}
	if now[1] == 0 || now[2] != entry {
		steps = append(steps, count.Set(0), first.Set(entry), count.Set(1))
	}
	return c.WriteAll(append(steps, cobID.Set(now[0]&pdoNoRemote|t.id(c.node)))...)
}

// Sampled is a node's answer to a SYNC.
type Sampled struct {
	Data []byte
	// The node saw the SYNC between these times. An echo of the SYNC only raises the
	// first: USB adapters echo a frame when they queue it, not when it is sent.
	Earliest, Latest time.Time
}

// Sync sends a SYNC and waits for the PDO. If none comes in time, the error is
// os.ErrDeadlineExceeded.
func (c *Client) Sync(t TPDO, timeout time.Duration) (Sampled, error) {
	if err := c.drain(); err != nil {
		return Sampled{}, err
	}
	sent := time.Now()
	if err := c.bus.Send(can.NewFrame(idSync)); err != nil {
		return Sampled{}, err
	}
	var echoed time.Time
	reply, err := c.await(sent.Add(timeout), func(r can.Received) bool {
		if r.Echo && r.ID == idSync {
			echoed = r.Time
		}
		return r.ID == t.id(c.node)
	})
	if err != nil {
		return Sampled{}, err
	}
	s := Sampled{reply.Data[:reply.Length], sent, reply.Time}
	if echoed.After(sent) && !echoed.After(reply.Time) {
		s.Earliest = echoed
	}
	return s, nil
}
