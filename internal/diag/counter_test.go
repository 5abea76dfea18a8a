package diag_test

import (
	"fmt"

	"rosar/internal/diag"
)

func Example() {
	var sheet diag.Counters
	sheet.Counter("timeouts", "the device is slow")
	sheet.Counter("wraps", "").Add()
	sheet.Counter("bad_lines", "check the cable").Add()
	sheet.Counter("bad_lines", "check the cable").Add()

	var status diag.Status
	sheet.Report(&status)
	fmt.Println(status.Message, status.Values)
	// Output: check the cable [{timeouts 0} {wraps 1} {bad_lines 2}]
}
