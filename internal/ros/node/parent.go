//go:build ros

package node

import (
	"context"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const parentPoll = 100 * time.Millisecond

// firstParent is noted before ROS starts, which takes a while. It is 0 if the
// parent is outside our PID namespace.
var firstParent = os.Getppid()

var errOrphan = errors.New("the process that started this node has ended (set stop_with_parent to false to run on without it)")

// orphaned reports whether the process that started this one has ended.
//
// The kernel's parent-death signal would not do: it comes when the parent's
// thread ends, and never if the parent went before it was asked for. In that case
// firstParent is the adopter, and may be PID 1 just as a true parent may. But a
// child has its parent's session unless it leads a new one, as a service does.
func orphaned() bool {
	if os.Getppid() != firstParent {
		return true
	}
	ours, _ := unix.Getsid(0)
	theirs, err := unix.Getsid(firstParent)
	return err == nil && theirs != ours && ours != os.Getpid()
}

// watchParent calls stop once the node is an orphan. It returns then, or when ctx ends.
func (n *Node) watchParent(ctx context.Context, stop func()) {
	for os.Getppid() == firstParent {
		select {
		case <-ctx.Done():
			return
		case <-time.After(parentPoll):
		}
	}
	stop() // first, since the log may lead to the dead parent
	n.Warnf("stopping: %v", errOrphan)
}
