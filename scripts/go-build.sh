#!/usr/bin/env bash
# Usage: go-build.sh FOLDER PACKAGE...
# Builds programs into a folder, stamped with the commit. The nodes are built
# against the sourced ROS 2.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

out=$(realpath -m "$1")
shift
cd "$root" || exit

# A copy without .git, such as Docker's, is told its commit.
commit=${ROSAR_COMMIT:-unknown}
if [[ -e .git ]]; then
	commit=$(git describe --always --dirty --abbrev=12 --exclude '*' 2>/dev/null || echo "$commit")
fi

# shellcheck source=scripts/cgo-env.sh
[[ -z ${AMENT_PREFIX_PATH:-} ]] || . scripts/cgo-env.sh
# shellcheck source=scripts/go-env.sh
. scripts/go-env.sh ros
[[ $out != "$build"/* ]] || make_build_dir
mkdir -p "$out"
go build -ldflags "-s -w -X rosar/internal/diag/version.commit=$commit" -o "$out/" "$@"
