"""Checks and runs the launch files' plans, with the rviz and nav2 settings."""

import functools
import importlib
import itertools
import re
import subprocess
import sys
from pathlib import Path

import pytest
import rosar_plan as plan
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rostools import LATCHED, command, launch_values, start_rig, until
from suite import CHECKOUT, NODES, default_bin
from tf2_msgs.msg import TFMessage

# What each of rviz2's displays subscribes to.
DISPLAY_TYPES = {
    "rviz_default_plugins/Map": "nav_msgs.msg.OccupancyGrid",
    "rviz_default_plugins/Path": "nav_msgs.msg.Path",
    "rviz_default_plugins/Image": "sensor_msgs.msg.Image",
    "rviz_default_plugins/LaserScan": "sensor_msgs.msg.LaserScan",
    "rviz_default_plugins/PointCloud2": "sensor_msgs.msg.PointCloud2",
}


@functools.cache
def help_of(executable, *words):
    return subprocess.check_output(
        [default_bin() / executable, *words, "--help"], text=True
    )


def declared(node):
    return set(re.findall(r"^  ([a-z][\w.]*): ", help_of(node), re.MULTILINE))


def dotted(tree, prefix=""):
    for key, value in tree.items():
        yield from (
            dotted(value, f"{prefix}{key}.")
            if isinstance(value, dict)
            else [prefix + key]
        )


def processes(name, folder, **given):
    bag = folder / "bag.mcap"
    folder.mkdir(exist_ok=True)
    bag.touch()
    values = launch_values(name, **{"bag": str(bag)} | given)
    return plan.sim(values, folder) if name == "sim" else getattr(plan, name)(values)


def test_each_plan_has_a_launch_file_that_names_it():
    files = {p.name: p.read_text() for p in (CHECKOUT / "launch").glob("*.launch.py")}
    assert set(files) == {f"{name}.launch.py" for name in plan.ARGUMENTS}
    for name in plan.ARGUMENTS:
        assert re.search(rf'describe\(\s*"{name}"', files[f"{name}.launch.py"])


@pytest.mark.parametrize("name", plan.ARGUMENTS)
def test_all_that_a_plan_names_exists(name, tmp_path, start):
    if name == "sim":
        start_rig(start, launch_values(name), tmp_path)
    everything = processes(
        name, tmp_path, namespace="a", rviz="true", record="true", loop="true"
    )
    installed = (CHECKOUT / "colcon" / "CMakeLists.txt").read_text()
    for p in everything:
        if p.package != "rosar":
            assert p.executable in ("rviz2", "ros2", sys.executable)
            assert p.executable == "ros2" or any(Path(a).is_file() for a in p.arguments)
            continue
        assert f'"${{bin}}/{p.executable}"' in installed
        for entry in p.parameters:
            if not isinstance(entry, dict):
                sections = yaml.safe_load(entry.read_text())
                assert set(sections) <= {f"/**/{node}" for node in NODES}, entry
                entry = sections.get(f"/**/{p.executable}", {}).get(
                    "ros__parameters", {}
                )
            assert set(dotted(entry)) <= declared(p.executable)
    assert {"rviz2", "ros2", "imager"} <= {p.executable for p in everything}


def test_only_the_motor_stays_down_after_a_crash(tmp_path):
    respawn = {p.executable: p.respawn for p in processes("rover", tmp_path)}
    assert respawn == {node: node != "motor_ctrl" for node in NODES}


def test_order_of_parameter_files(tmp_path):
    mine, calibration = tmp_path / "my rover.yaml", tmp_path / "calibration.yaml"
    mine.touch()
    calibration.touch()
    driver = processes(
        "sim", tmp_path, params_file=str(mine), calibration=str(calibration)
    )[0]
    assert driver.parameters == [
        plan.CONFIG / "sim.yaml",
        {"stop_with_parent": True},
        mine,
        calibration,
        tmp_path / "rig.yaml",
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        "params_file:=absent.yaml",
        "calibration:=/",
        "bag:=absent",
        "record:=/",
        "namespace:=my rover",
        "namespace:=1",
        "odom_topic:=.*",
        "rviz:=maybe",
        "rate:=0",
        "rate:=-1",
        "rate:=0,5",
    ],
)
def test_bad_arguments_are_refused_by_name(wrong, tmp_path):
    key, value = wrong.split(":=")
    with pytest.raises(ValueError, match=re.escape(wrong)):
        processes("replay", tmp_path, **{key: value})


def test_a_replay_says_how_to_pause_and_how_to_mend_a_cut_bag(tmp_path):
    player = next(p for p in processes("replay", tmp_path) if p.label == "player")
    assert "toggle_paused" in player.hint and "ros2 bag reindex" in player.remedy
    with pytest.raises(ValueError, match="no metadata.yaml.*ros2 bag reindex"):
        processes("replay", tmp_path, bag=str(tmp_path))


@pytest.mark.parametrize(
    ("name", "label"), [("rover", "recorder"), ("replay", "player")]
)
def test_ros2_bag_queues_seconds_of_chirps(name, label, tmp_path):
    started = processes(name, tmp_path, namespace="a", record="true")
    deep = next(p.deep for p in started if p.label == label)
    assert yaml.safe_load(plan.qos_overrides(deep))["/a/radar/chirps"]["depth"] > 100


