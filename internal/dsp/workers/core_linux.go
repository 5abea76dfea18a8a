package workers

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// currentCore returns the core that the calling thread is on, or -1.
func currentCore() int32 {
	core := int32(-1)
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0) // a failure leaves -1
	return core
}

// leaveCore moves the calling thread off a core, if it is there and is allowed
// another. Linux often wakes a thread on the waker's core, above all in a virtual
// machine, and balances the two only after the loop is over. The thread's
// affinity ends as it began, and a failure only costs time.
func leaveCore(core int32) {
	if core < 0 || currentCore() != core {
		return
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var allowed unix.CPUSet
	if unix.SchedGetaffinity(0, &allowed) != nil {
		return
	}
	others := allowed
	others.Clear(int(core))
	if others.Count() > 0 && unix.SchedSetaffinity(0, &others) == nil {
		_ = unix.SchedSetaffinity(0, &allowed)
	}
}
