package param

import "testing"

func TestSlipsAreToldFromOtherNodesNames(t *testing.T) {
	var s Set
	var flag bool
	for _, name := range []string{"max_range", "method", "port", "occupancy.blind_zone", "map.resolution"} {
		s.Bool(&flag, name, "A parameter.")
	}
	for name, want := range map[string]bool{
		"max_rnage": true, "max-range": true, "maxRange": true, "methd": true, "Method": true, "ports": true,
		"occupancy_blind_zone": true, "blind_zone": true,
		"max_rpm": false, "rate": false, "pose": false, "resolution": false, "cli_port": false,
	} {
		if s.IsSlip(name) != want {
			t.Errorf("%s: got %v", name, !want)
		}
	}
}
