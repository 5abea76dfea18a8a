// Package vec holds the vector kernels of imaging.
//
// Data are kept in a [Cell]: eight complex numbers that belong to eight
// independent problems, such as eight transforms. Arithmetic then never crosses
// lanes, and [Transpose] changes which index the lanes run along.
//
// Each kernel has a portable twin in Go, and assembly for AVX2 with FMA and for
// NEON, which the program in gen writes from one description. The choice is
// made at run time; GODEBUG=cpu.avx2=off or cpu.asimd=off selects the twins.
//
// Kernels panic on slices that are too short. The assembly does not check the
// values in index tables, so callers must keep those in range; the twins do.
package vec

//go:generate go run ./gen
