package cannode

import (
	"time"

	"rosar/internal/link/can"
)

// NMT states, as a heartbeat gives them.
const (
	stopped        = 0x04
	operational    = 0x05
	preOperational = 0x7F
)

const (
	guardTime         Key = 0x100C_00
	lifeTimeFactor    Key = 0x100D_00
	heartbeatConsumer Key = 0x1016_01
	heartbeatPeriod   Key = 0x1017_00
	errorBehaviour    Key = 0x1029_01
)

// Node is one device on a bus. It is not safe for concurrent use.
type Node struct {
	// OnReset, if set, runs when the device restarts.
	OnReset func()
	// OnHostLost, if set, runs when the watched heartbeat is overdue.
	OnHostLost func()

	id      uint32
	send    func(can.Frame)
	objects map[Key]*Object
	pdos    []*pdo
	state   byte

	arrival   time.Time // of the frame being handled, or of the tick
	hostHeard time.Time // zero until the first heartbeat or guard request has armed the watch
	toggle    byte      // of the next answer to a guard request
	beaten    time.Time
}

// New returns a pre-operational node with the objects that every device has.
// It gives its frames to send.
func New(id int, deviceType uint32, send func(can.Frame)) *Node {
	n := &Node{id: uint32(id), send: send, objects: map[Key]*Object{}, state: preOperational}
	n.Define(0x1000_00, Object{Size: 4, Default: deviceType})
	n.Define(0x1001_00, Object{Size: 1})
	n.Define(0x1016_00, Object{Size: 1, Default: 1})
	n.Define(heartbeatConsumer, Object{Size: 4, Writable: true, Write: n.disarm})
	n.Define(heartbeatPeriod, Object{Size: 2, Writable: true})
	n.Define(0x1018_00, Object{Size: 1, Default: 2})
	n.Define(0x1018_01, Object{Size: 4}) // no vendor
	n.Define(0x1018_02, Object{Size: 4, Default: deviceType & 0xFFFF})
	n.Define(0x1029_00, Object{Size: 1, Default: 1})
	n.Define(errorBehaviour, Object{Size: 1, Writable: true})
	return n
}

// UseGuarding replaces the heartbeat consumer with node guarding, as in older drives.
func (n *Node) UseGuarding() {
	delete(n.objects, 0x1016_00)
	delete(n.objects, heartbeatConsumer)
	n.Define(guardTime, Object{Size: 2, Writable: true, Write: n.disarm})
	n.Define(lifeTimeFactor, Object{Size: 1, Writable: true, Write: n.disarm})
}

func (n *Node) disarm(uint32) Abort {
	n.hostHeard = time.Time{}
	return 0
}

// lifeTime returns how long the host may be silent, or 0 if it is not watched.
func (n *Node) lifeTime() time.Duration {
	return time.Duration(n.Value(heartbeatConsumer)&0xFFFF+n.Value(guardTime)*n.Value(lifeTimeFactor)) * time.Millisecond
}

// Reset restarts the device: all settings are lost, and it sends boot-up.
func (n *Node) Reset() { n.reset(true) }

func (n *Node) reset(application bool) {
	for key, o := range n.objects {
		if application || key < 0x2000_00 {
			o.value = o.Default
		}
	}
	n.state, n.hostHeard = preOperational, time.Time{}
	if application && n.OnReset != nil {
		n.OnReset()
	}
	n.send(can.NewFrame(0x700+n.id, 0))
}

// Emergency sends an EMCY message, unless the node is stopped.
func (n *Node) Emergency(code uint16) {
	if n.state != stopped {
		n.send(can.NewFrame(0x80+n.id, byte(code), byte(code>>8), byte(min(code, 1)), 0, 0, 0, 0, 0))
	}
}

// Now returns the time that Receive or Tick was last given. A sensor that
// latches its value then does not depend on when the emulator got to run.
func (n *Node) Now() time.Time { return n.arrival }

// Receive handles a frame from the bus.
func (n *Node) Receive(f can.Frame, now time.Time) {
	n.arrival = now
	watched := n.Value(heartbeatConsumer)
	switch {
	case f.IsRemote && f.ID == 0x700+n.id && n.objects[guardTime] != nil && n.Value(heartbeatPeriod) == 0:
		n.send(can.NewFrame(f.ID, n.state|n.toggle))
		n.hostHeard, n.toggle = now, n.toggle^0x80
	case f.IsExtended || f.IsRemote:
	case f.ID == 0 && f.Length == 2 && (f.Data[1] == 0 || uint32(f.Data[1]) == n.id):
		n.manage(f.Data[0])
	case f.ID == 0x700+watched>>16&0x7F && f.Length == 1 && uint16(watched) != 0:
		n.hostHeard = now
	case f.ID == 0x600+n.id && f.Length == 8 && n.state != stopped:
		n.serveSDO(f.Data)
	case n.state == operational:
		for _, p := range n.pdos {
			p.receive(f)
		}
	}
}

func (n *Node) manage(command byte) {
	switch command {
	case 0x01:
		n.state = operational
	case 0x02:
		n.state = stopped
	case 0x80:
		n.state = preOperational
	case 0x81, 0x82:
		n.reset(command == 0x81)
	}
}

// Tick runs the node's timers. Call it every few milliseconds. The node could
// not listen for away of the time since the last call, which is no silence of the host's.
func (n *Node) Tick(now time.Time, away time.Duration) {
	n.arrival = now
	if !n.hostHeard.IsZero() && now.Sub(n.hostHeard) > away {
		n.hostHeard = n.hostHeard.Add(away)
	}
	if life := n.lifeTime(); life > 0 && !n.hostHeard.IsZero() && now.Sub(n.hostHeard) > life {
		n.hostHeard = time.Time{}
		n.Emergency(0x8130)
		switch behaviour := n.Value(errorBehaviour); {
		case behaviour == 0 && n.state == operational:
			n.state = preOperational
		case behaviour == 2:
			n.state = stopped
		}
		if n.OnHostLost != nil {
			n.OnHostLost()
		}
	}
	if period := time.Duration(n.Value(heartbeatPeriod)) * time.Millisecond; period > 0 && now.Sub(n.beaten) >= period {
		n.beaten = now
		n.send(can.NewFrame(0x700+n.id, n.state))
	}
	if n.state == operational {
		for _, p := range n.pdos {
			p.tick(now)
		}
	}
}
