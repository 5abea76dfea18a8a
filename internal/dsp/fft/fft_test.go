package fft_test

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
)

func TestForwardMatchesGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 4, 5, 8, 30, 45, 400, 480, 512, 1600, 2880, 6000} {
		plan, x := fft.New(n), make([]vec.Cell, n)
		var want [vec.Lanes][]complex128
		for l := range want {
			for i := range x {
				x[i].Set(l, complex(random.Float32()-0.5, random.Float32()-0.5))
				want[l] = append(want[l], complex128(x[i].At(l)))
			}
			fourier.NewCmplxFFT(n).Coefficients(want[l], want[l])
		}
		plan.Forward(x)
		for k, position := range plan.Order(-n, 1, n) {
			for l := range want {
				if got := complex128(x[position].At(l)); !(cmplx.Abs(got-want[l][k]) < 1e-4) {
					t.Fatalf("length %d, lane %d: X(%d) = %v, want %v", n, l, k, got, want[l][k])
				}
			}
		}
	}
}

func TestForwardEachIsForwardOfEach(t *testing.T) {
	random, plan := rand.New(rand.NewPCG(1, 2)), fft.New(24)
	got := make([]vec.Cell, 3*plan.Len()+1)
	for i := range got {
		got[i].Set(i%vec.Lanes, complex(random.Float32(), random.Float32()))
	}
	want := slices.Clone(got)
	for i := range 3 {
		plan.Forward(want[i*plan.Len():])
	}
	if plan.ForwardEach(got); !slices.Equal(got, want) {
		t.Error("the transforms differ")
	}
}

func TestSize(t *testing.T) {
	for n, want := range map[int]int{-1: 8, 0: 8, 8: 8, 9: 16, 49: 64, 394: 400, 1553: 1600, 1601: 1728} {
		if got := fft.Size(n); got != want {
			t.Errorf("Size(%d) = %d, want %d", n, got, want)
		}
	}
}

func Example() {
	plan := fft.New(4)
	x := make([]vec.Cell, plan.Len())
	for i, v := range []complex64{1, 1i, -1, -1i} {
		x[i].Set(0, v)
	}
	plan.Forward(x)
	fmt.Println(x[plan.Position(1)].At(0))
	// Output: (4+0i)
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{400, 512, 1600} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			plan, x := fft.New(n), make([]vec.Cell, n)
			for b.Loop() {
				plan.Forward(x)
			}
		})
	}
}
