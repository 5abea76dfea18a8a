package main

import "fmt"

// neon is the machine on arm64. Vector v is the registers V(2v) and V(2v+1).
// Go's assembler lacks most vector float instructions, so arithmetic is written
// as words, with the instruction in Arm's own syntax beside each.
type neon struct{ listing }

func (*neon) address(a address) string { return fmt.Sprintf("%d(R%d)", a.offset, a.base) }

func (m *neon) argument(dst reg, name string) { m.emit("MOVD %s+%d(FP), R%d", name, 8*dst, dst) }

func (m *neon) end() { m.emit("RET") }

func (m *neon) copyReg(dst, src reg) { m.emit("MOVD R%d, R%d", src, dst) }

func (m *neon) advance(r reg, by int) { m.emit("ADD $%d, R%d", by, r) }

func (m *neon) index(dst, base, i reg, log2Size int) {
	m.emit("ADD R%d<<%d, R%d, R%d", i, log2Size, base, dst)
}

func (m *neon) field(dst, src reg, from, width int) {
	m.emit("UBFX $%d, R%d, $%d, R%d", from, src, width, dst)
}

func (m *neon) loadInt32(dst reg, from address) { m.emit("MOVW %s, R%d", m.address(from), dst) }

func (m *neon) repeat(count reg, body func()) {
	label := m.label()
	body()
	m.emit("SUBS $1, R%d", count)
	m.emit("BNE %s", label)
}

func (m *neon) load(dst vector, from address) {
	m.emit("FLDPQ %s, (F%d, F%d)", m.address(from), 2*dst, 2*dst+1)
}

func (m *neon) prefetch(from address) { m.emit("PRFM %s, PLDL1KEEP", m.address(from)) }

func (m *neon) loadHalves(dst vector, low, high address) {
	m.emit("FMOVQ %s, F%d", m.address(low), 2*dst)
	m.emit("FMOVQ %s, F%d", m.address(high), 2*dst+1)
}

func (m *neon) broadcast(dst vector, from address) {
	m.emit("FMOVS %s, F%d", m.address(from), 2*dst)
	m.emit("VDUP V%d.S[0], V%d.S4", 2*dst, 2*dst+1)
	m.emit("VDUP V%d.S[0], V%d.S4", 2*dst, 2*dst)
}

func (m *neon) store(to address, src vector) {
	m.emit("FSTPQ (F%d, F%d), %s", 2*src, 2*src+1, m.address(to))
}

func (m *neon) move(dst, src vector) {
	for half := range vector(2) {
		m.emit("VMOV V%d.B16, V%d.B16", 2*src+half, 2*dst+half)
	}
}

// instruction is an encoding with its register fields at zero.
type instruction struct {
	name, lanes string
	word        uint32
}

func (m *neon) do(o op, dst, a, b vector) {
	if o == scaleAdd { // NEON's fused form can only overwrite the addend
		m.do(mul, dst, dst, a)
		m.do(add, dst, dst, b)
		return
	}
	in := [...]instruction{
		add:       {"fadd", "4s", 0x4e20d400},
		sub:       {"fsub", "4s", 0x4ea0d400},
		mul:       {"fmul", "4s", 0x6e20dc00},
		mulAdd:    {"fmla", "4s", 0x4e20cc00},
		mulSub:    {"fmls", "4s", 0x4ea0cc00},
		addPairs:  {"faddp", "4s", 0x6e20d400},
		zipLow:    {"zip1", "4s", 0x4e803800},
		zipHigh:   {"zip2", "4s", 0x4e807800},
		joinLow:   {"zip1", "2d", 0x4ec03800},
		joinHigh:  {"zip2", "2d", 0x4ec07800},
		exclusive: {"eor", "16b", 0x6e201c00},
		divide:    {"fdiv", "4s", 0x6e20fc00},
		addInts:   {"add", "4s", 0x4ea08400},
		subWords:  {"sqsub", "8h", 0x4e602c00},
		least:     {"fminnm", "4s", 0x4ea0c400},
		most:      {"fmaxnm", "4s", 0x4e20c400},
	}[o]
	for half := range vector(2) {
		m.word(in, uint32(2*b+half)<<16, 2*dst+half, 2*a+half, fmt.Sprintf(", v%d.%s", 2*b+half, in.lanes))
	}
}

func (m *neon) shift(s shift, dst, src vector, bits int) {
	in := [...]instruction{left: {"shl", "4s", 0x4f005400}, right: {"ushr", "4s", 0x6f000400}, rightSigned: {"sshr", "4s", 0x4f000400}}[s]
	immediate := 64 - bits
	if s == left {
		immediate = 32 + bits
	}
	for half := range vector(2) {
		m.word(in, uint32(immediate)<<16, 2*dst+half, 2*src+half, fmt.Sprintf(", #%d", bits))
	}
}

func (m *neon) apply(u unary, dst, src vector) {
	in := [...]instruction{
		intToFloat: {"scvtf", "4s", 0x4e21d800},
		truncate:   {"fcvtzs", "4s", 0x4ea1b800},
		root:       {"fsqrt", "4s", 0x6ea1f800},
		swapPairs:  {"rev64", "4s", 0x4ea00800},
	}[u]
	for half := range vector(2) {
		m.word(in, 0, 2*dst+half, 2*src+half, "")
	}
}

func (m *neon) doLoaded(o op, dst, a vector, b address, spare vector) {
	m.load(spare, b)
	m.do(o, dst, a, spare)
}

func (m *neon) halves(dst, a, b vector, half int) {
	m.emit("VMOV V%d.B16, V%d.B16", 2*a+vector(half), 2*dst)
	m.emit("VMOV V%d.B16, V%d.B16", 2*b+vector(half), 2*dst+1)
}

// word emits an instruction from register n to register d. Any third operand is
// given both encoded and as text.
func (m *neon) word(in instruction, third uint32, d, n vector, text string) {
	m.emit("WORD $%#08x // %s v%d.%s, v%d.%s%s", in.word|third|uint32(n)<<5|uint32(d), in.name, d, in.lanes, n, in.lanes, text)
}
