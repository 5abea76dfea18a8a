"""Measures the running nodes, parked and driving: latency, CPU, memory and start-up."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "scripts"))

import numpy as np
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from listener import Listener, wait_for
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.msg import Log
from rosar_msgs.msg import ImagingStats, RadarInfo
from suite import CHECKOUT, NODES, Suite, private_domain

STATES = ("parked", "driving")
CORES = sorted(os.sched_getaffinity(0))


def nanoseconds(stamp):
    return stamp.sec * 10**9 + stamp.nanosec


def stolen_seconds():
    """The processor time that a hypervisor has withheld from this machine."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def oversleep(seconds):
    """Sleeps in short spells, and returns by how many ms each second's worst overran.

    That is what the machine adds to any program that waits, however fast it is.
    """
    spell = 0.05
    worst = np.zeros(seconds)
    start = time.monotonic()
    while (began := time.monotonic()) < start + seconds:
        time.sleep(spell)
        second = int(began - start)
        worst[second] = max(worst[second], 1e3 * (time.monotonic() - began - spell))
    return worst


def allocation_rate(diagnostics):
    """The bytes a second that the imager takes from Go's heap."""
    (first, before), *_, (last, after) = (
        (at, int(value.value))
        for at, array in diagnostics.timed()
        for status in array.status
        for value in status.values
        if value.key == "allocated_bytes"
    )
    return (after - before) / ((last - first) / 1e9)


def scene_file(folder, driving):
    """The demo's room. Driving, the rover circles in it for ever, with no wheels."""
    scene = yaml.safe_load((CHECKOUT / "config" / "scenes" / "room.yaml").read_text())
    if driving:
        scene.setdefault("rover", {}).update(
            start={"at": [-0.2, -0.7]},
            drive=[{"seconds": 5}, {"speed": 0.5, "turn_rate": 0.55}],
        )
    path = folder / "scene.yaml"
    path.write_text(yaml.safe_dump(scene))
    return path


def start(suite, listener, scene, max_range, threads):
    """Starts the suite, and prints how long the imager took over its radar info."""
    infos = listener.subscribe(RadarInfo, "radar/info", latched=True)
    logs = listener.subscribe(Log, "/rosout", latched=True)
    suite.start_rig("--scene", scene)
    os.sched_setaffinity(0, CORES[: threads or None])
    suite.start_node(
        "imager", "-p", f"max_range:={max_range}", "-p", f"threads:={threads}"
    )
    for name in NODES[1:]:
        suite.start_node(name)
    os.sched_setaffinity(0, CORES[-1:])
    ready = wait_for("the imager", lambda: [m for m in logs.all() if "ready" in m.msg])
    sent = wait_for("radar/info", infos.all)[0].header.stamp
    took = (nanoseconds(ready[0].stamp) - nanoseconds(sent)) / 1e9
    print(f"imager ready {took:.2f} s after radar/info was sent")


def measure(suite, listener, seconds):
    grids = listener.subscribe(OccupancyGrid, "sar/occupancy")
    stats = listener.subscribe(ImagingStats, "sar/stats")
    diagnostics = listener.subscribe(DiagnosticArray, "/diagnostics")
    wait_for("the plate and the rover to settle", lambda: len(stats.all()) > 10)
    for inbox in grids, stats, diagnostics:
        inbox.clear()
    before = {name: suite.cpu_seconds(name) for name in NODES}
    stolen = stolen_seconds()
    overslept = oversleep(seconds)
    print(f"withheld by a hypervisor: {stolen_seconds() - stolen:.1f} s")
    median, tail = np.percentile(overslept, [50, 99])
    print(
        f"a bare sleep's worst overrun in a second: median {median:.1f} ms,",
        f"99th percentile {tail:.1f} ms",
    )
    shares = {n: 100 * (suite.cpu_seconds(n) - before[n]) / seconds for n in NODES}

    # A grid is stamped with its last chirp's time, which is before that chirp
    # reached the host: so this overstates the latency a little.
    late = [(at - nanoseconds(g.header.stamp)) / 1e6 for at, g in grids.timed()]
    median, most, tail = np.percentile(late, [50, 90, 99])
    print(
        f"last chirp to grid in rclpy, {len(late)} rotations: median {median:.1f} ms,",
        f"90th percentile {most:.1f} ms, 99th {tail:.1f} ms, worst {max(late):.1f} ms",
    )
    total = np.median([s.total_ms for s in stats.all()])
    print(f"chirps to outputs in the node: median {total:.1f} ms")
    followed = sum(s.motion == s.MOTION_COMPENSATED for s in stats.all())
    lost = sum(s.chirps_lost for s in stats.all())
    print(f"{followed} rotations imaged along a path, {lost} chirps lost")
    for name in NODES:
        peak = suite.memory_mb(name, "VmHWM")
        print(f"{name}: {shares[name]:.1f}% of a core, at most {peak:.0f} MB")
    print(f"the imager allocates {allocation_rate(diagnostics) / 1e3:.1f} kB a second")
    print(f"together: {sum(shares.values()):.1f}% of a core")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=200, help="in each state")
    parser.add_argument("--max-range", type=float, default=0.0, help="0 is all")
    parser.add_argument("--threads", type=int, default=1, help="of the imager")
    parser.add_argument("--only", choices=STATES)
    args = parser.parse_args()
    # The emulator stands for hardware, so it and the subscriber keep to the last core.
    # All four nodes share as many of the first as the imager has threads.
    os.sched_setaffinity(0, CORES[-1:])
    for state in [args.only] if args.only else STATES:
        print(f"== {state}")
        with (
            tempfile.TemporaryDirectory() as folder,
            private_domain() as domain,
            Suite(Path(folder), domain) as suite,
            Listener(domain) as listener,
        ):
            scene = scene_file(Path(folder), state == "driving")
            start(suite, listener, scene, args.max_range, args.threads)
            measure(suite, listener, args.seconds)


if __name__ == "__main__":
    main()
