package occupancy

// These medians have no branches. They work on levels made whole numbers, whose
// minima cost less than those of floats.
const levelSteps = 1 << 12

func whole(level float32) int32 { return int32(level * levelSteps) }

func middleOfThree(a, b, c int32) int32 { return max(min(a, b), min(max(a, b), c)) }

func medianOfThree(v *[ringSectors]float32) float32 {
	return float32(middleOfThree(whole(v[0]), whole(v[1]), whole(v[2]))) / levelSteps
}

// medianOfFive returns that of entry i. The least and the greatest of any four cannot be it.
func medianOfFive(rows *[5][]float32, i int) float32 {
	a, b, c, d := whole(rows[0][i]), whole(rows[1][i]), whole(rows[2][i]), whole(rows[3][i])
	return float32(middleOfThree(max(min(a, b), min(c, d)), min(max(a, b), max(c, d)), whole(rows[4][i]))) / levelSteps
}

// median reorders levels and returns the middle one, the upper of two, or 0 of none.
// It is quickselect, with Lomuto's partition made free of branches.
func median(levels []int32) float32 {
	if len(levels) == 0 {
		return 0
	}
	for middle := len(levels) / 2; ; {
		pivot := middleOfThree(levels[0], levels[len(levels)/2], levels[len(levels)-1])
		below := partition(levels, pivot)
		if middle < below {
			levels = levels[:below]
			continue
		}
		upTo := below + partition(levels[below:], pivot+1)
		if middle < upTo {
			return float32(pivot) / levelSteps
		}
		levels, middle = levels[upTo:], middle-upTo
	}
}

// partition moves the levels below a pivot to the front, and returns their number.
func partition(levels []int32, pivot int32) (below int) {
	for i, v := range levels {
		levels[i], levels[below] = levels[below], v
		below += int(uint32(v-pivot) >> 31)
	}
	return below
}
