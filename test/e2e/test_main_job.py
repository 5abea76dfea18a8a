"""The four nodes on the emulated rig, as any ROS client sees them."""

import itertools
import math
import re
import signal

import numpy as np
import parameter_docs
import pytest
from rcl_interfaces.msg import Log
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rosar_msgs.msg import MotorState, RadarInfo
from sensor_msgs.msg import Image, LaserScan
from station import (
    REFLECTORS,
    Station,
    assert_finds,
    assert_maps,
    cell_centres,
    cells,
    stamp,
)
from std_srvs.srv import Trigger
from suite import CHECKOUT, NODES
from tf2_msgs.msg import TFMessage


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Station.open(tmp_path_factory.mktemp("main")) as station:
        station.scans = station.listener.subscribe(LaserScan, "sar/scan", keep=20)
        station.pictures = station.listener.subscribe(Image, "sar/image", keep=20)
        station.suite.start_rig("--scene", "reflectors")
        station.suite.start_nodes()
        station.turns = station.at_speed(count=4)
        yield station


def test_one_grid_a_rotation(running):
    first, last = (
        stamp(running.turns[0]),
        stamp(running.of(running.turns[-1], running.grids)),
    )
    stamps = [t for t in map(stamp, running.grids.all()) if first <= t <= last]
    assert stamps == [stamp(s) for s in running.turns]
    for before, after in itertools.pairwise(stamps):
        assert after - before == pytest.approx(1e9, rel=0.03)
    assert {s.method for s in running.turns} == {"fft-sas"}


def test_reflectors_are_where_the_scene_has_them(running):
    turn = running.turns[-1]
    assert_finds(running.of(turn, running.clouds), REFLECTORS)
    grid = running.of(turn, running.grids)
    assert_maps(grid, REFLECTORS)
    assert set(np.unique(cells(grid))) == {-1, 0, 100}
    assert grid.info.origin.orientation.w == 1

    # Nearly every occupied cell is a reflector; detection allows a rare false alarm.
    x, y = cell_centres(grid, 100)
    truth = np.array([r * np.exp(1j * math.radians(a)) for r, a in REFLECTORS])
    strays = np.abs((x + 1j * y)[:, None] - truth).min(axis=1) > 0.1
    assert strays.sum() <= 3

    scan = running.of(turn, running.scans)
    assert scan.angle_increment * len(scan.ranges) == pytest.approx(2 * math.pi)
    picture = running.of(turn, running.pictures)
    levels = np.array(picture.data).reshape(picture.height, picture.step)
    per_metre = picture.width / (grid.info.width * grid.info.resolution)
    for (r, bearing), at in zip(REFLECTORS, truth * per_metre, strict=True):
        ray = round(math.radians(bearing) / scan.angle_increment)
        assert np.nanmin(scan.ranges[ray - 1 : ray + 2]) == pytest.approx(r, abs=0.04)
        row, column = (
            int(picture.height / 2 - at.imag),
            int(picture.width / 2 + at.real),
        )
        assert levels[row - 1 : row + 2, column - 1 : column + 2].max() > 128


def test_transforms_lead_from_the_rover_to_the_antenna(running):
    static = running.listener.subscribe(TFMessage, "/tf_static", latched=True)
    moving = running.listener.subscribe(TFMessage, "/tf", keep=200)

    def links():
        messages = static.all() + moving.all()
        found = {t.child_frame_id: t for m in messages for t in m.transforms}
        return found if len(found) == 4 else None

    found = running.until("four transforms", links)
    assert {child: t.header.frame_id for child, t in found.items()} == {
        "base_link": "sar_odom",
        "radar_base": "base_link",
        "radar_plate": "radar_base",
        "radar_antenna": "radar_plate",
    }
    assert found["radar_antenna"].transform.translation.x == 0.145
    assert running.grids.all()[-1].header.frame_id == "radar_base"


def test_radar_info_is_repeated_for_a_recorder_that_starts_late(running):
    infos = running.listener.subscribe(RadarInfo, "radar/info")
    running.until("three repeats", lambda: infos.all()[2:], seconds=10)
    assert all(info == infos.all()[0] for info in infos.all())
    assert running.suite.log("imager").count("ready:") == 1


