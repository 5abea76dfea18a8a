package vec_test

import (
	"fmt"

	"rosar/internal/dsp/vec"
)

func ExampleHorner() {
	z, sums := make([]vec.Cell, vec.HornerCells), make([]vec.Cell, vec.HornerCells)
	z[0].Set(0, 2)
	z[0].Set(1, 1i)
	vec.Horner(sums, z, []complex64{1, 0, 3}) // 1 + 3z²
	fmt.Println(real(sums[0].At(0)), real(sums[0].At(1)))
	// Output: 13 -2
}
