// Package testenv finds what tests need from outside the Go module: public
// captures and other people's software. Where one is absent a test is skipped,
// unless CI is set: then it fails.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Data returns the path of a public capture or bag. These are not ours to
// ship, so they live in ../shared/data, or wherever ROSAR_DATA points.
func Data(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir := os.Getenv("ROSAR_DATA")
	if dir == "" {
		dir = Checkout(tb, "..", "shared", "data")
	}
	if _, err := os.Stat(dir); err != nil {
		missing(tb, "no public data at "+dir+"; set ROSAR_DATA to run this test")
	}
	return filepath.Join(dir, filepath.Join(elem...))
}

// Python returns an interpreter that has test/requirements.txt installed.
func Python(tb testing.TB) string {
	tb.Helper()
	python := os.Getenv("ROSAR_PYTHON")
	if python == "" {
		missing(tb, "ROSAR_PYTHON is not set; `make test` installs the Python peers and sets it")
	}
	return python
}

// Checkout returns the path of a file in the source tree under test.
func Checkout(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.Join(elem...))
		}
	}
	tb.Fatal("the test does not run inside the checkout")
	return ""
}

func missing(tb testing.TB, why string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(why)
	}
	tb.Skip(why)
}
