"""The imager fed from bags. rosbags and rclpy stand in for `ros2 bag`."""

import copy
import json
import subprocess
import threading
import time

import numpy as np
import pytest
import rclpy
import rosar_plan
from listener import columns
from player import KINDS, Player, replay, simulate
from rclpy.serialization import serialize_message
from rosar_msgs.msg import ChirpFrame, ImagingStats, RadarInfo
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rostools import children, launch_values
from sensor_msgs.msg import PointCloud2
from station import REFLECTORS, assert_finds, cells, stamp
from std_srvs.srv import Empty
from suite import CHECKOUT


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
    assert player.seconds(turns) == expected
    station.until("their clouds", lambda: len(station.clouds.all()) == len(expected))
    for cloud in station.clouds.all():
        assert_finds(cloud, REFLECTORS)


def test_a_late_start_an_invalid_info_and_dropped_chirps(station, tmp_path):
    player = replay(station, tmp_path, "reflectors", 9.5)

    def imaged():
        return player.seconds(station.stats.all())

    player.play(first=0.5, last=3.5)  # as with --start-offset
    station.until("two turns", lambda: imaged() == [2, 3])
    assert station.suite.log("imager").count("ready:") == 1

    player.play(first=3.5, last=4.2)
    player.play(first=4.7, last=5.5)
    station.until("the damaged turn", lambda: imaged() == [2, 3, 4, 5])
    dropped = sum(
        len(message.angle)
        for when, topic, message in player.messages
        if topic == "/radar/chirps" and 4.2 <= (when - player.start) / 1e9 < 4.7
    )
    assert [t.chirps_lost for t in station.stats.all()] == [0, 0, 0, dropped]
    said = " ".join(station.stats.all()[-1].warnings)
    assert "overloaded" in said and "RPM" not in said

    info = next(m for _, topic, m in player.messages if topic == "/radar/info")
    invalid = copy.deepcopy(info)
    invalid.arm_radius = 145.0
    player.topics["/radar/info"].publish(invalid)
    station.until("an error", lambda: station.level("imager: input") == 2)
    player.play(first=5.5, last=7.5, without=["/radar/info"])
    player.topics["/radar/info"].publish(info)
    station.until(
        "a new start", lambda: station.suite.log("imager").count("ready:") == 2
    )
    player.play(first=7.5)
    station.until("imaging to go on", lambda: 9 in imaged())
    assert not {6, 7} & set(imaged())


def test_the_replay_waits_for_its_recorder_and_ends_with_the_bag(station, tmp_path):
    bag = simulate(station, tmp_path, "reflectors", 6.1)
    values = launch_values("replay", bag=str(bag), record=str(tmp_path / "out"))
    plan = {p.label: p for p in rosar_plan.replay(values)}
    assert "--start-paused" in plan["player"].arguments and plan["conductor"].last

    player, resumed = Player(station, bag), threading.Event()
    station.node.create_service(
        Empty, "/rosbag2_player/resume", lambda _, answer: resumed.set() or answer
    )
    station.node.create_timer(
        0.1, lambda: resumed.is_set() or player.tick(player.start)
    )
    station.suite.start_node("imager", "-p", "use_sim_time:=true")
    with children() as start:
        conductor = start(
            plan["conductor"].executable,
            *plan["conductor"].arguments,
            env=station.suite.env,
            stdout=subprocess.PIPE,
        )
        station.until("it", lambda: "replay_conductor" in station.node.get_node_names())
        assert not resumed.wait(3), "it began before there was a recorder"
        recorder = rclpy.create_node("rosbag2_recorder", context=station.node.context)
        for topic in rosar_plan.OUTPUTS:
            kind = station.type_of(f"/{topic}")
            recorder.create_subscription(kind, topic, lambda _: None, 10)
        station.until("the player to be resumed", resumed.is_set)
        player.play(rate=1000)
        station.node.destroy_publisher(player.clock)
        assert conductor.wait(60) == 0
        assert b"dropped on the way: 0" in conductor.stdout.read()
        recorder.destroy_node()
    assert player.seconds(station.stats.all()) == [1, 2, 3, 4, 5, 6]
    assert "WARN" not in station.suite.log("imager")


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


def test_a_parked_serial_rig_is_not_thought_to_turn(station, tmp_path):
    player = replay(
        station, tmp_path, "reflectors", 1.1, "--cfg=serial", "--rpm=2.6", "--seed=6"
    )
    player.play(rate=20, without=["/odom"])
    turn = station.until("a rotation", station.stats.all)[0]
    assert turn.motion == ImagingStats.MOTION_UNKNOWN and turn.occupied_cells >= 4


def test_a_walker_is_published_with_place_and_velocity(station, tmp_path):
    scene = tmp_path / "walk.yaml"
    scene.write_text(
        "format: 2\nreflectors: [{at: [-2, 1]}, {at: [0, -2.5]}, {at: [2.5, -1]}]\n"
        "people: [{route: {points: [[1.8, 2.4], [0.3, 0.4]], speed: 0.6}}]\n"
    )
    movers = station.listener.subscribe(PointCloud2, "sar/movers")
    replay(station, tmp_path, scene, 2.2, "--cfg=dca1000-4rx").play(rate=2)
    turn = station.until("two turns", lambda: station.stats.all()[1:])[0]
    cloud = station.of(turn, movers)
    assert cloud.header == turn.header
    assert columns(cloud).dtype.names == ("x", "y", "z", "vx", "vy")
    [(x, y, z, vx, vy)] = columns(cloud)
    heading = np.array([-0.6, -0.8])
    assert (x, y) == pytest.approx((1.8, 2.4) + 2 * 0.6 * heading, abs=0.4)
    assert z == 0 and (vx, vy) @ heading == pytest.approx(0.6, abs=0.2)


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
    # A map depends on the turns before it, so both must hear the first chirp.
    station.suite.start_rig("--scene=room")
    station.suite.tell_rig("inject radar:unplug")
    station.suite.start_nodes()
    station.until(
        "the imager and the recorder",
        lambda: station.counter("radar_driver: topics", "subscribers") == 2,
    )
    station.suite.tell_rig("clear radar:unplug")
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