def test_every_node_reports_and_logs(running):
    def reporting():
        return {name.split(":")[0] for name in running.statuses()} == set(NODES)

    running.until("diagnostics from every node", reporting)
    running.until(
        "all to be well", lambda: not any(map(running.level, running.statuses()))
    )
    logs = running.listener.subscribe(Log, "/rosout", latched=True)
    assert running.set("motor_ctrl", "rpm", 59.0).successful
    running.until("a log line", lambda: any(m.name == "motor_ctrl" for m in logs.all()))


def documented(page, node):
    """The rows of the table below a node's heading, as lists of cells."""
    text = (CHECKOUT / "docs" / page).read_text()
    section = re.search(rf"(?ms)^## {node}\n(.*?)(?=^## |\Z)", text)[1]
    rows = [
        line.strip("|").split("|") for line in section.splitlines() if line[:3] == "| `"
    ]
    return [[cell.strip(" `") for cell in row] for row in rows]


@pytest.mark.parametrize("node", NODES)
def test_the_manual_lists_the_topics_and_services(running, node):
    graph = running.node
    queries = {
        "publishes": graph.get_publisher_names_and_types_by_node,
        "takes": graph.get_subscriber_names_and_types_by_node,
        "serves": graph.get_service_names_and_types_by_node,
    }
    actual = {
        (name, role, re.sub("/(msg|srv)/", "/", kinds[0]))
        for role, query in queries.items()
        for name, kinds in query(node, "/")
        if not kinds[0].startswith(("rcl_interfaces/", "type_description_interfaces/"))
    }
    rows = documented("topics.md", node) + documented("topics.md", "Every node")
    assert actual == {("/" + row[0].lstrip("/"), row[1], row[2]) for row in rows}


@pytest.mark.parametrize("node", NODES)
def test_the_manual_lists_the_parameters(running, node):
    names = running.call(ListParameters, f"{node}/list_parameters").result.names
    answer = running.call(
        DescribeParameters, f"{node}/describe_parameters", names=names
    )
    actual = {
        (d.name, not d.read_only, d.description.removesuffix("."))
        for d in answer.descriptors
    }
    # test_docs holds the page to these.
    listed = parameter_docs.parameters(node)
    assert actual == {(p.name, p.live, p.meaning) for p in listed}


def test_imaging_parameters_change_live(running):
    assert running.set("imager", "method", "fft-bpa").successful
    assert running.set("imager", "map.resolution", 0.05).successful
    turn = running.rotations(2)[-1]
    assert turn.method == "fft-bpa"
    assert running.of(turn, running.grids).info.resolution == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("node", "name", "value", "reason"),
    [
        ("imager", "method", "magic", "fft-sas"),
        ("imager", "method", "bpa", "keep up"),
        ("imager", "max_range", 500.0, "range"),
        ("imager", "weights", "/no/such/file", "/no/such/file"),
        ("imager", "calibration.arm_radius", 0.001, "metres"),
        ("motor_ctrl", "rpm", 500.0, "max_rpm"),
    ],
)
def test_invalid_values_are_refused_with_a_reason(running, node, name, value, reason):
    result = running.set(node, name, value)
    assert not result.successful
    assert reason in result.reason


def test_rpm_changes_and_reverses_through_the_parameter_service(running):
    assert running.set("motor_ctrl", "rpm", -45.0).successful
    turn = running.at_speed(-45)[0]
    assert running.suite.plate_rpm() == pytest.approx(-45, rel=0.03)
    assert_finds(running.of(turn, running.clouds), REFLECTORS)


def test_services_stop_and_start_the_plate(running):
    states = running.listener.subscribe(MotorState, "motor/state", keep=1)
    assert running.call(Trigger, "motor/stop").success
    running.until("STOPPED", lambda: [m for m in states.all() if m.state == m.STOPPED])
    assert running.suite.plate_rpm() == 0
    assert running.call(Trigger, "motor/start").success
    running.until("the plate to turn", lambda: abs(running.suite.plate_rpm()) > 20)


def test_signals_end_the_nodes_and_stop_the_plate(running):
    suite = running.suite
    assert suite.plate_rpm() != 0
    assert suite.stop_node("motor_ctrl", signal.SIGTERM) == 0
    assert suite.plate_rpm() == 0
    assert suite.stop_node("imager", signal.SIGTERM) == 0
    assert suite.stop_nodes() == {"radar_driver": 0, "encoder": 0}
