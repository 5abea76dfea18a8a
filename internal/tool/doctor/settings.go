package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/device/radar"
	"rosar/internal/param"
	"rosar/internal/param/paramfile"
)

// The nodes that own hardware.
const (
	RadarNode   = "radar_driver"
	MotorNode   = "motor_ctrl"
	EncoderNode = "encoder"
)

// frameParameters name frames. The nodes declare them, and the drivers do not.
var frameParameters = []string{"frame_prefix", "base_frame", "plate_frame", "antenna_frame", "joint"}

// Settings are the parameters of the nodes that own hardware.
type Settings struct {
	Radar   radar.Options
	Motor   motor.Options
	Encoder encoder.Options
}

// Load returns the settings that the nodes would have in a namespace, which may
// be empty, from their defaults, then parameter files, then assignments of the
// form node:name=value.
func Load(files, assignments []string, namespace string) (s Settings, warnings []string, err error) {
	s = Settings{radar.DefaultOptions(), motor.DefaultOptions(), encoder.DefaultOptions()}
	sets := map[string]*param.Set{RadarNode: {}, MotorNode: {}, EncoderNode: {}}
	s.Radar.Declare(sets[RadarNode])
	s.Motor.Declare(sets[MotorNode])
	s.Encoder.Declare(sets[EncoderNode])

	for _, node := range []string{RadarNode, MotorNode, EncoderNode} {
		for _, name := range frameParameters {
			sets[node].String(new(string), name, "Not used by the probes.")
		}
		sets[node].Bool(new(bool), "stop_with_parent", "Not used by the probes.")
		fullName := node
		if namespace != "" {
			fullName = path.Join("/", namespace, node)
		}
		for _, file := range files {
			found, err := paramfile.Load(sets[node], file, fullName)
			if err != nil {
				return s, nil, err
			}
			warnings = append(warnings, found...)
		}
	}
	for _, assignment := range assignments {
		node, rest, _ := strings.Cut(assignment, ":")
		set, known := sets[node]
		if !known {
			return s, nil, fmt.Errorf("%q is not NODE:NAME=VALUE for %s, %s or %s", assignment, RadarNode, MotorNode, EncoderNode)
		}
		if err := paramfile.Assign(set, rest); err != nil {
			return s, nil, fmt.Errorf("%s: %w", node, err)
		}
	}
	slices.Sort(warnings)
	return s, slices.Compact(warnings), nil
}
