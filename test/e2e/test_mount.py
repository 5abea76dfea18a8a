"""The imager takes the mount from /tf_static, and never contradicts it there."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from listener import qos
from player import replay
from station import REFLECTORS, assert_finds
from suite import CHECKOUT
from tf2_msgs.msg import TFMessage

SPEED = 0.2


@pytest.fixture
def scene(tmp_path):
    path = tmp_path / "drive.yaml"
    path.write_text(
        (CHECKOUT / "config" / "scenes" / "reflectors.yaml").read_text()
        + "rover:\n  mount: {at: [0.25, 0.1], yaw_deg: 90}\n"
        + f"  drive:\n    - {{speed: {SPEED}}}\n"
    )
    return path


def assert_sharp_after_two_seconds(station):
    turn = station.until("two turns", lambda: station.stats.all()[1:])[0]
    axis = 2 * SPEED + 0.25 + 0.1j
    seen = [(r * np.exp(1j * math.radians(a)) - axis) / 1j for r, a in REFLECTORS]
    places = [(abs(z), np.degrees(np.angle(z))) for z in seen]
    assert_finds(station.of(turn, station.clouds), places)
    assert not [w for w in turn.warnings if "mount" in w]


def mounts(inbox):
    links = [t for message in inbox.all() for t in message.transforms]
    return [t.transform for t in links if t.child_frame_id == "radar_base"]


def link(parent, child, x=0.0, y=0.0, yaw=0.0):
    t = TransformStamped(child_frame_id=child)
    t.header.frame_id = parent
    t.transform.translation.x, t.transform.translation.y = x, y
    t.transform.rotation.z, t.transform.rotation.w = (
        math.sin(yaw / 2),
        math.cos(yaw / 2),
    )
    return t


def test_a_replay_uses_the_bags_mount_and_publishes_no_other(station, tmp_path, scene):
    player = replay(station, tmp_path, scene, 2.2)
    static = station.listener.subscribe(TFMessage, "/tf_static", latched=True)
    player.play(rate=2)
    assert_sharp_after_two_seconds(station)
    assert [m.translation.x for m in mounts(static)] == [0.25]


def test_a_parameter_overrides_one_value_of_a_urdf(station, tmp_path, scene):
    player = replay(station, tmp_path, scene, 2.2, params=[f"mount.yaw:={math.pi / 2}"])
    urdf = [link("base_link", "mast", x=0.25), link("mast", "radar_base", y=0.1)]
    player.topics["/tf_static"].publish(TFMessage(transforms=urdf))
    player.play(rate=2, without=["/tf_static"])
    assert_sharp_after_two_seconds(station)
    assert "differ from /tf_static" in station.suite.log("imager")


def test_driving_with_no_mount_is_warned_of(station, tmp_path, scene):
    replay(station, tmp_path, scene, 2.2).play(rate=2, without=["/tf_static"])
    # The second turn comes after the imager's own transform, which proves nothing.
    turn = station.until("two turns", lambda: station.stats.all()[1:])[0]
    assert [w for w in turn.warnings if "the mount is not known" in w]


def test_a_late_urdf_replaces_the_imagers_transform(station):
    static = station.listener.subscribe(TFMessage, "/tf_static", latched=True)
    station.suite.start_node("imager", "-p", "mount.x:=0.1")
    assert (
        station.until("its transform", lambda: mounts(static))[0].translation.x == 0.1
    )

    urdf = station.node.create_publisher(TFMessage, "/tf_static", qos(latched=True))
    urdf.publish(TFMessage(transforms=[link("mast", "radar_base", x=0.4)]))
    station.until("a withdrawal", lambda: TFMessage() in static.all())
    late = station.listener.subscribe(TFMessage, "/tf_static", latched=True)
    station.until("both publishers", lambda: len(late.all()) == 2)
    assert [m.translation.x for m in mounts(late)] == [0.4]
