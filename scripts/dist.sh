#!/usr/bin/env bash
# Packs rosar and rosar_msgs as one relocatable prefix, in $BUILD/dist. Run it
# as `make dist`, which sets up ROS first.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

[[ -n ${ROSAR_ROS:-} ]] || die "run this as 'make dist'"
lock dist
version=$(sed -n 's|.*<version>\(.*\)</version>.*|\1|p' "$root/colcon/package.xml")
name=rosar-$version-${ROS_DISTRO:-ros}-$(uname -m)
work=$ROSAR_ROS/dist
rm -rf "$work"
mkdir -p "$work" "$build/dist"

cp -a "$ROSAR_ROS/rosar_msgs" "$work/$name"
cmake_install "$root/colcon" "$work/cmake" "$work/$name" "$ROSAR_PYTHON"
cp "$root/colcon/setup.bash" "$root/LICENSE" "$work/$name/"

tar -C "$work" --owner=0 --group=0 --exclude=__pycache__ -czf "$work/$name.tar.gz" "$name"
mv "$work/$name.tar.gz" "$build/dist/"
rm -rf "$work"
echo "$build/dist/$name.tar.gz"
