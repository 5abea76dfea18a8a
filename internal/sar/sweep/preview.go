package sweep

// PreviewChirps is how many chirps a turn gains from one call of [Cutter.Preview] to the next. That is enough to share among
// workers, and a seventh of a usual turn.
const PreviewChirps = 128

// Bookmark keeps a reader's place in a turn, from its previews to the rotation that it becomes. The zero value has no place.
type Bookmark struct {
	Read   int // the number of chirps, which the reader advances
	serial uint64
}

// Resume reports whether rot begins with the chirps that have been read. If not, the bookmark moves to the start of rot.
// Only a [Cutter]'s own rotations can be resumed, not copies of them.
func (b *Bookmark) Resume(rot *Rotation) bool {
	if rot.serial != 0 && rot.serial == b.serial {
		return true
	}
	*b = Bookmark{serial: rot.serial}
	return false
}

// ForgetPreviews makes every reader start again, because the previews were misleading.
func (r *Rotation) ForgetPreviews() { r.serial = 0 }
