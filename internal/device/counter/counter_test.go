package counter_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"rosar/internal/device/counter"
)

func ExampleUnwrapper() {
	var u counter.Unwrapper
	for _, raw := range []int64{65530, 4, 65535} {
		fmt.Println(u.Next(raw, counter.Scale{Modulus: 1 << 16}))
	}
	// Output:
	// 65530 false
	// 65540 true
	// 65535 true
}

func TestUnwrapperRecoversAnyWalk(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := counter.Scale{Modulus: rapid.Int64Range(4, 1<<32).Draw(t, "modulus")}
		lowest := rapid.SampledFrom([]int64{0, -scale.Modulus / 2}).Draw(t, "lowest count")
		reach := (scale.Modulus - 1) / 2
		var u counter.Unwrapper
		u.Next(0, scale)
		truth := int64(0)
		for _, step := range rapid.SliceOf(rapid.Int64Range(-reach, reach)).Draw(t, "steps") {
			truth += step
			raw := ((truth-lowest)%scale.Modulus+scale.Modulus)%scale.Modulus + lowest
			if got, _ := u.Next(raw, scale); got != truth {
				t.Fatalf("got %d, want %d", got, truth)
			}
		}
	})
}
