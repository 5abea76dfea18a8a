package pipeline

import (
	"time"

	"rosar/internal/sar/sweep"
)

// preview does the work on a turn in progress that does not depend on the rest of it.
func (p *Pipeline) preview(rot *sweep.Rotation) {
	start := time.Now()
	if leak := p.plan.remover.Preview(rot); leak != nil {
		p.plan.tracker.Preview(rot, leak)
	}
	p.early.spent = p.early.spentOn(rot) + time.Since(start)
}

// earlyWork is the time that the previews of one turn have taken.
type earlyWork struct {
	mark  sweep.Bookmark
	spent time.Duration
}

func (e *earlyWork) spentOn(rot *sweep.Rotation) time.Duration {
	if !e.mark.Resume(rot) {
		e.spent = 0
	}
	return e.spent
}
