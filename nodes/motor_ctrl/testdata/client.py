"""Uses motor_ctrl and encoder as a ROS user would. It leaves the plate at -40 RPM."""

import math
import sys
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rosar_msgs.msg import AngleSamples, MotorState
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

namespace = sys.argv[1]
rclpy.init(args=[])
node = rclpy.create_node("client", namespace=namespace)


def wait(what, condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}: {states[-1:]}"
        rclpy.spin_once(node, timeout_sec=0.02)
    return result


def collect(kind, topic):
    messages = []
    node.create_subscription(kind, topic, messages.append, 100)
    return messages


def call(client, **fields):
    wait(client.srv_name, client.service_is_ready)
    future = client.call_async(client.srv_type.Request(**fields))
    wait(f"an answer from {client.srv_name}", future.done)
    return future.result()


def set_rpm(rpm):
    change = Parameter("rpm", value=rpm).to_parameter_msg()
    return call(parameters, parameters=[change]).results[0]


def started():
    """A start is refused while angles are missing, as they are just after a stall."""
    answer = call(start)
    assert answer.success or "no angles" in answer.message, answer.message
    return answer.success


def reach(state, rpm):
    states.clear()
    wait(
        f"state {state} at {rpm} RPM",
        lambda: any(s.state == state and abs(s.drive_rpm - rpm) < 1e-3 for s in states),
    )


def warning(name, text):
    return any(
        s.name == f"{namespace[1:]}/{name}" and s.level == s.WARN and text in s.message
        for array in diagnostics
        for s in array.status
    )


states = collect(MotorState, "motor/state")
angles = collect(AngleSamples, "encoder/angle")
joints = collect(JointState, "joint_states")
transforms = collect(TFMessage, "/tf")
diagnostics = collect(DiagnosticArray, "/diagnostics")
start = node.create_client(Trigger, "motor/start")
stop = node.create_client(Trigger, "motor/stop")
parameters = node.create_client(SetParameters, "motor_ctrl/set_parameters")

reach(MotorState.STOPPED, 0)
wait("a start", started)
reach(MotorState.RUNNING, 60)
assert math.isnan(states[-1].measured_rpm)
wait(
    "one turn a second", lambda: joints and abs(joints[-1].velocity[0] - math.tau) < 0.1
)
wait("angles", lambda: angles)
assert not angles[-1].measured
assert angles[-1].header.frame_id == "front/radar_base"
assert joints[-1].name == ["front/radar_plate_joint"]

joint, plate = wait(
    "a joint state and a transform with one stamp",
    lambda: next(
        (
            (j, t.transforms[0])
            for j in joints[-3:]
            for t in transforms
            if t.transforms[0].header.stamp == j.header.stamp
        ),
        None,
    ),
)
assert (plate.header.frame_id, plate.child_frame_id) == (
    "front/radar_base",
    "front/radar_plate",
)
yaw = 2 * math.atan2(plate.transform.rotation.z, plate.transform.rotation.w)
assert abs(math.remainder(yaw - joint.position[0], math.tau)) < 1e-9
wait("the encoder's warning", lambda: warning("encoder: angles", "no encoder"))
wait("the motor's warning", lambda: warning("motor_ctrl: drive", "drive's own"))

refusal = set_rpm(500.0)
assert not refusal.successful and "max_rpm" in refusal.reason
assert call(stop).success
reach(MotorState.STOPPED, 0)
assert set_rpm(-40.0).successful
states.clear()
wait("more states", lambda: len(states) > 10)
assert {s.state for s in states} == {MotorState.STOPPED}, "a new rpm started the plate"
wait("a second start", started)
reach(MotorState.RUNNING, -40)
