package echo

import (
	"math"

	"golang.org/x/sys/cpu"
)

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// constants are the kernel's, each in every lane. The assembly names them in this order.
var constants = func() (table [17][ClusterSize]float32) {
	for i, c := range [len(table)]float32{
		Nearest * Nearest, gainSteps, steerSteps, 1, 1.0 / 2, 1.0 / 6, 2.0 / 3, math.Pi,
		-1.0 / 5040, 1.0 / 120, -1.0 / 6, // Taylor's series of the sine
		1.0 / 40320, -1.0 / 720, 1.0 / 24, -1.0 / 2, // and of the cosine
		0, 2 * steerSteps,
	} {
		for lane := range table[i] {
			table[i][lane] = c
		}
	}
	return table
}()

//go:noescape
func spreadAVX2(grid *bin, gain *float32, steer *[2]bin, j *job, clusters *Cluster, count int, constants *[ClusterSize]float32)

func spread(grid []bin, a *Array, j *job, clusters []Cluster) {
	if !accelerated {
		spreadGo(grid, a, j, clusters)
		return
	}
	spreadAVX2(&grid[0], &a.gain[0], &a.steer[0], j, &clusters[0], len(clusters), &constants[0])
}
