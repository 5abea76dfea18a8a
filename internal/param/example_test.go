package param_test

import (
	"fmt"
	"log"
	"os"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
)

func Example() {
	rpm, port := 30.0, "/dev/ttyACM0"
	var set param.Set
	set.Float(&rpm, "rpm", "Speed of the plate, in turns a minute.", param.Range(-120, 120), param.Live())
	set.String(&port, "can.port", "Serial port of the CAN adapter.")

	file, err := paramfile.Parse("rover.yaml", "/**/motor_ctrl:\n  ros__parameters:\n    rpm: 60\n    can: {prot: /dev/can}\n")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(paramfile.Apply(&set, file, "/front/motor_ctrl"))
	fmt.Println(paramfile.Assign(&set, "rpm=600"))
	if err := paramfile.Write(&set, os.Stdout, "/**"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [rover.yaml: line 4: ignoring unknown parameter "can.prot" (did you mean can.port?)] <nil>
	// parameter rpm: 600 is outside -120 to 120 (Speed of the plate, in turns a minute)
	// "/**":
	//   ros__parameters:
	//     can.port: "/dev/ttyACM0"
	//     rpm: 60.0
}
