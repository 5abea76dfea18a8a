//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

const vectorName = "avx2"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addVector(sums *Row, ranges *float32, rows int, fan *Fan, views *View, count int, tables *float32, stride int, cycles, bias float32)
