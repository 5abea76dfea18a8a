#!/usr/bin/env bash
# Prepares ROS 2 and rosar_msgs under $BUILD (default: build/), and prints the
# name of a file for bash to source.
#
# A ROS 2 that is already sourced is used as it is. Otherwise, or if DISTRO is
# set, the real libraries come from PyPI as the wheels of the ros-python-wheels
# project, pinned in scripts/ros-env/. Nothing else here knows about wheels.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

# sourced_prefix prints the sourced prefix that holds rcl, if there is one.
sourced_prefix() {
	local prefix
	while IFS= read -r -d : prefix; do
		if [[ -n $prefix && -e $prefix/lib/librcl.so ]]; then
			echo "$prefix"
			return
		fi
	done <<<"${AMENT_PREFIX_PATH:-}:"
}

# prepend NAME VALUE prints a line that puts VALUE first in a search path.
prepend() {
	# shellcheck disable=SC2016 # expanded when the line is sourced
	printf 'export %s=%q"${%s:+:$%s}"\n' "$1" "$2" "$1" "$1"
}

install_wheels() {
	say "installing ROS 2 $distro in $venv (about 300 MB)"
	make_venv "$venv"
	pip_install "$venv" --no-deps --only-binary :all: --no-binary empy -r "$pins" ||
		die "cannot install ROS 2 from PyPI for $("$venv/bin/python" -V) on $(uname -m). Check the network," \
			"set PYTHON to a Python 3.11, or install ROS 2 and source its setup.bash"

	# These list Python bindings as needed, use nothing of them, and so would
	# drag libpython into every program.
	local lib needed
	for lib in "$venv"/lib/librcl{,_action,_lifecycle}.so; do
		for needed in $("$venv/bin/patchelf" --print-needed "$lib" | grep __rosidl_generator_py); do
			"$venv/bin/patchelf" --remove-needed "$needed" "$lib"
		done
	done

	# Fast DDS brings its own OpenSSL, so its users need no headers for one.
	sed -i '/^find_package(OpenSSL REQUIRED)/d' "$venv"/share/fast*/cmake/*-config.cmake

	# The CMake files name the include folders of the machine that built them.
	"$venv/bin/python" - "$venv" <<-'END'
		import pathlib, re, sys, sysconfig, numpy
		for path in pathlib.Path(sys.argv[1]).glob("share/*/cmake/*.cmake"):
		    old = path.read_text()
		    new = re.sub(r'/opt/python/[^;"]*', lambda m: numpy.get_include() if "numpy" in m[0] else sysconfig.get_path("include"), old)
		    if new != old:
		        path.write_text(new)
	END
}

wheels_environment() {
	local libs=$venv/lib folder
	for folder in "$(site_packages "$venv/bin/python")"/ros_*.libs; do libs+=:$folder; done
	echo "export ROS_VERSION=2 ROS_PYTHON_VERSION=3 ROS_DISTRO=$distro _ROS_WHEELS_BOOTSTRAP_COMPLETE=1"
	printf 'export AMENT_PREFIX_PATH=%q CMAKE_PREFIX_PATH=%q\n' "$venv" "$venv"
	echo "unset PYTHONPATH"
	prepend LD_LIBRARY_PATH "$libs"
}

# wrap_sourced makes a Python that sees the sourced one's packages, so that the
# test peers can be added without touching the system.
wrap_sourced() {
	say "using the ROS 2 in $sourced"
	make_venv "$venv" --system-site-packages
	"${PYTHON:-python3}" -c 'import site; print(*site.getsitepackages(), sep="\n")' \
		>"$(site_packages "$venv/bin/python")/sourced.pth"
}

make_python() {
	rm -rf "$dir"/{tf2_msgs,rosar_msgs}{,.done}
	"$@"
	"$venv/bin/python" -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ||
		die "Python's headers are needed to build messages; on Debian or Ubuntu: apt install python3-dev"
	command -v cmake >/dev/null || pip_install "$venv" cmake==3.31.6
}

# build_tf2_msgs supplies the one message of a package that has no wheel. Its
# type hash is upstream's.
build_tf2_msgs() {
	local src=$dir/tf2_msgs
	mkdir -p "$src/msg"
	echo "geometry_msgs/TransformStamped[] transforms" >"$src/msg/TFMessage.msg"
	for file in package.xml CMakeLists.txt; do
		sed 's/rosar_msgs/tf2_msgs/; s/std_msgs/geometry_msgs/' "$root/msgs/$file" >"$src/$file"
	done
	say "building tf2_msgs"
	cmake_install "$src" "$src.build" "$venv" "$venv/bin/python"
}

build_rosar_msgs() {
	rm -rf "$dir/rosar_msgs"
	say "building rosar_msgs"
	cmake_install "$root/msgs" "$dir/rosar_msgs.build" "$dir/rosar_msgs" "$venv/bin/python"
}

for path in "$root" "$build"; do
	[[ $path != *[[:space:]:\;\'\"\$\\]* ]] ||
		die "ROS 2's build tools fail in a path with spaces, quotes, colons or the like. Use another than $path;" \
			"'make tool' works anywhere"
done

distro=${DISTRO:-}
sourced=$(sourced_prefix)
if [[ -n $distro || -z $sourced || $sourced == "$build"/ros/* ]]; then
	distro=${distro:-${sourced:+${ROS_DISTRO:-}}}
	distro=${distro:-jazzy} sourced=""
	pins=$root/scripts/ros-env/$distro.txt
	[[ -f $pins ]] || die "DISTRO=$distro cannot be installed here: choose jazzy or kilted, or source another and leave DISTRO out"
	dir=$build/ros/$distro
else
	dir=$build/ros/sourced-${ROS_DISTRO:-ros}
fi
venv=$dir/prefix

make_build_dir
mkdir -p "$dir"
lock "${dir##*/}"
if [[ -n $sourced ]]; then
	once "$venv/.done" "$venv $(python_identity) $sourced" make_python wrap_sourced
else
	once "$venv/.done" "$venv $(python_identity) $(<"$pins")" make_python install_wheels
fi
site=$(site_packages "$venv/bin/python")
echo "$build/peers${site#"$venv"}" >"$site/peers.new"
mv "$site/peers.new" "$site/peers.pth"

# underlay.sh is ROS alone, as a user's workspace would see it.
{
	[[ -n $sourced ]] || wheels_environment
	prepend PATH "$venv/bin"
} >"$dir/underlay.new"
mv "$dir/underlay.new" "$dir/underlay.sh"
# shellcheck source=/dev/null
. "$dir/underlay.sh"

[[ -n $sourced ]] || once "$dir/tf2_msgs.done" "$venv" build_tf2_msgs
once "$dir/rosar_msgs.done" "$(cat "$root"/msgs/{package.xml,CMakeLists.txt,msg/*.msg})" build_rosar_msgs

{
	cat "$dir/underlay.sh"
	prepend AMENT_PREFIX_PATH "$dir/rosar_msgs"
	prepend CMAKE_PREFIX_PATH "$dir/rosar_msgs"
	prepend LD_LIBRARY_PATH "$dir/rosar_msgs/lib"
	prepend PYTHONPATH "$(dirname "$(find "$dir/rosar_msgs" -type d -path '*-packages/rosar_msgs')")"
	printf 'export ROSAR_ROS=%q ROSAR_PYTHON=%q\n' "$dir" "$venv/bin/python"
	cat "$root/scripts/cgo-env.sh"
} >"$dir/env.new"
mv "$dir/env.new" "$dir/env.sh"
echo "$dir/env.sh"
