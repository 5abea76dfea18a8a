package kernel

const (
	// A table has four planes: the intercepts and slopes of the real part, then
	// those of the imaginary part. Between two steps the profile at distance d is
	// intercept + d·slope, which spares the kernel finding the fraction.
	planes = 4
	// lead is the number of entries before distance 0, so that the window of
	// eight that starts at entry i is centred on distance i.
	lead = 3
)

// Tables holds range profiles in the form that the kernels read.
type Tables struct {
	data   []float32
	stride int
	length int
	cycles float32
	bias   float32
}

// NewTables returns room for count profiles of length steps each, beyond which
// they are zero. The carrier goes through the given cycles in one step, and
// every distance is bias steps longer than it is.
func NewTables(count, length int, cycles, bias float64) *Tables {
	stride := length + 3*Lanes
	return &Tables{data: make([]float32, count*planes*stride), stride: stride, length: length, cycles: float32(cycles), bias: float32(bias)}
}

// Set stores a profile, without its carrier, in row i. It panics if the
// profile is shorter than the tables.
func (t *Tables) Set(i int, profile []complex64) {
	table := t.data[i*planes*t.stride+lead:]
	next := profile[1:t.length]
	re0, re1 := table[:len(next)], table[t.stride:][:len(next)]
	im0, im1 := table[2*t.stride:][:len(next)], table[3*t.stride:][:len(next)]
	here, d := profile[0], float32(0)
	for k, there := range next {
		re, im := real(there)-real(here), imag(there)-imag(here)
		re0[k], re1[k] = real(here)-d*re, re
		im0[k], im1[k] = imag(here)-d*im, im
		here = there
		d++
	}
}
