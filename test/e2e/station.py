"""What the end-to-end tests ask of a running suite, through rclpy alone."""

import contextlib
import importlib
import math
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from listener import Listener, columns, wait_for
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rosar_msgs.msg import ImagingStats
from sensor_msgs.msg import PointCloud2
from suite import CHECKOUT, Suite, private_domain

# The scene `reflectors`, in metres and degrees.
REFLECTORS = [(2.0, 30.0), (3.2, 110.0), (1.4, 205.0), (4.1, 315.0)]


def public_data(*parts):
    folder = Path(os.environ.get("ROSAR_DATA", CHECKOUT.parent / "shared" / "data"))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no public data at {folder}; set ROSAR_DATA to run this test")
    return folder.joinpath(*parts)


def stamp(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def cells(grid):
    return np.array(grid.data, np.int8).reshape(grid.info.height, grid.info.width)


def cell_centres(grid, value):
    """The x and y of every cell with a value, by the rules of nav_msgs."""
    rows, across = np.nonzero(cells(grid) == value)
    origin, size = grid.info.origin.position, grid.info.resolution
    return origin.x + (across + 0.5) * size, origin.y + (rows + 0.5) * size


def points(cloud):
    """Range and bearing in degrees of each point, by the cloud's own fields."""
    xy = columns(cloud)
    return np.hypot(xy["x"], xy["y"]), np.degrees(np.arctan2(xy["y"], xy["x"]))


def assert_finds(cloud, expected, metres=0.04, degrees=0.5):
    ranges, bearings = points(cloud)
    for want_range, want_bearing in expected:
        off = np.abs((bearings - want_bearing + 180) % 360 - 180)
        assert np.any((np.abs(ranges - want_range) <= metres) & (off <= degrees)), (
            f"nothing at {want_range} m, {want_bearing}°",
            list(zip(ranges[:12], bearings[:12], strict=True)),
        )


def assert_maps(grid, expected, within=0.04):
    x, y = cell_centres(grid, 100)
    for r, bearing in expected:
        a = math.radians(bearing)
        nearest = np.hypot(x - r * math.cos(a), y - r * math.sin(a)).min()
        assert nearest <= within, f"no occupied cell at {r} m, {bearing}°"


class Station:
    def __init__(self, suite, listener, keep):
        self.suite, self.listener, self.node = suite, listener, listener.node
        self.stats = listener.subscribe(ImagingStats, "sar/stats")
        self.grids = listener.subscribe(OccupancyGrid, "sar/occupancy", keep=keep)
        self.clouds = listener.subscribe(PointCloud2, "sar/points", keep=keep)
        self._diagnostics = listener.subscribe(DiagnosticArray, "/diagnostics", keep=40)
        self._clients = {}

    @classmethod
    @contextlib.contextmanager
    def open(cls, folder, keep=100):
        with (
            private_domain() as domain,
            Suite(folder, domain) as suite,
            Listener(domain) as listener,
        ):
            suite.env["ROSAR_CACHE"] = str(folder / "cache")
            try:
                yield cls(suite, listener, keep)
            finally:
                print(suite.logs())

    def rosar(self, *args):
        command = [self.suite.bin / "rosar", *args]
        subprocess.run(command, check=True, env=self.suite.env)

    def until(self, what, poll, seconds=40):
        return wait_for(what, lambda: self.suite.check() or poll(), seconds)

    def rotations(self, count=1, where=lambda _: True, seconds=40):
        """Waits for new rotations that pass a test, and returns their statistics."""
        seen = len(self.stats.all())

        def enough():
            fresh = [s for s in self.stats.all()[seen:] if where(s)]
            return fresh[:count] if len(fresh) >= count else None

        return self.until(f"{count} rotations", enough, seconds)

    def at_speed(self, rpm=60, count=1):
        """Waits for new rotations in a row that are at a speed and lack no chirp.

        Until the plate has made a steady turn, a stall of the host costs angles.
        """
        seen = len(self.stats.all())

        def good(s):
            return abs(s.rpm - rpm) < 0.02 * abs(rpm) and s.chirps_lost == 0

        def run():
            last = self.stats.all()[seen:][-count:]
            return last if len(last) == count and all(map(good, last)) else None

        return self.until(f"{count} whole rotations at {rpm} RPM", run)

    def of(self, rotation, inbox):
        """The message that belongs to a rotation."""
        return self.until(
            "the rotation's message",
            lambda: [m for m in inbox.all() if stamp(m) == stamp(rotation)],
        )[0]

    def call(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
        self.until(name, self._clients[name].service_is_ready)
        future = self._clients[name].call_async(kind.Request(**fields))
        self.until(f"an answer from {name}", future.done)
        return future.result()

    def type_of(self, topic):
        """The class of a topic's messages."""
        types = self.node.get_topic_names_and_types
        name = self.until(topic, lambda: dict(types()).get(topic))[0]
        package, _, kind = name.split("/")
        return getattr(importlib.import_module(f"{package}.msg"), kind)

    def set(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        answer = self.call(
            SetParameters, f"{node}/set_parameters", parameters=parameters
        )
        return answer.results[0]

    def statuses(self):
        """The newest diagnostic status of each name."""
        return {s.name: s for array in self._diagnostics.all() for s in array.status}

    def level(self, name):
        status = self.statuses().get(name)
        return ord(status.level) if status else None

    def counter(self, name, key):
        status = self.statuses().get(name)
        return float({v.key: v.value for v in status.values}[key]) if status else 0
