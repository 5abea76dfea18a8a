package workers

// The states of the job aside.
const (
	none int32 = iota
	waiting
	running
)

// Aside offers a serial job to the other workers, while the caller goes on and may run loops. The job must not use the pool.
// [Pool.Join] must come before the next.
func (p *Pool) Aside(job func()) {
	p.aside = job
	p.asideState.Store(waiting)
	p.Wake()
}

// Join returns once the job aside, if there is one, is done. The caller does it if no other worker has begun.
func (p *Pool) Join() {
	p.doAside()
	for !poll(p.hasNoAside) {
		<-p.finished
	}
}

func (p *Pool) hasNoAside() bool { return p.asideState.Load() == none }

func (p *Pool) doAside() {
	if p.asideState.CompareAndSwap(waiting, running) {
		p.aside()
		p.asideState.Store(none)
		signal(p.finished)
	}
}
