package main

import "fmt"

// avx2 is the machine on amd64. R14 and R15 are free in the stack-based ABI.
type avx2 struct{ listing }

func (*avx2) reg(r reg) string {
	return [...]string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}[r]
}

func (m *avx2) address(a address) string { return fmt.Sprintf("%d(%s)", a.offset, m.reg(a.base)) }

func (m *avx2) argument(dst reg, name string) { m.emit("MOVQ %s+%d(FP), %s", name, 8*dst, m.reg(dst)) }

func (m *avx2) end() {
	m.emit("VZEROUPPER")
	m.emit("RET")
}

func (m *avx2) copyReg(dst, src reg) { m.emit("MOVQ %s, %s", m.reg(src), m.reg(dst)) }

func (m *avx2) advance(r reg, by int) { m.emit("ADDQ $%d, %s", by, m.reg(r)) }

func (m *avx2) index(dst, base, i reg, log2Size int) {
	if log2Size <= 3 {
		m.emit("LEAQ (%s)(%s*%d), %s", m.reg(base), m.reg(i), 1<<log2Size, m.reg(dst))
		return
	}
	// Addresses scale by eight at most, so the rest is a shift, through dst.
	if dst == base {
		panic("gen: a large index needs a destination other than its base")
	}
	if dst != i {
		m.copyReg(dst, i)
	}
	m.emit("SHLQ $%d, %s", log2Size, m.reg(dst))
	m.emit("ADDQ %s, %s", m.reg(base), m.reg(dst))
}

func (m *avx2) field(dst, src reg, from, width int) {
	m.copyReg(dst, src)
	m.emit("SHRQ $%d, %s", from, m.reg(dst))
	m.emit("ANDQ $%#x, %s", 1<<width-1, m.reg(dst))
}

func (m *avx2) loadInt32(dst reg, from address) {
	m.emit("MOVLQSX %s, %s", m.address(from), m.reg(dst))
}

func (m *avx2) repeat(count reg, body func()) {
	label := m.label()
	body()
	m.emit("DECQ %s", m.reg(count))
	m.emit("JNZ %s", label)
}

func (m *avx2) load(dst vector, from address) { m.emit("VMOVUPS %s, Y%d", m.address(from), dst) }

func (m *avx2) prefetch(from address) { m.emit("PREFETCHT0 %s", m.address(from)) }

func (m *avx2) loadHalves(dst vector, low, high address) {
	m.emit("VMOVUPS %s, X%d", m.address(low), dst)
	m.emit("VINSERTF128 $1, %s, Y%d, Y%d", m.address(high), dst, dst)
}

func (m *avx2) broadcast(dst vector, from address) {
	m.emit("VBROADCASTSS %s, Y%d", m.address(from), dst)
}

func (m *avx2) store(to address, src vector) { m.emit("VMOVUPS Y%d, %s", src, m.address(to)) }

func (m *avx2) move(dst, src vector) { m.emit("VMOVAPS Y%d, Y%d", src, dst) }

func (m *avx2) do(o op, dst, a, b vector) { m.operate(o, dst, a, fmt.Sprintf("Y%d", b)) }

func (m *avx2) doLoaded(o op, dst, a vector, b address, _ vector) { m.operate(o, dst, a, m.address(b)) }

func (m *avx2) operate(o op, dst, a vector, b string) {
	name := [...]string{
		add: "VADDPS", sub: "VSUBPS", mul: "VMULPS", mulAdd: "VFMADD231PS", mulSub: "VFNMADD231PS",
		addPairs: "VHADDPS", zipLow: "VUNPCKLPS", zipHigh: "VUNPCKHPS", joinLow: "VUNPCKLPD", joinHigh: "VUNPCKHPD",
		exclusive: "VXORPS", divide: "VDIVPS", least: "VMINPS", most: "VMAXPS", addInts: "VPADDD", subWords: "VPSUBSW",
		scaleAdd: "VFMADD213PS",
	}[o]
	m.emit("%s %s, Y%d, Y%d", name, b, a, dst)
}

func (m *avx2) shift(s shift, dst, src vector, bits int) {
	name := [...]string{left: "VPSLLD", right: "VPSRLD", rightSigned: "VPSRAD"}[s]
	m.emit("%s $%d, Y%d, Y%d", name, bits, src, dst)
}

func (m *avx2) apply(u unary, dst, src vector) {
	name := [...]string{intToFloat: "VCVTDQ2PS", truncate: "VCVTTPS2DQ", root: "VSQRTPS", swapPairs: "VPERMILPS $0xb1,"}[u]
	m.emit("%s Y%d, Y%d", name, src, dst)
}

func (m *avx2) halves(dst, a, b vector, half int) {
	m.emit("VPERM2F128 $%#x, Y%d, Y%d, Y%d", 0x20+0x11*half, b, a, dst)
}
