// Package workers shares short parallel loops among long-lived goroutines, without
// allocating.
//
// The loops of one image last well under a millisecond each, which is too short
// to put a thread to sleep in between. So an idle worker polls for a moment
// before it sleeps. The caller works too, and never waits for a worker that has
// not taken a task: on a busy machine it simply does more of the loop itself.
// One serial job at a time may run aside, while the caller goes on.
package workers
