# shellcheck shell=bash
# shellcheck disable=SC2089,SC2090 # the quotes are for go to read
# Source this to point cgo at the ROS 2 that AMENT_PREFIX_PATH names.

rosar_cgo_env() {
	local prefix dir
	CGO_CFLAGS="-O2 -g -DROSAR_DISTRO=${ROS_DISTRO:-}" CGO_LDFLAGS=""
	while IFS= read -r -d : prefix; do
		for dir in "$prefix"/include/{rcl,rcl_*,rcutils,rmw,rosidl_*,service_msgs,builtin_interfaces,type_description_interfaces}; do
			if [[ -d $dir ]]; then CGO_CFLAGS+=" '-I$dir'"; fi
		done
		if [[ -e $prefix/lib/librcl.so || -e $prefix/lib/librmw.so || -e $prefix/lib/librcutils.so ]]; then
			CGO_LDFLAGS+=" '-L$prefix/lib'"
		fi
	done <<<"${AMENT_PREFIX_PATH:-}:"
	export CGO_ENABLED=1 CGO_CFLAGS CGO_LDFLAGS
}
rosar_cgo_env
unset -f rosar_cgo_env
