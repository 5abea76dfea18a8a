package cannode

import (
	"bytes"
	"time"

	"rosar/internal/link/can"
)

const (
	pdoOff     = 1 << 31
	noRemote   = 1 << 30
	maxEntries = 4
	lastSync   = 240 // transmission types up to this one count SYNCs

	// Subindices of a communication record.
	subID, subType, subInhibit, subTimer = 1, 2, 3, 5
)

// PDO gives a PDO's settings after a reset.
type PDO struct {
	Number   int // 1 to 4
	Transmit bool
	Type     uint32 // 1 to 240: on every so many SYNCs; 254, 255: by timer
	OnChange bool   // types 254 and 255 also send when the content changes
	Objects  []Key  // must be defined
}

type pdo struct {
	PDO
	node            *Node
	record, mapping Key
	syncs           uint32
	sent            time.Time
	content         []byte
}

// DefinePDO adds a PDO's communication and mapping records.
func (n *Node) DefinePDO(settings PDO) {
	p := &pdo{PDO: settings, node: n, record: Key(0x1400+settings.Number-1) << 8}
	id := 0x100 + 0x100*uint32(p.Number) + n.id
	if p.Transmit {
		p.record, id = p.record+0x400_00, id-0x80|noRemote
	}
	p.mapping = p.record + 0x200_00
	n.pdos = append(n.pdos, p)

	n.Define(p.record, Object{Size: 1, Default: subTimer})
	n.Define(p.record+subID, Object{Size: 4, Default: id, Writable: true, Write: p.checkID})
	n.Define(p.record+subType, Object{Size: 1, Default: p.Type, Writable: true})
	n.Define(p.record+subInhibit, Object{Size: 2, Writable: true})
	n.Define(p.record+subTimer, Object{Size: 2, Writable: true})
	n.Define(p.mapping, Object{Size: 1, Default: uint32(len(p.Objects)), Writable: true, Write: p.checkCount})
	for i := range maxEntries {
		entry := Object{Size: 4, Writable: true, Write: p.checkEntry}
		if i < len(p.Objects) {
			entry.Default = uint32(p.Objects[i])<<8 | uint32(8*n.objects[p.Objects[i]].Size)
		}
		n.Define(p.mapping+Key(i+1), entry)
	}
}

func (p *pdo) on() bool { return p.node.Value(p.record+subID)&pdoOff == 0 }

func (p *pdo) checkID(id uint32) Abort {
	old := p.node.Value(p.record + subID)
	if old&^id&noRemote != 0 || p.on() && id&pdoOff == 0 && id != old {
		return BadValue
	}
	return 0
}

func (p *pdo) checkEntry(entry uint32) Abort {
	if p.on() || p.node.Value(p.mapping) != 0 {
		return unsupported
	}
	if entry != 0 && p.mapped(entry) == nil {
		return notMappable
	}
	return 0
}

// mapped returns the object that an entry names, if it may be mapped so.
func (p *pdo) mapped(entry uint32) *Object {
	o := p.node.objects[Key(entry>>8)]
	if o == nil || entry>>16 < 0x2000 || int(entry&0xFF) != 8*o.Size || !p.Transmit && !o.Writable {
		return nil
	}
	return o
}

func (p *pdo) checkCount(count uint32) Abort {
	if p.on() {
		return unsupported
	}
	size := 0
	for i := range min(count, maxEntries) {
		o := p.mapped(p.node.Value(p.mapping + Key(i+1)))
		if o == nil {
			return notMappable
		}
		size += o.Size
	}
	if count > maxEntries || size > 8 {
		return pdoTooLong
	}
	return 0
}

func (p *pdo) keys() (keys []Key) {
	for i := range p.node.Value(p.mapping) {
		keys = append(keys, Key(p.node.Value(p.mapping+Key(i+1))>>8))
	}
	return keys
}

func (p *pdo) id() uint32 { return p.node.Value(p.record+subID) & 0x7FF }

func (p *pdo) pack() (data []byte) {
	for _, key := range p.keys() {
		data = p.node.appendValue(data, key)
	}
	return data
}

func (p *pdo) receive(f can.Frame) {
	switch every := p.node.Value(p.record + subType); {
	case !p.on():
	case p.Transmit && f.ID == 0x080 && every <= lastSync:
		p.syncs++
		if p.syncs >= every {
			p.syncs = 0
			p.node.send(can.NewFrame(p.id(), p.pack()...))
		}
	case !p.Transmit && f.ID == p.id():
		data := f.Data[:f.Length]
		if len(data) < len(p.pack()) {
			p.node.Emergency(0x8210)
			return
		}
		for _, key := range p.keys() {
			o := p.node.objects[key]
			p.node.write(o, data[:o.Size])
			data = data[o.Size:]
		}
	}
}

func (p *pdo) tick(now time.Time) {
	timer := time.Duration(p.node.Value(p.record+subTimer)) * time.Millisecond
	if !p.Transmit || !p.on() || p.node.Value(p.record+subType) <= lastSync || timer == 0 && !p.OnChange {
		return
	}
	if data := p.pack(); timer > 0 && now.Sub(p.sent) >= timer || p.OnChange && !bytes.Equal(data, p.content) {
		p.sent, p.content = now, data
		p.node.send(can.NewFrame(p.id(), data...))
	}
}
