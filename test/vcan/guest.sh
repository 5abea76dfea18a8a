#!/bin/sh
# The first and only process of the guest that run.sh starts.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
root=$ROSAR_VCAN/root
busybox=$(find "$root" -type f -name busybox -path '*bin/*')

run() {
	"$busybox" mount -t proc proc /proc || return
	for module in can can-raw can-dev vcan; do
		"$busybox" insmod "$(find "$root" -name "$module.ko")" || return
	done
	echo "vcan: Linux $(uname -r)"
	"$ROSAR_VCAN/vcan.test" -test.v -test.timeout 4m
}

if run; then echo "vcan: passed"; else echo "vcan: FAILED"; fi
sleep 1 # for the console to drain
"$busybox" poweroff -f
