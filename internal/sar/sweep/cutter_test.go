package sweep

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	deg    = math.Pi / 180
	period = 1_250_000 // nanoseconds between chirps
)

// arc returns n chirps from one angle on, in degrees, with the index as sample.
func arc(t0 int64, from, step float64, n int) *Block {
	var b Block
	for i := range n {
		b.Append(Chirp{Time: t0 + int64(i)*period, Angle: Wrap((from + float64(i)*step) * deg)}, []int16{int16(i), 0})
	}
	return &b
}

func cut(t *testing.T, c *Cutter, blocks ...*Block) (rots []*Rotation) {
	keep := func(r *Rotation) error {
		rots = append(rots, new(Rotation))
		rots[len(rots)-1].CopyFrom(r)
		return nil
	}
	for _, b := range blocks {
		if err := c.Push(b, keep); err != nil {
			t.Fatal(err)
		}
	}
	if err := c.Flush(keep); err != nil {
		t.Fatal(err)
	}
	return rots
}

func TestCutter(t *testing.T) {
	const second = 800 * period
	tests := []struct {
		name      string
		raw       bool
		blocks    []*Block
		want      []int // chirps in each rotation, negative if not whole
		abandoned int
	}{
		{name: "two turns", blocks: []*Block{arc(0, 0, 0.45, 1600)}, want: []int{800, 800}},
		{name: "clockwise", blocks: []*Block{arc(0, 0, -0.45, 1600)}, want: []int{800, 800}},
		{name: "stream waits for the seam", blocks: []*Block{arc(0, 90, 0.45, 2000)}, want: []int{800}},
		{name: "one turn across the seam", blocks: []*Block{arc(0, 90, 0.45, 900)}, want: []int{800}},
		{name: "half a turn", blocks: []*Block{arc(0, 300, 0.45, 400)}, want: []int{-400}},
		{name: "raw starts anywhere", raw: true, blocks: []*Block{arc(0, 90, 0.45, 2000)}, want: []int{800, 800}},
		{name: "raw clockwise", raw: true, blocks: []*Block{arc(0, 37, -0.45, 800)}, want: []int{800}},
		{name: "raw ignores time", raw: true, blocks: []*Block{arc(9*second, 0, 0.45, 400), arc(0, 180, 0.45, 400)}, want: []int{800}},
		{
			name: "replay loops", want: []int{800, 800}, abandoned: 1,
			blocks: []*Block{arc(0, 0, 0.45, 1200), arc(0, 0, 0.45, 800)},
		},
		{
			name: "seek forward", want: []int{800, 800}, abandoned: 1,
			blocks: []*Block{arc(0, 0, 0.45, 1200), arc(2000*period, 180, 0.45, 1200)},
		},
		{
			name: "a hole of more than half a turn", want: []int{300, 800},
			blocks: []*Block{arc(0, 0, 0.45, 200), arc(700*period, 315, 0.45, 900)},
		},
		{
			name: "a hole over the seam", want: []int{700, 700},
			blocks: []*Block{arc(0, 0, 0.45, 700), arc(900*period, 45, 0.45, 700)},
		},
		{
			name: "reversal", want: []int{800, 800}, abandoned: 1,
			blocks: []*Block{arc(0, 0, 0.45, 1200), arc(1200*period, 180, -0.45, 1200)},
		},
		{
			name: "standing still", want: []int{800, 800}, abandoned: 1,
			blocks: []*Block{arc(0, 0, 0.45, 1000), arc(1000*period, 90, 0, 4000), arc(5000*period, 90, 0.45, 1400)},
		},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			c := NewCutter(tt.raw)
			var got []int
			for _, r := range cut(t, c, tt.blocks...) {
				got = append(got, len(r.Chirps))
				if !r.Whole {
					got[len(got)-1] *= -1
				}
				if math.Abs(r.Travel()) >= turn {
					t.Errorf("a rotation spans %g°", r.Travel()/deg)
				}
			}
			if !slices.Equal(got, tt.want) || c.Counts().Abandoned != tt.abandoned {
				t.Errorf("got %v with %+v, want %v with %d abandoned", got, c.Counts(), tt.want, tt.abandoned)
			}
		})
	}
}

