package diag_test

import (
	"fmt"

	"rosar/internal/diag"
)

func Example() {
	var counters diag.Counters
	counters.Counter("timeouts", "the device is slow")
	counters.Counter("wraps", "").Add()
	counters.Counter("bad_lines", "check the cable").Add()
	counters.Counter("bad_lines", "check the cable").Add()

	var status diag.Status
	counters.Report(&status)
	fmt.Println(status.Message, status.Values)
	// Output: check the cable [{timeouts 0} {wraps 1} {bad_lines 2}]
}
