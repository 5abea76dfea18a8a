package bag_test

import (
	"fmt"
	"log"
	"os"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
)

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	err = bag.Write(dir, bag.WriteOptions{Storage: bag.MCAP}, func(w *bag.Writer) error {
		return w.Write("/clock", 7, &msg.Clock{Clock: 42})
	})
	if err != nil {
		log.Fatal(err)
	}

	b, err := bag.Open(dir, func(warning string) { fmt.Println(warning) })
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()
	cursor := b.Messages(func(t bag.Topic) bool { return t.Name == "/clock" })
	defer cursor.Close()
	m, err := cursor.Next()
	fmt.Printf("%s %d %v %v\n", m.Topic.Type, m.Time, m.Data, err)
	// Output: rosgraph_msgs/msg/Clock 7 [0 1 0 0 0 0 0 0 42 0 0 0] <nil>
}
