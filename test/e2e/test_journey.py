"""The radar's own odometry and the fused map, as an rclpy node sees them."""

import math

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from player import replay
from station import cell_centres
from suite import CHECKOUT
from tf2_msgs.msg import TFMessage

SPEED, PARKED = 0.4, 1.3


def drive(station, tmp_path, turns, odometry):
    """Drives straight on in the room, and returns the player, the poses and /tf."""
    room = (CHECKOUT / "config" / "scenes" / "room.yaml").read_text()
    scene = tmp_path / "drive.yaml"
    scene.write_text(
        room.partition("\npeople:")[0]
        + f"\nrover:\n  odometry: {odometry}\n  mount: {{at: [0.2, 0], yaw_deg: 90}}\n"
        + f"  drive: [{{seconds: {PARKED}}}, {{speed: {SPEED}}}]\n"
    )
    poses = station.listener.subscribe(Odometry, "sar/odom")
    moving = station.listener.subscribe(TFMessage, "/tf")
    player = replay(station, tmp_path, scene, turns + 0.2, "--cfg=dca1000-4rx")
    player.play(rate=2)
    station.until("every pose", lambda: len(poses.all()) == turns)
    return player, poses, moving


def test_without_wheels_the_radar_places_the_rover(station, tmp_path):
    player, poses, moving = drive(station, tmp_path, 5, "none")
    last = poses.all()[-1]
    assert (last.header.frame_id, last.child_frame_id) == ("sar_odom", "base_link")
    place = last.pose.pose.position
    assert (place.x, place.y) == pytest.approx((SPEED * (5 - PARKED), 0), abs=0.06)
    assert last.twist.twist.linear.x == pytest.approx(SPEED, abs=0.02)
    for estimate in (last.pose, last.twist):
        covariance = np.reshape(estimate.covariance, (6, 6))
        assert np.allclose(covariance, covariance.T)
        assert np.linalg.eigvalsh(covariance).min() > 0
        assert math.sqrt(covariance[0, 0]) < 0.2

    [link] = station.until("five transforms", lambda: moving.all()[4:])[0].transforms
    assert (link.header, link.child_frame_id) == (last.header, "base_link")
    assert link.transform.translation.x == pytest.approx(place.x)

    # Both are latched, so a late subscriber gets them.
    maps = station.listener.subscribe(OccupancyGrid, "sar/map", latched=True)
    paths = station.listener.subscribe(Path, "sar/path", latched=True)
    path, fused = station.of(last, paths), station.of(last, maps)
    assert len(path.poses) == 5 and path.poses[-1].pose == last.pose.pose
    assert fused.header == last.header
    x, y = cell_centres(fused, 100)
    far_wall = (np.abs(y - 2.6) < 0.1) & (np.abs(x) < 3.2)
    assert np.ptp(x[far_wall]) > 4
    assert not np.any(np.hypot(x - 0.7, y) < 0.8), "the floor that it drove over"

    player.play(last=1.2)  # looped
    station.until("a new path", lambda: len(paths.all()[-1].poses) == 1)


def test_beside_wheels_it_publishes_no_transform(station, tmp_path):
    _, poses, moving = drive(station, tmp_path, 3, "{speed_error: 0.01}")
    place = poses.all()[-1].pose.pose.position
    assert place.x == pytest.approx(SPEED * (3 - PARKED), abs=0.06)
    assert moving.all() == []
