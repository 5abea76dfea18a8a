package motion

import (
	"errors"
	"os"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/sim/cannode"
)

const (
	nodeTick = 20 * time.Millisecond
	// queueFull is how long the fault enobufs lasts.
	queueFull = 100 * time.Millisecond
)

// adapter is an SLCAN adapter with one node on a bus at 500 kbit/s. Like
// Lawicel's it answers commands with CR or BEL, and like CANable's it does not
// acknowledge frames, and takes a bare CR for its last command again
// (slcan_parse_str in normaldotcom/canable-fw reads its buffer whatever the length).
type adapter struct {
	line *line
	node *cannode.Node

	last            []byte // command
	open, rightRate bool
	busOff          bool // until the channel is opened again
	noAck           bool
	fullUntil       time.Time
}

// joinBus gives the device a CANopen node behind link. The line is nil on SocketCAN.
func (d *Device) joinBus(link string, id int, deviceType uint32) (*cannode.Node, *line, error) {
	var node *cannode.Node
	var err error
	a := new(adapter)
	if d.opts.SocketCAN {
		node, err = d.joinInterface(link, id, deviceType)
	} else {
		node = cannode.New(id, deviceType, a.forward)
		a.node = node
		a.line, err = d.openLine(link, 0, commands(a.command))
		d.faults["no-ack"] = flag(&a.noAck)
		d.faults["enobufs"] = momentary(func() { a.fullUntil = time.Now().Add(queueFull) })
		d.faults["bus-off"] = momentary(func() {
			a.busOff = true
			a.line.send([]byte("sb256256\r"))
		})
	}
	if err != nil {
		return nil, nil, err
	}
	if d.opts.Guarded {
		node.UseGuarding()
	}
	d.faults["reboot"] = momentary(node.Reset)
	d.supervise(node.Tick)
	return node, a.line, nil
}

func (d *Device) joinInterface(name string, id int, deviceType uint32) (*cannode.Node, error) {
	bus, err := can.Open(can.Options{Port: name}, new(diag.Counters))
	if err != nil {
		return nil, err
	}
	d.port = bus
	node := cannode.New(id, deviceType, func(f can.Frame) { _ = bus.Send(f) }) // A full queue loses it.
	d.running.Go(func() {
		for {
			r, err := bus.Receive(time.Now().Add(time.Hour))
			if errors.Is(err, os.ErrClosed) {
				return
			}
			if err == nil && !r.Echo {
				d.run(func(time.Time) { node.Receive(r.Frame, r.Time) })
			}
		}
	})
	return node, nil
}

func (a *adapter) connected() bool { return a.open && a.rightRate && !a.busOff && !a.noAck }

// forward passes the node's frame to the host.
func (a *adapter) forward(f can.Frame) {
	if a.connected() {
		a.line.send(can.AppendSLCAN(nil, f))
	}
}

func (a *adapter) command(text []byte, now time.Time) {
	if len(text) > 0 {
		a.last = append(a.last[:0], text...)
	}
	text = a.last
	reply := "\r"
	switch f, isFrame := can.ParseSLCAN(text); {
	case isFrame && a.connected() && now.After(a.fullUntil):
		a.node.Receive(f, now)
		return
	case len(text) == 0:
	case string(text) == "O" && !a.open:
		a.open, a.busOff = true, false
	case string(text) == "C" && a.open:
		a.open = false
	case len(text) == 2 && text[0] == 'S' && !a.open:
		a.rightRate = text[1] == '6'
	default:
		reply = "\a"
	}
	a.line.send([]byte(reply))
}
