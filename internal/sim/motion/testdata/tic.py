"""Drives the emulated Tic with ticlib, and leaves its motor at -30 RPM.

Arguments: the port, and "crc" for CRCs and the addressed protocol, or "plain".
"""

import sys
import time

import serial
from ticlib import TicSerial

crc = sys.argv[2] == "crc"
tic = TicSerial(
    serial.Serial(sys.argv[1], 9600, timeout=20), 14 if crc else None, crc, crc
)
SPEED = -16_000_000  # 1600 microsteps a second, of 3200 a turn


def wait(what, condition, feed=True):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        if feed:
            tic.reset_command_timeout()


def start():
    tic.energize()
    tic.exit_safe_start()
    assert tic.get_operation_state() == 10
    wait("the speed", lambda: tic.get_current_velocity() == SPEED)


assert tic.settings.get_control_mode() == 0
assert tic.settings.get_serial_command_timeout() == 500
assert tic.settings.get_soft_error_response() == 2
assert tic.settings.get_serial_crc_for_commands() == crc
assert tic.get_operation_state() == 4, "it starts in safe start"
assert tic.get_max_speed() == 2_000_000

tic.set_step_mode(4)
tic.set_max_speed(0x0180_8080)
tic.set_max_acceleration(3_000_000)
tic.set_target_velocity(SPEED)
assert (tic.get_step_mode(), tic.get_max_speed()) == (4, 0x0180_8080)
assert (tic.get_max_deceleration(), tic.get_target_velocity()) == (3_000_000, SPEED)
start()
assert tic.get_current_position() < 0

wait(
    "the timeout, which reads do not feed",
    lambda: tic.get_current_velocity() == 0,
    feed=False,
)
assert tic.get_error_status() == b"\xc0\x00"
tic.reset_command_timeout()
assert tic.get_error_status() == b"\x80\x00", "a keep-alive must not restart it"
start()
