// Package version names the build.
package version

// Release is the suite's version, as in package.xml.
const Release = "0.1.0"

// commit is set by the linker: -X rosar/internal/diag/version.commit=…
var commit = "unknown"

// String returns the release and the commit that it was built from.
func String() string { return Release + " (commit " + commit + ")" }