func TestCutterSplitsRawSweepsAtAReversal(t *testing.T) {
	rots := cut(t, NewCutter(true), arc(0, 0, 0.45, 400), arc(0, 180, -0.45, 400))
	if len(rots) != 2 || rots[0].Travel() < 170*deg || rots[1].Travel() > -170*deg {
		t.Fatalf("got %d rotations, want one each way", len(rots))
	}
}

func TestCutterLeavesOutFlawedChirps(t *testing.T) {
	b := arc(0, 0, 0.45, 800)
	b.Chirps[10].Flaw = SamplesLost
	b.Chirps[11] = Chirp{Time: 11 * period, Angle: 3, Flaw: AngleUnknown}
	b.Chirps[12].Angle = math.NaN()
	r := cut(t, NewCutter(false), b)[0]
	if r.Lost != 3 || r.Samples(10)[0] != 13 || math.Abs(r.Chirps[10].Angle-13*0.45*deg) > 1e-12 || !r.Whole {
		t.Errorf("lost %d; the next chirp is number %d at %g°", r.Lost, r.Samples(10)[0], r.Chirps[10].Angle/deg)
	}
}

// pushLarge sends chirps of 1 MiB, perStop of them from each stop, in two slots.
func pushLarge(c *Cutter, stops, perStop int, step float64) (rots []Rotation, err error) {
	keep := func(r *Rotation) error { rots = append(rots, *r); return nil }
	big := Block{Chirps: make([]Chirp, 1), IQ: make([]int16, 1<<19)}
	for i := 0; i < stops*perStop && err == nil; i++ {
		stop := i / perStop
		big.Chirps[0] = Chirp{Time: int64(i) * period, Angle: float64(stop) * step * deg, Slot: uint8(i % 2)}
		big.IQ[0] = int16(100*stop + 10*(i%2) + 2*(i/2%2))
		err = c.Push(&big, keep)
	}
	if err == nil {
		err = c.Flush(keep)
	}
	return rots, err
}

func TestAnOversizeTurnIsAveragedWhole(t *testing.T) {
	rots, err := pushLarge(NewCutter(true), 10, 16, 1)
	if err != nil || len(rots) != 1 || len(rots[0].Chirps) != 20 || rots[0].Merged != 140 {
		t.Fatalf("%d rotations, %v", len(rots), err)
	}
	for i, chirp := range rots[0].Chirps {
		if got := rots[0].Samples(i)[0]; int(got) != 100*(i/2)+10*(i%2)+1 || chirp.Angle != float64(i/2)*deg || int(chirp.Slot) != i%2 {
			t.Errorf("chirp %d is %+v, with sample %d", i, chirp, got)
		}
	}
}

func TestATurnThatCannotBeAveragedIsNeverCut(t *testing.T) {
	for _, raw := range []bool{true, false} {
		c := NewCutter(raw)
		rots, err := pushLarge(c, 140, 1, 1)
		if len(rots) != 0 || errors.Is(err, ErrOversize) != raw || c.Counts().Oversize != 1 {
			t.Errorf("raw %v: %d rotations, %v, %+v", raw, len(rots), err, c.Counts())
		}
	}
}

func TestRecordingGivesTheLiveRotations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		step := math.Copysign(0.4+0.5*random.Float64(), random.NormFloat64())
		all := arc(0, 360*random.Float64(), step, 4000)
		skip := random.IntN(900)
		live := cut(t, NewCutter(false), all)
		late := cut(t, NewCutter(false), &Block{all.Chirps[skip:], all.IQ[2*skip:]})
		if len(late) < 2 {
			t.Fatalf("step %g°, from chirp %d: only %d rotations", step, skip, len(late))
		}
		for i := 1; i < len(late); i++ {
			if !slices.Equal(late[len(late)-i].IQ, live[len(live)-i].IQ) {
				t.Fatalf("step %g°, from chirp %d: rotation %d from the end differs", step, skip, i)
			}
		}
	}
}

// The driver ends a block with the first chirp past the seam, so a turn that needed another would be a block late.
func TestAPauseAcrossTheSeamDoesNotDelayTheTurn(t *testing.T) {
	c, turns := NewCutter(false), 0
	for _, b := range []*Block{arc(0, 0, 0.45, 798), arc(802*period, 802*0.45, 0.45, 1)} {
		if err := c.Push(b, func(*Rotation) error { turns++; return nil }); err != nil {
			t.Fatal(err)
		}
	}
	if turns != 1 {
		t.Errorf("%d turns", turns)
	}
}
