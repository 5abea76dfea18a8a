package motion

import (
	"math"
	"time"

	"rosar/internal/sim/cannode"
)

// The states of a CiA 402 drive, as their statuswords with bit 9, remote, set.
const (
	switchOnDisabled = 0x240
	readyToSwitchOn  = 0x221
	switchedOn       = 0x233
	operationEnabled = 0x237
	quickStopActive  = 0x217
	faultReaction    = 0x21F
	faulted          = 0x208

	targetReached = 1 << 10
)

const (
	abortOption     cannode.Key = 0x6007_00
	controlword     cannode.Key = 0x6040_00
	statusword      cannode.Key = 0x6041_00
	quickStopOption cannode.Key = 0x605A_00
	operatingMode   cannode.Key = 0x6060_00
	accelerationKey cannode.Key = 0x6083_00
	decelerationKey cannode.Key = 0x6084_00
	quickRamp       cannode.Key = 0x6085_00
	targetVelocity  cannode.Key = 0x60FF_00
)

// cia402 is a stepper drive, node 1, with profile velocity mode.
// With its factory settings it keeps turning when the host dies.
type cia402 struct {
	*Device
	node *cannode.Node

	speedUnits, positionUnits float64 // in a turn a second, and in a turn
	state                     uint32
	errorCode                 uint16
}

func newCiA402(d *Device, link string) error {
	node, _, err := d.joinBus(link, 1, 0x0004_0192)
	if err != nil {
		return err
	}
	m := cia402On(d, node)
	d.faults["drive-fault"] = momentary(func() {
		node.Store(controlword, node.Value(controlword)|0x80) // so that writing 0x80 is no edge
		m.fail(0x2310)
	})
	d.every(nodeTick, func(time.Time) { m.steer() })
	return nil
}

func cia402On(d *Device, node *cannode.Node) *cia402 {
	m := &cia402{Device: d, node: node, speedUnits: 60_000, positionUnits: 3600, state: switchOnDisabled}
	if d.opts.Bare {
		m.speedUnits, m.positionUnits = 51200, 51200
	}
	m.define()
	node.OnReset = func() { m.enter(switchOnDisabled) }
	node.OnHostLost = m.hostLost
	return m
}

func (m *cia402) define() {
	define := m.node.Define
	setting := func(key cannode.Key, size int, initial uint32) {
		define(key, cannode.Object{Size: size, Default: initial, Writable: true, Write: func(v uint32) cannode.Abort {
			m.node.Store(key, v)
			m.steer()
			return 0
		}})
	}
	define(controlword, cannode.Object{Size: 2, Writable: true, Write: m.control})
	define(statusword, cannode.Object{Size: 2, Read: m.status})
	setting(quickStopOption, 2, 2)
	setting(operatingMode, 1, 0)
	define(0x6061_00, cannode.Object{Size: 1, Read: func() uint32 { return m.node.Value(operatingMode) }})
	define(0x6064_00, cannode.Object{Size: 4, Read: func() uint32 {
		angle, _ := m.shaft()
		return uint32(int64(math.Round(m.opts.turns(angle) * m.positionUnits)))
	}})
	define(0x606C_00, cannode.Object{Size: 4, Read: func() uint32 { return uint32(m.velocity()) }})
	for _, ramp := range []cannode.Key{accelerationKey, decelerationKey, quickRamp} {
		setting(ramp, 4, uint32(m.speedUnits/10))
	}
	setting(targetVelocity, 4, 0)
	define(0x6502_00, cannode.Object{Size: 4, Default: 1 << 2})
	if !m.opts.Bare {
		setting(abortOption, 2, 0)
		define(0x603F_00, cannode.Object{Size: 2, Read: func() uint32 { return uint32(m.errorCode) }})
		define(0x60A9_00, cannode.Object{Size: 4, Default: 0xFDB44700}) // 0.001 RPM
	}
	m.node.DefinePDO(cannode.PDO{Number: 1, Type: 255, Objects: []cannode.Key{controlword}})
	m.node.DefinePDO(cannode.PDO{Number: 1, Transmit: true, Type: 255, OnChange: true, Objects: []cannode.Key{statusword}})
}

