package sweep_test

import (
	"fmt"
	"math"

	"rosar/internal/sar/sweep"
)

func ExampleCutter() {
	var block sweep.Block
	for i := range 2000 {
		block.Append(sweep.Chirp{Time: int64(i) * 1_250_000, Angle: -2 * math.Pi * float64(i) / 800}, []int16{0, 0})
	}
	err := sweep.NewCutter(false).Push(&block, func(rot *sweep.Rotation) error {
		fmt.Printf("%d chirps at %.0f RPM\n", len(rot.Chirps), rot.RPM())
		return nil
	})
	fmt.Println(err)
	// Output:
	// 800 chirps at -60 RPM
	// 800 chirps at -60 RPM
	// <nil>
}
