package mapping_test

import (
	"fmt"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// With nothing in sight, the pose is the chain of the steps.
func ExampleMapper() {
	mapper := mapping.New(mapping.DefaultOptions())
	sure := egomotion.Covariance{{0: 1e-6}, {1: 1e-6}, {2: 1e-6}}
	for second := range int64(3) {
		odometry, _ := mapper.Add(mapping.Input{
			Stamp:  (second + 1) * 1e9,
			Motion: &egomotion.Motion{State: egomotion.Moving, Since: second * 1e9, Step: pose.Pose{X: 1, Yaw: 0.5}, StepCovariance: sure},
			Result: &occupancy.Result{}, Movers: &movers.Result{},
		})
		fmt.Printf("%.2f\n", odometry.Pose)
	}
	// Output:
	// {0.00 0.00 0.00}
	// {1.00 0.00 0.50}
	// {1.88 0.48 1.00}
}
