package tally_test

import (
	"fmt"

	"rosar/internal/health"
	"rosar/internal/tally"
)

func Example() {
	var sheet tally.Sheet
	sheet.Counter("timeouts", "the device is slow")
	sheet.Counter("wraps", "").Add()
	sheet.Counter("bad_lines", "check the cable").Add()
	sheet.Counter("bad_lines", "check the cable").Add()

	var status health.Status
	sheet.Report(&status)
	fmt.Println(status.Message, status.Values)
	// Output: check the cable [{timeouts 0} {wraps 1} {bad_lines 2}]
}
