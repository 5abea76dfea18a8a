package mapping

import "rosar/internal/param"

// The bounds of [Options.Size], in cells.
const (
	MinSize = 256
	MaxSize = 4096
)

// Options bound the fused map.
type Options struct {
	// Size is the most cells along a side.
	Size int
	// Keep says that no ground may be forgotten. A map that outgrows Size then ends, and another begins.
	Keep bool
}

// liveSize makes a window of 41 m at 4 cm, and a message of 1 MB.
const liveSize = 1024

// DefaultOptions returns those of a live rover.
func DefaultOptions() Options { return Options{Size: liveSize} }

// Declare binds the options to their parameters.
func (o *Options) Declare(set *param.Set) {
	set.Int(&o.Size, "map.fused_size", "Most cells along a side of the fused map. It forgets the ground farthest behind the rover.",
		param.Range(MinSize, MaxSize))
}
