//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

const vectorName = "neon"

var vectorised = cpu.ARM64.HasASIMD

//go:noescape
func addVector(sums *Row, ranges *float32, rows int, fan *Fan, views *View, count int, tables *float32, stride int, cycles, bias float32)
