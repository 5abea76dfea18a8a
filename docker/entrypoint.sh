#!/usr/bin/env bash
# Runs a command with the archive that is unpacked around this script.
set -e
# shellcheck source=colcon/setup.bash
. "$(dirname "$0")/setup.bash"
exec "$@"
