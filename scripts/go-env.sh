# shellcheck shell=bash
# Source this before running go, with the argument ros to include the nodes.
#
# All builds share these flags, and so share Go's cache: paths are left out of
# binaries, and the standard library's own cgo is off, so that only the ROS
# binding and its users are compiled again for another distribution. Debugging
# information, which the linker would strip, takes a fifth of the compiler's time.

# Go 1.21 and later fetch the toolchain that go.mod names, unless that is turned off.
# Older ones, such as Ubuntu 22.04's, cannot even read the file.
rosar_check_go() {
	local root needed found
	root=$(dirname "${BASH_SOURCE[0]}")/..
	needed=$(sed -n 's/^go \([0-9]*\.[0-9]*\).*/\1/p' "$root/go.mod")
	found=$(cd "$root" && { go env GOVERSION || GOTOOLCHAIN=local go env GOVERSION; } 2>/dev/null | grep -o '[0-9]*\.[0-9]*' | head -n 1) || true
	printf '%s\n' "$needed" "${found:-0}" | sort --check=quiet --version-sort && return
	echo "rosar: Go $needed or later is needed, but ${found:+the go on PATH is }${found:-none was found}." >&2
	echo "Unpack it from https://go.dev/dl/ into /usr/local, and run: export PATH=/usr/local/go/bin:\$PATH" >&2
	return 1
}
rosar_check_go || return 1
export GOFLAGS="${GOFLAGS:-} -trimpath -buildvcs=false -gcflags=all=-dwarf=false -tags=netgo,osusergo"
if [[ ${1:-} == ros ]]; then GOFLAGS+=,ros; fi
