#!/usr/bin/env bash
# Installs test/requirements.txt in $BUILD/peers. The ROS environment's Python
# sees these packages too.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

install_peers() {
	say "installing the test peers and linters in $build/peers"
	make_venv "$build/peers"
	if "$build/peers/bin/python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
		pip_install "$build/peers" --no-deps -r "$root/test/requirements.txt"
	else # the pinned versions need Python 3.11
		pip_install "$build/peers" -r <(sed 's/==.*//' "$root/test/requirements.txt")
	fi
}

make_build_dir
lock peers
once "$build/peers/.done" "$build $(python_identity) $(<"$root/test/requirements.txt")" install_peers
