# shellcheck shell=bash
# What the build scripts share. Source it.

set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$(realpath -m "${BUILD:-$root/build}")

say() { echo "rosar: $*" >&2; }

die() {
	say "$@"
	exit 1
}

# make_build_dir creates the build folder, hidden from colcon and from Go's ./...
make_build_dir() {
	mkdir -p "$build"
	touch "$build/COLCON_IGNORE" "$build/go.mod"
}

# lock NAME waits until no other run holds NAME, and holds it until exit.
lock() {
	exec 9>"$build/.$1.lock"
	flock 9
}

# once STAMP KEY COMMAND... runs a command unless it has already succeeded with
# the same key. The stamp is written last, so an interrupted run is repeated.
once() {
	local stamp=$1 key
	key=$(sha256sum <<<"$2")
	shift 2
	if [[ ! -f $stamp || $(<"$stamp") != "$key" ]]; then
		rm -f "$stamp"
		"$@" >&2
		echo "$key" >"$stamp"
	fi
}

# quietly LOG COMMAND... shows a command's output only if it fails.
quietly() {
	local log=$1
	shift
	"$@" >"$log" 2>&1 || {
		tail -n 40 "$log" >&2
		say "$1 failed; all its output is in $log"
		return 1
	}
}

# make_venv DIR [OPTION...] makes a new virtual environment.
make_venv() {
	rm -rf "$1"
	"${PYTHON:-python3}" -m venv "${@:2}" "$1" ||
		die "cannot make a Python environment; on Debian or Ubuntu: apt install python3-venv python3-dev"
}

# pip_install VENV ARGUMENT... installs into a virtual environment.
pip_install() {
	quietly "$1/pip.log" env -u PYTHONPATH "$1/bin/python" -m pip install --disable-pip-version-check --no-compile "${@:2}"
}

# site_packages PYTHON prints where an interpreter installs packages.
site_packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

# python_identity prints what a virtual environment depends on.
python_identity() {
	"${PYTHON:-python3}" -c 'import sys; print(sys.base_prefix, sys.version_info[:2])' ||
		die "Python 3 is needed; install it, or set PYTHON"
}

# cmake_install SOURCE WORK PREFIX PYTHON builds an ament package from scratch
# in a folder that it then removes, and installs it.
cmake_install() {
	rm -rf "$2"
	unset MAKEFLAGS
	quietly "$2.log" cmake -S "$1" -B "$2" -DCMAKE_INSTALL_PREFIX="$3" -DBUILD_TESTING=OFF \
		-DPython3_EXECUTABLE="$4" -DPYTHON_EXECUTABLE="$4"
	quietly "$2.log" cmake --build "$2" --parallel "$(nproc)" --target install
	rm -rf "$2" "$2.log"
}