def test_the_package_depends_on_what_the_launch_files_start(tmp_path):
    manifest = (CHECKOUT / "colcon" / "package.xml").read_text()
    started = {p.package for p in processes("replay", tmp_path, rviz="true")}
    for package in started - {None, "rosar"} | {"rclpy", "ros2bag"}:
        assert f"<exec_depend>{package}</exec_depend>" in manifest


@pytest.mark.parametrize("name", plan.ARGUMENTS)
def test_rviz_is_fixed_to_a_frame_that_the_imager_publishes(name, tmp_path):
    started = {
        p.executable: p for p in processes(name, tmp_path, rviz="true", namespace="a")
    }
    given = {
        "odom.frame": re.search(
            r'odom\.frame: .*?"(\w+)"', help_of("imager"), re.DOTALL
        )[1]
    }
    for entry in started["imager"].parameters:
        given |= entry if isinstance(entry, dict) else {}
    assert given["odom.transform"] == "always"
    assert started["rviz2"].arguments[-1] == given["frame_prefix"] + given["odom.frame"]


def subscribe_as_rviz(peer, namespace, display):
    module, _, kind = DISPLAY_TYPES[display["Class"]].rpartition(".")
    topic = display["Topic"]
    qos = QoSProfile(
        depth=topic["Depth"],
        reliability=ReliabilityPolicy[
            topic["Reliability Policy"].upper().replace(" ", "_")
        ],
        durability=DurabilityPolicy[
            topic["Durability Policy"].upper().replace(" ", "_")
        ],
    )
    return peer.collect(
        getattr(importlib.import_module(module), kind),
        f"/{namespace}/{topic['Value']}",
        qos,
    )


def test_two_rigs_fill_the_rviz_profile_without_colliding(tmp_path, start, peer):
    profile = yaml.safe_load((plan.CONFIG / "rviz" / "rosar.rviz").read_text())[
        "Visualization Manager"
    ]
    displays = {d["Name"]: d for d in profile["Displays"] if "Topic" in d}
    assert {d["Class"] for d in displays.values()} == set(DISPLAY_TYPES)
    shown, recorded = {}, set()
    for rig in ("front", "rear"):
        start_rig(start, launch_values("sim", scene="reflectors"), tmp_path / rig)
        *nodes, recorder = processes(
            "sim", tmp_path / rig, namespace=rig, record="true"
        )
        for p in nodes:
            start(*command(p))
        recorded |= set(recorder.arguments[-1].strip("^()$").split("|"))
        shown[rig] = {
            name: subscribe_as_rviz(peer, rig, d) for name, d in displays.items()
        }
    moving, static = (
        peer.collect(TFMessage, "/tf"),
        peer.collect(TFMessage, "/tf_static", LATCHED),
    )
    diagnostics = peer.collect(DiagnosticArray, "/diagnostics")

    def links():
        return {
            (t.header.frame_id, t.child_frame_id)
            for m in moving + static
            for t in m.transforms
        }

    def reporters():
        return {s.name.split(":")[0] for m in diagnostics[:] for s in m.status}

    expected = set()
    for rig, messages in shown.items():
        for name in displays:
            first = until(functools.partial(list, messages[name]), f"{rig}'s {name}")[0]
            own = plan.LIVE_FRAME if name in ("Fused map", "Path") else "radar_base"
            assert first.header.frame_id == f"{rig}/{own}"
        chain = [
            profile["Global Options"]["Fixed Frame"],
            *(f"{rig}/radar_{part}" for part in ("base", "plate", "antenna")),
        ]
        expected |= set(itertools.pairwise(chain))
    until(lambda: links() >= expected, "all transforms")
    # Only one rig's odometry may go on placing the rover.
    for _ in range(2):
        moving.clear()
        until(lambda: ("front/sar_odom", "base_link") in links(), "the odometry")
        seen = len(shown["rear"]["Path"])
        until(lambda n=seen: len(shown["rear"]["Path"]) > n + 1, "two more turns")
    assert links() == expected | {("front/sar_odom", "base_link")}
    nodes = {f"{rig}/{node}" for rig in shown for node in NODES}
    until(lambda: reporters() >= nodes, "every node's diagnostics")
    assert reporters() == nodes

    topics = {name for name, _ in peer.node.get_topic_names_and_types()}
    shared = {"/tf", "/tf_static", "/diagnostics", "/rosout", "/parameter_events"}
    assert recorded <= topics
    for topic in topics - shared:
        rig = topic.split("/")[1]
        ends = peer.node.get_publishers_info_by_topic(
            topic
        ) + peer.node.get_subscriptions_info_by_topic(topic)
        assert {e.node_namespace for e in ends if e.node_name in NODES} == {
            f"/{rig}"
        }, topic

    slam = yaml.safe_load((plan.CONFIG / "slam_toolbox.yaml").read_text())
    slam = slam["slam_toolbox"]["ros__parameters"]
    assert "/front" + slam["scan_topic"] in topics
    assert (slam["base_frame"], "front/radar_base") in links()

    cloud, scan = shown["front"]["Detections"][0], shown["front"]["Scan"][0]
    assert displays["Detections"]["Channel Name"] in [f.name for f in cloud.fields]
    costmap = yaml.safe_load((plan.CONFIG / "nav2" / "costmap.yaml").read_text())[
        "local_costmap"
    ]["local_costmap"]
    source = costmap["ros__parameters"]["radar_layer"]["radar"]
    assert (
        "/front" + source["topic"] in topics
        and source["obstacle_max_range"] < scan.range_max - 0.01
    )
