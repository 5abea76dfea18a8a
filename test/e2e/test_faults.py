"""Faults as a user meets them. The drivers' Go tests show each one in detail."""

import itertools
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from station import REFLECTORS, Station, assert_finds, stamp
from std_srvs.srv import Trigger

RADAR, CARD, CHIRPS = (f"radar_driver: {part}" for part in ("radar", "card", "chirps"))
ENCODER, DRIVE = "encoder: angles", "motor_ctrl: drive"

AT_START = {
    "radar:junk": (RADAR, "junk_lines"),
    "radar:no-calib-data": (RADAR, "unknown_commands"),
    "card:stale-counters": (CARD, "stale_counters"),
    "card:status-packet": (CARD, "status_reports"),
}

HUNG_SUBSCRIBER = """
import os, signal, rclpy
from rosar_msgs.msg import ChirpFrame
rclpy.init()
node = rclpy.create_node("hung")
node.create_subscription(
    ChirpFrame, "radar/chirps", lambda _: os.kill(os.getpid(), signal.SIGSTOP), 10
)
rclpy.spin(node)
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Station.open(tmp_path_factory.mktemp("faults")) as station:
        faults = [f"--fault={name}" for name in AT_START]
        station.suite.start_rig("--scene=reflectors", *faults)
        station.suite.start_nodes()
        station.at_speed()
        yield station


def suffer(station, faults):
    """Injects faults, and waits until each has been counted."""
    before = {fault: station.counter(*faults[fault]) for fault in faults}
    for fault in faults:
        station.suite.tell_rig(f"inject {fault}")
    for fault, counter in faults.items():
        station.until(fault, lambda f=fault, c=counter: station.counter(*c) > before[f])


def clear(station, faults):
    for fault in faults:
        station.suite.tell_rig(f"clear {fault}")


def assert_images_every_rotation(station, count):
    turns = station.rotations(count)
    for before, after in itertools.pairwise(turns):
        assert stamp(after) - stamp(before) == pytest.approx(1e9, rel=0.1)
    for turn in turns:
        assert_finds(station.of(turn, station.clouds), REFLECTORS)
    return turns


@pytest.mark.parametrize("fault", AT_START)
def test_an_awkward_start_is_counted(running, fault):
    running.until(fault, lambda: running.counter(*AT_START[fault]) > 0)


def test_a_stall_of_the_host_costs_no_chirp(running):
    bridged = running.counter(CHIRPS, "bridged_encoder_gaps")
    everything = [running.suite.rig, *running.suite.nodes.values()]
    running.at_speed()
    try:
        for process in everything:
            process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
    finally:
        for process in reversed(everything):
            process.send_signal(signal.SIGCONT)
    turns = assert_images_every_rotation(running, 2)
    assert [turn.chirps_lost for turn in turns] == [0, 0]
    running.until(
        "the count", lambda: running.counter(CHIRPS, "bridged_encoder_gaps") > bridged
    )


def test_a_bad_network_costs_no_rotation(running):
    faults = {
        "card:loss": (CARD, "lost_packets"),
        "card:duplicate": (CARD, "duplicated_packets"),
        "card:reorder": (CARD, "reordered_packets"),
        "encoder:torn-lines": (ENCODER, "bad_lines"),
    }
    suffer(running, faults)
    turns = assert_images_every_rotation(running, 4)
    assert sum(turn.chirps_lost for turn in turns) > 0
    clear(running, faults)


def test_a_hung_subscriber_does_not_stall_capture(running):
    command = [sys.executable, "-c", HUNG_SUBSCRIBER]
    with subprocess.Popen(command, env=running.suite.env) as hung:
        try:
            state = Path(f"/proc/{hung.pid}/stat")
            running.until("it to hang", lambda: " T " in state.read_text())
            assert_images_every_rotation(running, 4)
        finally:
            hung.kill()


def test_radar_and_encoder_come_back_after_unplugging(running):
    faults = {
        "radar:unplug": (RADAR, "disconnects"),
        "encoder:unplug": (ENCODER, "disconnects"),
    }
    suffer(running, faults)
    clear(running, faults)
    plugged = time.time_ns()
    turn = running.rotations(1, lambda s: stamp(s) > plugged and s.coverage > 0.9)[0]
    assert_finds(running.of(turn, running.clouds), REFLECTORS)


def test_a_stall_stops_the_plate_until_someone_starts_it(running):
    faults = {"motor:stall": (DRIVE, "stalls")}
    suffer(running, faults)
    clear(running, faults)
    assert running.set("motor_ctrl", "rpm", 55.0).successful
    time.sleep(1.5)
    assert running.level(DRIVE) == 2
    assert running.suite.plate_rpm() == 0
    assert running.call(Trigger, "motor/start").success
    running.until("the plate to turn", lambda: running.suite.plate_rpm() > 50)


def test_the_drive_stops_the_plate_when_motor_ctrl_is_killed(running):
    assert running.suite.plate_rpm() > 50
    running.suite.stop_node("motor_ctrl", signal.SIGKILL)
    running.until("the plate to stop", lambda: running.suite.plate_rpm() == 0)
