//go:build ros

package rcl

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"rosar/internal/ros/msg"
)

// open returns a node in a namespace that no other test run shares.
func open(t *testing.T, args ...string) *Node {
	t.Helper()
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	t.Setenv("ROS_DOMAIN_ID", "19")
	t.Setenv("ROS_LOG_DIR", t.TempDir())
	n, err := Open("test", append([]string{"--ros-args", "-r", fmt.Sprintf("__ns:=/run%d", os.Getpid())}, args...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

func await[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(30 * time.Second):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}

func TestMessagesArriveInOrderUntilACallbackPanics(t *testing.T) {
	n := open(t, "-r", "from:=to")
	qos := QoS{Depth: 100, Latched: true}
	pub, err := NewPublisher[*msg.Clock](n, "from", qos)
	if err != nil {
		t.Fatal(err)
	}
	if want := fmt.Sprintf("/run%d/to", os.Getpid()); pub.Topic() != want {
		t.Errorf("the topic is %s, want %s", pub.Topic(), want)
	}
	got := make(chan int64, 100)
	err = Subscribe(n, "to", qos, func(m *msg.Clock) {
		if m.Clock == 99 {
			panic("a bug")
		}
		got <- m.Clock
	})
	if err != nil {
		t.Fatal(err)
	}
	for i := range int64(100) {
		pub.Publish(&msg.Clock{Clock: i})
	}
	n.Start()
	for want := range int64(99) {
		if i := await(t, got); i != want {
			t.Fatalf("message %d is %d", want, i)
		}
	}
	if err := await(t, n.Failed()); !strings.Contains(err.Error(), "a bug") {
		t.Errorf("the failure is %v", err)
	}
	if pub.Subscribers() != 1 || pub.Dropped() != 0 {
		t.Errorf("%d subscribers, %d dropped", pub.Subscribers(), pub.Dropped())
	}

	if err := n.Close(); err != nil {
		t.Error(err)
	}
	pub.Publish(new(msg.Clock))
	n.Infof("too late")
	if _, err := NewPublisher[*msg.Clock](n, "more", QoS{}); !errors.Is(err, ErrClosed) || pub.Subscribers() != 0 {
		t.Errorf("a closed node gave %v", err)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	n := open(t)
	_, badTopic := NewPublisher[*msg.Clock](n, "no spaces", QoS{})
	_, badType := typeSupport("message", "absent_msgs/msg/Thing")
	_, badFlag := Open("test", []string{"--ros-args", "--no-such-flag"})
	t.Setenv("ROS_DISTRO", "ardent")
	_, badDistro := Open("test", nil)
	for want, err := range map[string]error{
		"cannot publish no spaces": badTopic,
		"cannot subscribe to 1st":  Subscribe(n, "1st", QoS{}, func(*msg.Clock) {}),
		"the service a//b":         ServeTrigger(n, "a//b", nil),
		"source the setup file":    badType,
		"--no-such-flag":           badFlag,
		"ardent is sourced":        badDistro,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q in it", err, want)
		}
	}
}
