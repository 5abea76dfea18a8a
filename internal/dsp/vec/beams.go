package vec

// rounder leaves no fraction when it is added to a float32 under 2²².
const rounder = 3 << 22

// sineSeries holds polynomials in x², highest power first, for a cosine and for a sine over x.
type sineSeries struct {
	cos, sin [4]Reals
	rounder  Reals
}

// sines holds a series for x in turns, fitted to 1.5e-3 from -1/2 to 1/2, and Taylor's series for x in radians.
var sines = [2]sineSeries{
	newSineSeries([4]float32{-59.5789, 61.106865, -19.552702, 0.99856645}, [4]float32{-56.03747, 77.90903, -41.091076, 6.278553}),
	newSineSeries([4]float32{-1.0 / 720, 1.0 / 24, -1.0 / 2, 1}, [4]float32{-1.0 / 5040, 1.0 / 120, -1.0 / 6, 1}),
}

func newSineSeries(cos, sin [4]float32) sineSeries {
	s := sineSeries{rounder: All(rounder)}
	for i := range cos {
		s.cos[i], s.sin[i] = All(cos[i]), All(sin[i])
	}
	return s
}

// All returns v in every lane.
func All(v float32) Reals { return Reals{v, v, v, v, v, v, v, v} }

// Element is one antenna of an array.
type Element struct {
	X, Y float32
	Gain complex64
}

// Fan is a direction for each lane, and the phase that a unit of path along it adds to an echo.
type Fan struct {
	Directions Cell    // unit vectors
	Start      float32 // turns, at the first sample
	Step       float32 // radians more for each sample; the phase step of an element must stay under 1
}

// Tone is a complex sinusoid for each lane. It advances by Chebyshev's recurrence, whose rounding errors
// grow with the square of the number of steps, and reach 2e-3 after [ToneSteps].
type Tone struct {
	Now, Next Cell
	TwiceCos  Reals // of the step
}

// ToneSteps is the number of samples after which a [Tone] should be made anew.
const ToneSteps = 256

// Steer sets dst[i] to the tone that brings elements[i] in phase with the array's origin for each direction of the fan.
// Its amplitude is the element's gain times the sum over k of weights[i+k·stride]·basis[k]. The basis must not be empty.
func Steer(dst []Tone, elements []Element, fan *Fan, weights []float32, stride int, basis []Reals) {
	n := len(elements)
	if n == 0 {
		return
	}
	_, _ = dst[n-1], weights[n-1+(len(basis)-1)*stride]
	if accelerated {
		steerAsm(&dst[0], &elements[0], n, fan, &weights[0], stride, &basis[0], len(basis), &sines)
		return
	}
	steerGo(dst, elements, fan, weights, stride, basis)
}

// Beamform advances the tones by eight samples, and sets dst[m] to the sum over i of lane m of src[i] times sample m of tones[i].
// There must be a tone.
func Beamform(dst *[Lanes]Cell, src []Cell, tones []Tone) {
	_ = src[len(tones)-1]
	if accelerated {
		beamformAsm(dst, &src[0], &tones[0], len(tones))
		return
	}
	beamformGo(dst, src, tones)
}

// SheetRow is a row of a table that [Lookup] interpolates in. The assembly has its length built in.
type SheetRow [88]complex64

// Zip sets dst[i][col+l] to lane l of src[order[i]].
func Zip(dst []SheetRow, col int, src []Cell, order []int32) {
	if len(order) == 0 {
		return
	}
	_ = dst[len(order)-1][col+Lanes-1]
	if accelerated {
		zipAsm(&dst[0][col], &src[0], &order[0], len(order))
		return
	}
	zipGo(dst, col, src, order)
}

// Lens is what [Refocus] does to one row.
type Lens struct{ Keep, Bend float32 }

var quarterTurn = Reals{-1, 1, -1, 1, -1, 1, -1, 1}

// Refocus sets groups·8 values of each row of dst, from col on, to Keep times those of src plus j·Bend times their
// second difference along the row. It reads one more value of src on either side. There must be a group.
func Refocus(dst, src []SheetRow, col, groups int, lenses []Lens) {
	n := len(lenses)
	if n == 0 {
		return
	}
	_, _ = dst[n-1][col : col+groups*Lanes][0], src[n-1][col-1:col+groups*Lanes+1]
	if accelerated {
		refocusAsm(&dst[0][col], &src[0][col], groups, &lenses[0], n, &quarterTurn)
		return
	}
	refocusGo(dst, src, col, groups, lenses)
}

func (s *sineSeries) phasor(x float32) complex64 {
	var cos, sin float32
	for i := range s.cos {
		cos, sin = cos*x*x+s.cos[i][0], sin*x*x+s.sin[i][0]
	}
	return complex(cos, sin*x)
}

// turnPhasor returns exp(2πj·turns).
func turnPhasor(turns float32) complex64 {
	return sines[0].phasor(turns - (float32(turns+rounder) - rounder))
}

func steerGo(dst []Tone, elements []Element, fan *Fan, weights []float32, stride int, basis []Reals) {
	for i, e := range elements {
		for l := range Lanes {
			var weight float32
			for k := range basis {
				weight += weights[i+k*stride] * basis[k][l]
			}
			path := e.X*fan.Directions.Re[l] + e.Y*fan.Directions.Im[l]
			now, step := Mul(turnPhasor(fan.Start*path), times(e.Gain, weight)), sines[1].phasor(fan.Step*path)
			dst[i].Now.Set(l, now)
			dst[i].Next.Set(l, Mul(now, step))
			dst[i].TwiceCos[l] = 2 * real(step)
		}
	}
}

func beamformGo(dst *[Lanes]Cell, src []Cell, tones []Tone) {
	clear(dst[:])
	for i := range tones {
		t, samples := &tones[i], &src[i]
		for l := range Lanes {
			now, next := t.Now.At(l), t.Next.At(l)
			for m := range dst {
				dst[m].Set(l, dst[m].At(l)+Mul(now, samples.At(m)))
				now, next = next, times(next, t.TwiceCos[l])-now
			}
			t.Now.Set(l, now)
			t.Next.Set(l, next)
		}
	}
}

func zipGo(dst []SheetRow, col int, src []Cell, order []int32) {
	for i, from := range order {
		for l := range Lanes {
			dst[i][col+l] = src[from].At(l)
		}
	}
}

func refocusGo(dst, src []SheetRow, col, groups int, lenses []Lens) {
	for i, lens := range lenses {
		out, in := &dst[i], &src[i]
		for c := col; c < col+groups*Lanes; c++ {
			out[c] = times(in[c], lens.Keep) - minusJ(times((in[c-1]-in[c])+(in[c+1]-in[c]), lens.Bend))
		}
	}
}
