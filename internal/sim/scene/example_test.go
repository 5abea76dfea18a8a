package scene_test

import (
	"fmt"
	"log"

	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
)

func ExampleRenderer_Rotation() {
	s := scene.Empty()
	s.Reflectors = []scene.Reflector{{At: scene.Point{X: 2}}}
	r, err := scene.NewRenderer(s, sensor.Paper(), 1)
	if err != nil {
		log.Fatal(err)
	}
	rot := r.Rotation(scene.Spin{Timing: scene.StockTiming, Ripple: 0.02}, 0)
	fmt.Printf("%d chirps at %.0f RPM\n", len(rot.Chirps), rot.RPM())
	// Output: 788 chirps at 60 RPM
}