// shaft returns the "actual" values of 0x6064 and 0x606C, which only a drive with a sensor measures.
func (m *cia402) shaft() (angle, speed float64) {
	now := time.Now()
	if m.opts.ClosedLoop {
		return m.plate.Angle(now), m.plate.Speed(now)
	}
	return m.plate.Commanded(now)
}

func (m *cia402) velocity() int32 {
	_, speed := m.shaft()
	return int32(math.Round(m.opts.turns(speed) * m.speedUnits))
}

func (m *cia402) status() uint32 {
	if m.state == operationEnabled && uint32(m.velocity()) == m.node.Value(targetVelocity) {
		return m.state | targetReached
	}
	return m.state
}

func (m *cia402) control(word uint32) cannode.Abort {
	rising := word &^ m.node.Value(controlword)
	m.node.Store(controlword, word)
	next, powered := m.state, m.state == switchedOn || m.state == operationEnabled
	switch {
	case m.state == faulted && rising&0x80 != 0:
		next, m.errorCode = switchOnDisabled, 0
		m.node.Emergency(0)
	case m.state == faulted || m.state == faultReaction || word&0x80 != 0:
	case word&0x02 == 0:
		next = switchOnDisabled
	case m.state == quickStopActive:
	case word&0x04 == 0:
		next = m.afterQuickStop()
	case word&0x01 == 0:
		next = readyToSwitchOn
	case m.state == switchOnDisabled:
	case word&0x08 == 0 || !powered:
		next = switchedOn
	case m.node.Value(operatingMode) != 0: // Some drives do not enable without a mode.
		next = operationEnabled
	}
	m.enter(next)
	return 0
}

func (m *cia402) afterQuickStop() uint32 {
	if m.state == operationEnabled && m.node.Value(quickStopOption) != 0 {
		return quickStopActive
	}
	return switchOnDisabled
}

func (m *cia402) hostLost() {
	if m.state != operationEnabled {
		return
	}
	switch m.node.Value(abortOption) {
	case 1:
		m.fail(0x8130)
	case 2:
		m.enter(switchOnDisabled)
	case 3:
		m.enter(m.afterQuickStop())
	}
}

func (m *cia402) fail(code uint16) {
	m.errorCode = code
	m.node.Emergency(code)
	if m.state == operationEnabled || m.state == quickStopActive {
		m.enter(faultReaction)
	} else {
		m.enter(faulted) // There is no power to brake with.
	}
}

func (m *cia402) enter(state uint32) {
	m.state = state
	m.steer()
}

// steer gives the plate the command that the state and the settings imply.
func (m *cia402) steer() {
	radians := 1 / (m.opts.turns(1) * m.speedUnits)
	drive := func(target int32, ramp cannode.Key) {
		m.plate.Drive(float64(target)*radians, float64(m.node.Value(ramp))*math.Abs(radians))
	}
	_, speed := m.plate.Commanded(time.Now())
	switch braking := m.state == quickStopActive || m.state == faultReaction; {
	case braking && speed != 0:
		drive(0, quickRamp)
	case m.state == quickStopActive:
		m.enter(switchOnDisabled)
	case m.state == faultReaction:
		m.enter(faulted)
	case m.state != operationEnabled:
		m.plate.Coast()
	case m.node.Value(operatingMode) != 3 || m.node.Value(controlword)&0x100 != 0:
		drive(0, decelerationKey)
	default:
		target, ramp := int32(m.node.Value(targetVelocity)), accelerationKey
		if (float64(target)*radians-speed)*speed < 0 {
			ramp = decelerationKey
		}
		drive(target, ramp)
	}
}
