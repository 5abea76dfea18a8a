# shellcheck shell=bash
# Source this before running go, with the argument ros to include the nodes.
#
# All builds share these flags, and so share Go's cache: paths are left out of
# binaries, and the standard library's own cgo is off, so that only the ROS
# binding and its users are compiled again for another distribution.

command -v go >/dev/null || {
	echo "rosar: Go is needed; get it from https://go.dev/dl/" >&2
	return 1
}
export GOFLAGS="${GOFLAGS:-} -trimpath -buildvcs=false -tags=netgo,osusergo"
if [[ ${1:-} == ros ]]; then GOFLAGS+=,ros; fi
