"""Runs the emulated rig and the four nodes, and leaves pictures of what they saw."""

import argparse
import itertools
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import demo_picture
from listener import Inbox, Listener, wait_for
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as RoverPath
from rosar_msgs.msg import ImagingStats
from sensor_msgs.msg import Image, PointCloud2
from suite import CHECKOUT, NODES, Suite, default_bin, private_domain

T = TypeVar("T", Image, OccupancyGrid, PointCloud2, RoverPath)
KEEP = 10  # rotations


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "--scene",
        default="room",
        help="a shipped scene such as flat, random:SEED or a file",
    )
    add("--rotations", type=int, default=8, help="how many to image")
    add(
        "--out", type=Path, default=CHECKOUT / "build" / "demo", help="for the pictures"
    )
    add("--bin", type=Path, default=default_bin(), help="rosar's and the nodes' folder")
    add("--params", type=Path, help="a parameter file in place of config/sim.yaml")
    args = parser.parse_args()
    if args.rotations < 1:
        parser.error("--rotations must be 1 or more")
    return args


def of(rotation: ImagingStats, inbox: Inbox[T]) -> T:
    """Waits for the message that has a rotation's stamp."""

    def same() -> list[T]:
        return [m for m in inbox.all() if m.header.stamp == rotation.header.stamp]

    return wait_for("a rotation's outputs", same)[0]


def rotations(suite: Suite, inbox: Inbox[ImagingStats]) -> Iterator[ImagingStats]:
    last = -1

    def fresh() -> list[ImagingStats]:
        suite.check()
        return [s for s in inbox.all() if s.rotation > last]

    while True:
        rotation = wait_for("a rotation", fresh)[0]
        last = rotation.rotation
        yield rotation


def run(args: argparse.Namespace, suite: Suite, listener: Listener) -> None:
    stats = listener.subscribe(ImagingStats, "sar/stats", keep=KEEP)
    grids = listener.subscribe(OccupancyGrid, "sar/occupancy", keep=KEEP)
    pictures = listener.subscribe(Image, "sar/image", keep=KEEP)
    movers = listener.subscribe(PointCloud2, "sar/movers", keep=KEEP)
    maps = listener.subscribe(OccupancyGrid, "sar/map", keep=KEEP)
    paths = listener.subscribe(RoverPath, "sar/path", keep=KEEP)
    if args.params:
        suite.params = [args.params]
    suite.start_rig("--scene", args.scene)
    suite.start_nodes()
    for s in itertools.islice(rotations(suite, stats), args.rotations):
        print(
            f"rotation {s.rotation}: {s.rpm:4.1f} RPM, {s.chirps} chirps, {s.method}",
            f"in {s.imaging_ms:.1f} ms, {s.occupied_cells} cells occupied,",
            f"{of(s, movers).width} moving",
            *(f"({warning})" for warning in s.warnings),
            flush=True,
        )

    path = args.out / "room.png"
    demo_picture.save(
        path, demo_picture.draw(of(s, pictures), of(s, grids), of(s, movers))
    )
    fused = args.out / "map.png"
    demo_picture.save(fused, demo_picture.draw_map(of(s, maps), of(s, paths)))

    failed = [name for name, status in suite.stop_nodes().items() if status != 0]
    if failed:
        raise RuntimeError(f"{', '.join(failed)} did not exit cleanly")
    wait_for("the plate to stop", lambda: suite.plate_rpm() == 0, seconds=10)
    print(f"The plate has stopped. The last rotation is in {path}, the map in {fused}")


def main() -> int:
    args = arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for name in NODES:
        (args.out / f"{name}.log").unlink(missing_ok=True)
    try:
        with (
            private_domain() as domain,
            Suite(args.out, domain, args.bin) as suite,
            Listener(domain) as listener,
        ):
            print(f"Starting the rig and the nodes, in ROS_DOMAIN_ID {domain}")
            run(args, suite, listener)
    except KeyboardInterrupt:
        return 130
    except (OSError, RuntimeError) as error:
        print(f"demo: {error}\nThe nodes' logs are in {args.out}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
