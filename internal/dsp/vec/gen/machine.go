package main

import (
	"fmt"
	"strings"
)

// Sizes in bytes.
const (
	floatSize  = 4
	halfSize   = 16
	vectorSize = 32
	cellSize   = 64
	cellShift  = 6 // log2 of cellSize
	// ahead is how far a stream is prefetched. The processor's own prefetcher stops at the end of each page.
	ahead = 2048
)

// reg is one of fourteen integer registers.
type reg int

// vector is one of sixteen vector registers.
type vector int

// address is a register plus a constant.
type address struct {
	base   reg
	offset int
}

func (r reg) at(offset int) address { return address{r, offset} }

// op combines two vectors. Shuffles act on each half separately.
type op int

const (
	add op = iota
	sub
	mul
	mulAdd    // adds the product to the destination
	mulSub    // takes the product from the destination
	addPairs  // a0+a1 a2+a3 b0+b1 b2+b3
	zipLow    // a0 b0 a1 b1
	zipHigh   // a2 b2 a3 b3
	joinLow   // a0 a1 b0 b1
	joinHigh  // a2 a3 b2 b3
	exclusive // bitwise
	scaleAdd  // multiplies the destination by a, and adds b
	divide
	addInts
	subWords // of 16 bits, saturating
	least    // gives b if a is NaN
	most     // gives b if a is NaN
)

// unary changes one vector.
type unary int

const (
	intToFloat unary = iota
	truncate         // float to int
	root
	swapPairs // a1 a0 a3 a2
)

// shift moves the bits of each 32-bit lane.
type shift int

const (
	left shift = iota
	right
	rightSigned
)

// machine writes assembly for one architecture. Destinations come first.
type machine interface {
	begin(name, signature string, params int)
	argument(dst reg, name string)
	end()

	copyReg(dst, src reg)
	advance(r reg, by int)
	// index sets dst to base + i<<log2Size.
	index(dst, base, i reg, log2Size int)
	// field sets dst to the bits of src from the given one up, of which it keeps width, at most 31.
	field(dst, src reg, from, width int)
	loadInt32(dst reg, from address)
	// repeat runs body count times, at least once, and leaves count at zero.
	repeat(count reg, body func())

	load(dst vector, from address)
	// prefetch asks for a cache line, which need not exist.
	prefetch(from address)
	loadHalves(dst vector, low, high address)
	broadcast(dst vector, from address)
	store(to address, src vector)
	move(dst, src vector)
	do(o op, dst, a, b vector)
	// doLoaded is do with b in memory, which saves amd64 an instruction. It may overwrite spare.
	doLoaded(o op, dst, a vector, b address, spare vector)
	shift(s shift, dst, src vector, bits int)
	apply(u unary, dst, src vector)
	// halves sets dst, which must differ from a and b, to half 0 or 1 of a and then the same half of b.
	halves(dst, a, b vector, half int)
}

// listing collects the text of one assembly file.
type listing struct {
	strings.Builder
	labels int
}

func (l *listing) emit(format string, args ...any) { fmt.Fprintf(l, "\t"+format+"\n", args...) }

func (l *listing) begin(name, signature string, params int) {
	fmt.Fprintf(l, "\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", signature, name, 8*params)
	l.labels = 0
}

// label places a new label and returns its name.
func (l *listing) label() string {
	l.labels++
	name := fmt.Sprintf("loop%d", l.labels)
	fmt.Fprintf(l, "\n%s:\n", name)
	return name
}

// pair is a cell in registers: eight complex numbers.
type pair struct{ re, im vector }

// pairs returns the eight pairs that the vector registers make.
func pairs() (p [8]pair) {
	for i := range p {
		p[i] = pair{vector(2 * i), vector(2*i + 1)}
	}
	return p
}

func loadCell(m machine, dst pair, from address) {
	m.load(dst.re, from)
	m.load(dst.im, from.base.at(from.offset+vectorSize))
}

func storeCell(m machine, to address, src pair) {
	m.store(to, src.re)
	m.store(to.base.at(to.offset+vectorSize), src.im)
}

func broadcastComplex(m machine, dst pair, from address) {
	m.broadcast(dst.re, from)
	m.broadcast(dst.im, from.base.at(from.offset+floatSize))
}

// both applies an operation to the real parts and to the imaginary parts.
func both(m machine, o op, dst, a, b pair) {
	m.do(o, dst.re, a.re, b.re)
	m.do(o, dst.im, a.im, b.im)
}

// twice makes a real factor fit for both.
func twice(v vector) pair { return pair{v, v} }

// multiply sets dst, which must differ from a and b, to their complex product.
func multiply(m machine, dst, a, b pair) {
	both(m, mul, dst, a, twice(b.re))
	m.do(mulSub, dst.re, a.im, b.im)
	m.do(mulAdd, dst.im, a.re, b.im)
}

// addProduct adds the complex product of a and b to dst, which must differ from
// both.
func addProduct(m machine, dst, a, b pair) {
	both(m, mulAdd, dst, a, twice(b.re))
	m.do(mulSub, dst.re, a.im, b.im)
	m.do(mulAdd, dst.im, a.re, b.im)
}
