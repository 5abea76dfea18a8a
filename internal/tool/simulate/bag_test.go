package simulate

import (
	"slices"
	"testing"

	"rosar/internal/recording/bag"
)

func TestARoverWithoutOdometryRecordsNone(t *testing.T) {
	for _, none := range []bool{false, true} {
		dir, opts := t.TempDir(), options(t)
		opts.Turns, opts.Scene.Rover.Odometry.None = 0.1, none
		check(t, Bag(t.Context(), dir, opts, BagOptions{WriteOptions: bag.WriteOptions{Storage: bag.MCAP}}))
		written, err := bag.Open(dir, func(warning string) { t.Error(warning) })
		check(t, err)
		topics, err := written.Topics()
		written.Close()
		check(t, err)
		if slices.ContainsFunc(topics, func(topic bag.Topic) bool { return topic.Name == "/odom" }) == none {
			t.Errorf("with none = %v the topics are %v", none, topics)
		}
	}
}
