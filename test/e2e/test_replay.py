"""The imager fed from bags. rosbags and rclpy stand in for `ros2 bag`."""

import json
import time

import numpy as np
import pytest
from listener import qos
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.time import Time
from rosar_msgs.msg import ChirpFrame, ImagingStats, RadarInfo
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosgraph_msgs.msg import Clock
from station import REFLECTORS, assert_finds, cells, stamp
from suite import CHECKOUT

KINDS = {"/radar/info": RadarInfo, "/radar/chirps": ChirpFrame, "/odom": Odometry}
SECOND = 10**9


class Player:
    def __init__(self, station, bag):
        with AnyReader([bag]) as reader:
            self.messages = [
                (when, c.topic, deserialize_message(bytes(raw), KINDS[c.topic]))
                for c, when, raw in reader.messages()
                if c.topic in KINDS
            ]
        self.start = self.messages[0][0]
        create = station.node.create_publisher
        self.topics = {t: create(k, t, qos(k is RadarInfo)) for t, k in KINDS.items()}
        self.clock = create(Clock, "/clock", 1)
        publishers = [self.clock, *self.topics.values()]
        station.until(
            "the imager", lambda: all(p.get_subscription_count() for p in publishers)
        )
        # Only now can the imager be known to have found the publishers too.
        station.until("its diagnostics", station.statuses)

    def play(self, first=0.0, last=1e6, rate=4.0):
        began = time.monotonic()
        for when, topic, message in self.messages:
            offset = (when - self.start) / SECOND
            if first <= offset < last:
                time.sleep(max(0, began + (offset - first) / rate - time.monotonic()))
                self.clock.publish(Clock(clock=Time(nanoseconds=when).to_msg()))
                self.topics[topic].publish(message)


def replay(station, tmp_path, scene, turns, *flags):
    station.suite.start_node("imager", "-p", "use_sim_time:=true")
    bag = tmp_path / "bag"
    station.rosar("simulate", scene, "--out", bag, "--turns", str(turns), *flags)
    return Player(station, bag)


def test_pause_loop_and_seek(station, tmp_path):
    player = replay(station, tmp_path, "reflectors", 4.5)
    player.play(last=1.5)
    time.sleep(4)  # longer than the imager lets a live radar be silent
    assert station.level("imager: input") == 0
    player.play(first=1.5)
    player.play(last=1.3, rate=20)  # looped
    player.play(first=2.5, rate=20)  # sought

    expected = [1, 2, 3, 4, 1, 4]
    station.until("every whole turn", lambda: len(station.stats.all()) >= len(expected))
    turns = station.stats.all()
    assert [round((stamp(t) - player.start) / SECOND) for t in turns] == expected
    station.until("their clouds", lambda: len(station.clouds.all()) == len(expected))
    for cloud in station.clouds.all():
        assert_finds(cloud, REFLECTORS)


def test_odometry_switches_between_parked_and_moving(station, tmp_path):
    scene = tmp_path / "drive.yaml"
    scene.write_text(
        (CHECKOUT / "config" / "scenes" / "reflectors.yaml").read_text()
        + "rover:\n  drive:\n    - {seconds: 1.2, speed: 0}\n    - {speed: 0.2}\n"
    )
    replay(station, tmp_path, scene, 4.2).play(rate=2)
    turns = station.until(
        "four turns", lambda: station.stats.all()[3:] and station.stats.all()
    )
    assert turns[0].motion == ImagingStats.MOTION_PARKED
    assert turns[3].motion == ImagingStats.MOTION_COMPENSATED

    seen = [r * np.exp(1j * np.radians(a)) - 0.2 * (4 - 1.2) for r, a in REFLECTORS]
    moved = [(abs(z), np.degrees(np.angle(z))) for z in seen]
    assert_finds(station.of(turns[3], station.clouds), moved)


def test_missing_weights_are_designed_while_fft_bpa_stands_in(station, tmp_path):
    player = replay(station, tmp_path, "reflectors", 1.1, "--radius=0.05")
    player.play()
    first = station.until("a rotation", station.stats.all)[0]
    assert first.method == "fft-bpa"
    assert "being designed" in first.warnings[0]

    def designed():
        player.play(rate=1)
        return station.stats.all()[-1].method == "fft-sas"

    station.until("the new weights", designed, seconds=200)
    assert station.stats.all()[-1].warnings == []
    assert len(list(tmp_path.glob("cache/weights/*"))) == 1


def record(path, inboxes):
    types = get_typestore(Stores.ROS2_JAZZY)
    with Writer(path, version=8) as writer:
        for topic, inbox in inboxes.items():
            name = KINDS[topic].__name__
            text = (CHECKOUT / "msgs" / "msg" / f"{name}.msg").read_text()
            kind = f"rosar_msgs/msg/{name}"
            types.register(get_types_from_msg(text, kind))
            connection = writer.add_connection(topic, kind, typestore=types)
            for when, message in inbox.timed():
                writer.write(connection, when, serialize_message(message))


def read_map(folder):
    _, size, _, data = (folder / "map.pgm").read_bytes().split(b"\n", 3)
    grey = np.frombuffer(data, np.uint8).reshape(*map(int, size.split()))[::-1]
    return np.select([grey == 0, grey == 254], [100, 0], -1)


def test_a_bag_gives_the_maps_that_the_live_node_gave(station, tmp_path):
    inboxes = {
        "/radar/info": station.listener.subscribe(
            RadarInfo, "radar/info", latched=True
        ),
        "/radar/chirps": station.listener.subscribe(ChirpFrame, "radar/chirps"),
    }
    station.suite.start_rig("--scene=room")
    station.suite.start_nodes()
    turns = station.at_speed(count=4)[-2:]
    live = [station.of(turn, station.grids) for turn in turns]
    station.suite.stop_nodes()

    record(tmp_path / "bag", inboxes)
    params = CHECKOUT / "config" / "sim.yaml"
    station.rosar(
        "image", tmp_path / "bag", "--params-file", params, "--out", tmp_path / "out"
    )
    reports = {
        json.loads(p.read_text())["stamp_ns"]: p
        for p in tmp_path.glob("out/*/report.json")
    }
    for turn, grid in zip(turns, live, strict=True):
        report = reports[stamp(turn)]
        assert json.loads(report.read_text())["entropy"] == pytest.approx(
            turn.entropy, abs=1e-5
        )
        assert (cells(grid) == 100).sum() > 300
        assert np.array_equal(read_map(report.parent), cells(grid))
