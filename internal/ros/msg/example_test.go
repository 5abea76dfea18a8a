package msg_test

import (
	"fmt"
	"log"

	"rosar/internal/ros/msg"
	"rosar/internal/sar/sweep"
)

func Example() {
	sent := msg.AngleSamples{Measured: true}
	sent.SetReadings([]sweep.Reading{{Time: 5e9, Angle: 0.5}, {Time: 5.002e9, Angle: 0.51}})
	wire := msg.Append(nil, &sent)

	var got msg.AngleSamples
	if err := msg.Decode(&got, wire); err != nil {
		log.Fatal(err)
	}
	fmt.Println(got.TypeName(), len(wire))
	fmt.Println(got.AppendReadings(nil))
	// Output:
	// rosar_msgs/msg/AngleSamples 69
	// [{5000000000 0.5} {5002000000 0.51}] <nil>
}
