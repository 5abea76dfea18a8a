#!/bin/sh
# Runs the SocketCAN tests on a real vcan, inside Debian's User-Mode Linux.
#
# The guest has no network device and sees the host's files read-only. This
# needs an amd64 Debian host with iproute2, but no root: the two packages are
# unpacked under build/vcan, not installed.
#
# The tests cover echoes, the kernel's ENOBUFS, a link going down and a bus-off error
# frame. A vcan has no arbitration, acknowledgement or bit rate.
set -eu
cd "$(dirname "$0")/../.."
work=$PWD/build/vcan

for tool in apt-get dpkg-deb ip tc; do
	if ! PATH=$PATH:/usr/sbin:/sbin command -v "$tool" >/dev/null; then
		echo "vcan: $tool is missing: this test needs Debian, with the package iproute2" >&2
		exit 1
	fi
done
case $work in *[!A-Za-z0-9/._+-]*)
	echo "vcan: the kernel's command line cannot carry the path $work: use a checkout with a plain name" >&2
	exit 1
	;;
esac

if [ ! -d "$work/root" ]; then
	rm -rf "$work/unpacking"
	mkdir -p "$work/unpacking"
	(cd "$work/unpacking" && apt-get download user-mode-linux busybox-static) || {
		echo "vcan: cannot download the packages (run apt-get update first)" >&2
		exit 1
	}
	for package in "$work"/unpacking/*.deb; do
		dpkg-deb --extract "$package" "$work/unpacking/root"
	done
	mv "$work/unpacking/root" "$work/root"
	rm -rf "$work/unpacking"
fi

CGO_ENABLED=0 go test -c -tags vcan -o "$work/vcan.test" ./test/vcan

# The kernel signals its whole process group when it ends, hence setsid. Its
# exit status says nothing about the tests, so the guest prints a verdict.
setsid --wait timeout --kill-after=5 300 "$work/root/usr/bin/linux.uml" \
	mem=512M quiet uml_dir="$work" con=null con0=null,fd:1 \
	root=/dev/root rootfstype=hostfs rootflags=/ ro \
	init="$PWD/test/vcan/guest.sh" ROSAR_VCAN="$work" </dev/null 2>&1 | tee "$work/log"
grep -q '^vcan: passed' "$work/log"
