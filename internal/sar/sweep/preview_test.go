package sweep

import (
	"slices"
	"testing"
)

func TestABookmarkFollowsOneTurnOnly(t *testing.T) {
	var (
		mark    Bookmark
		resumed []int // what had been read of each rotation
	)
	c := NewCutter(false)
	c.Preview = func(rot *Rotation) {
		if mark.Resume(rot); len(rot.Chirps) != mark.Read+PreviewChirps {
			t.Errorf("%d chirps are shown after %d", len(rot.Chirps), mark.Read)
		}
		mark.Read = len(rot.Chirps)
	}
	emit := func(rot *Rotation) error {
		var twin Rotation
		twin.CopyFrom(rot)
		if other := mark; other.Resume(&twin) {
			t.Error("a copy was resumed")
		}
		mark.Resume(rot)
		resumed = append(resumed, mark.Read)
		return nil
	}
	// A turn, half of one that a step back in time ends, and one too short for a preview.
	for _, b := range []*Block{arc(0, 0, 0.45, 1200), arc(0, 0, 4, 91)} {
		if err := c.Push(b, emit); err != nil {
			t.Fatal(err)
		}
	}
	if want := []int{800 / PreviewChirps * PreviewChirps, 0}; !slices.Equal(resumed, want) {
		t.Errorf("got %v, want %v", resumed, want)
	}
}
