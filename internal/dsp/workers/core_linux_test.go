package workers

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestLeavingACoreKeepsTheAffinity(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		t.Fatal(err)
	}
	moved := false
	for range 20 {
		core := currentCore()
		leaveCore(core)
		moved = moved || currentCore() != core
	}
	if err := unix.SchedGetaffinity(0, &after); err != nil {
		t.Fatal(err)
	}
	if after != before || moved != (before.Count() > 1) {
		t.Errorf("with %d cores allowed: moved %t, and %d are allowed now", before.Count(), moved, after.Count())
	}
}
