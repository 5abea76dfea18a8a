// Package scenes holds the built-in scenes of the simulator.
package scenes

import "embed"

// Files holds NAME.yaml for each scene.
//
//go:embed *.yaml
var Files embed.FS
