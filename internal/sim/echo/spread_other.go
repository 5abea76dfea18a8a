//go:build !amd64

package echo

func spread(grid []bin, a *Array, j *job, clusters []Cluster) { spreadGo(grid, a, j, clusters) }
