// Package cia406 reads a CANopen absolute encoder, one sample for each SYNC.
//
// It writes nothing but one PDO's settings. Zero and direction are applied in
// software, because a preset may wear the encoder's flash.
//
// The standard itself was not read. The objects are those of vendors' manuals.
package cia406

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
)

var (
	operating       = canopen.U16(0x6000, 0)
	scaledPerTurn   = canopen.U32(0x6001, 0)
	scaledRange     = canopen.U32(0x6002, 0)
	position        = canopen.U32(0x6004, 0)
	physicalPerTurn = canopen.U32(0x6501, 0)
	physicalTurns   = canopen.U16(0x6502, 0)
)

const scalingOn = 1 << 2 // in the operating parameters

// Encoder implements counter.Device.
type Encoder struct {
	node  *canopen.Client
	pdo   canopen.TPDO
	name  string
	scale counter.Scale
}

// New identifies the encoder on bus, and changes nothing in it. Start will
// take over pdo.
func New(bus can.Bus, node int, pdo canopen.TPDO, counters *diag.Counters) (*Encoder, error) {
	e := &Encoder{node: canopen.New(bus, node, counters), pdo: pdo}
	var err error
	e.name, err = e.node.Identify(406)
	if err != nil {
		return nil, err
	}
	e.scale, err = e.readScale()
	if err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Encoder) readScale() (counter.Scale, error) {
	flags, err := e.node.Read(operating)
	if err != nil {
		return counter.Scale{}, err
	}
	scaled, objects := flags&scalingOn != 0, []canopen.Object{physicalPerTurn, physicalTurns}
	if scaled {
		objects = []canopen.Object{scaledPerTurn, scaledRange}
	}
	var values [2]uint32
	for i, o := range objects {
		values[i], err = e.node.Read(o)
		if err != nil {
			return counter.Scale{}, err
		}
	}
	total := uint64(values[1])
	if !scaled {
		total = min(uint64(values[0])*max(total, 1), 1<<32)
	} else if total == 0 {
		total = 1 << 32 // which the object cannot hold
	}
	if values[0] < 4 || total < 4 {
		return counter.Scale{}, fmt.Errorf("the encoder reports %d counts a turn in a range of %d: correct objects %v and %v",
			values[0], total, objects[0], objects[1])
	}
	return counter.Scale{PerTurn: int64(values[0]), Modulus: int64(total), Absolute: true}, nil
}

// Name identifies the encoder.
func (e *Encoder) Name() string { return e.name }

// Scale describes the counts.
func (e *Encoder) Scale() counter.Scale { return e.scale }

// Peek reads the position by SDO, which needs no Start.
func (e *Encoder) Peek() (counter.Sample, error) {
	asked := time.Now()
	count, err := e.node.Read(position)
	return counter.Sample{Count: int64(count), Earliest: asked, Latest: time.Now()}, err
}

// Start maps the position to the PDO and makes the node operational.
func (e *Encoder) Start() error {
	if err := e.node.Pause(); err != nil {
		return err
	}
	if err := e.node.MapOnSync(e.pdo, position); err != nil {
		return err
	}
	e.node.Rebooted()
	return e.node.Start()
}

// Read takes one sample.
func (e *Encoder) Read() (counter.Sample, error) {
	s, err := e.node.Sync(e.pdo, counter.ReplyTimeout)
	switch {
	case e.node.Rebooted():
		return counter.Sample{}, errors.New("the encoder has restarted (check its power supply)")
	case errors.Is(err, os.ErrDeadlineExceeded), errors.Is(err, can.ErrCongested):
		// A SYNC that could not be sent is stale, and is not sent again.
		return counter.Sample{}, fmt.Errorf("%w to SYNC: %w", counter.ErrMissed, err)
	case err != nil:
		return counter.Sample{}, err
	case len(s.Data) < 4:
		return counter.Sample{}, fmt.Errorf("%w: a PDO of %d bytes", counter.ErrMissed, len(s.Data))
	}
	return counter.Sample{Count: int64(binary.LittleEndian.Uint32(s.Data)), Earliest: s.Earliest, Latest: s.Latest}, nil
}

// Close releases the bus.
func (e *Encoder) Close() error { return e.node.Close() }
