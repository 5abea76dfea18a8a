"""Drives the probe node, and through it internal/ros/rcl and internal/ros/node, with rclpy."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces import srv
from rcl_interfaces.msg import Log, ParameterEvent, ParameterType
from rclpy.parameter import Parameter, parameter_value_to_python
from rosar_msgs.msg import ChirpFrame
from rosgraph_msgs.msg import Clock
from rostools import LATCHED, PATIENCE, stop, until
from std_srvs.srv import Trigger
from suite import CHECKOUT
from tf2_msgs.msg import TFMessage


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("probe")
    subprocess.run(
        [CHECKOUT / "scripts/go-build.sh", folder, "./test/ros/probe"], check=True
    )
    return folder / "probe"


@pytest.fixture
def probe(program, start):
    return lambda *args, **options: start(program, "--ros-args", *args, **options)


def get(peer, *names, node="/probe"):
    answer = peer.call(srv.GetParameters, f"{node}/get_parameters", names=names)
    return [parameter_value_to_python(v) for v in answer.values]


def parameters(values):
    return [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]


def put(peer, values):
    return peer.call(
        srv.SetParameters, "/probe/set_parameters", parameters=parameters(values)
    ).results


def test_topics_services_and_remapping(peer, probe):
    probe(
        "-r",
        "__ns:=/a",
        "-r",
        "__node:=b",
        "-r",
        "out:=/echo",
        "-p",
        "frame_prefix:=a/",
    )
    echoes = peer.collect(ChirpFrame, "/echo", LATCHED)
    publisher = peer.node.create_publisher(ChirpFrame, "/a/in", LATCHED)
    sent = ChirpFrame(
        first_index=2**40, angle=[0.5], iq=list(range(-30000, 30000))
    )  # many fragments
    until(lambda: publisher.publish(sent) or echoes, "the echo")
    assert echoes[0] == sent

    assert peer.call(Trigger, "/a/succeed") == Trigger.Response(
        success=True, message="done"
    )
    assert peer.call(Trigger, "/a/fail") == Trigger.Response(
        success=False, message="cannot"
    )
    assert get(peer, "count", node="/a/b") == [3]
    mounts = peer.collect(TFMessage, "/tf_static", LATCHED)
    assert (
        until(lambda: mounts, "/tf_static")[0].transforms[0].child_frame_id == "a/probe"
    )


def test_parameters_are_listed_and_described(peer, probe):
    probe()

    def listed(**request):
        result = peer.call(
            srv.ListParameters, "/probe/list_parameters", **request
        ).result
        return result.names, result.prefixes

    top = [
        "count",
        "farewell",
        "frame_prefix",
        "gains",
        "period",
        "stop_with_parent",
        "use_sim_time",
    ]
    assert listed() == (
        sorted([*top, "band.high", "band.low", "look.paint.colour"]),
        ["band", "look.paint"],
    )
    assert listed(depth=1) == (top, [])
    assert listed(prefixes=["band", "look", "gain"], depth=1) == (
        ["band.high", "band.low"],
        ["band"],
    )

    names = ["band.low", "count", "look.paint.colour", "absent"]
    assert get(peer, *names) == [1.0, 3, "red", None]
    types = [
        ParameterType.PARAMETER_DOUBLE,
        ParameterType.PARAMETER_INTEGER,
        ParameterType.PARAMETER_STRING,
        0,
    ]
    assert (
        list(
            peer.call(
                srv.GetParameterTypes, "/probe/get_parameter_types", names=names
            ).types
        )
        == types
    )
    low, count, colour, _ = peer.call(
        srv.DescribeParameters, "/probe/describe_parameters", names=names
    ).descriptors
    assert (low.description, low.read_only) == ("Lower edge, in metres.", False)
    assert (
        low.floating_point_range[0].from_value,
        low.floating_point_range[0].to_value,
    ) == (0, 10)
    assert (
        count.integer_range[0].from_value,
        count.integer_range[0].to_value,
        count.read_only,
    ) == (1, 8, True)
    assert colour.additional_constraints == "one of red, green"


def test_parameters_change_or_are_refused_with_a_reason(peer, probe):
    events = peer.collect(ParameterEvent, "/parameter_events")
    probe()
    refused = {
        "band.low": 5.0,
        "band.high": 11.0,
        "count": 4,
        "look.paint.colour": 1,
        "absent": True,
    }
    reasons = [
        "must not exceed",
        "outside 0 to 10",
        "read-only",
        "string, not integer",
        "unknown",
    ]
    for result, reason in zip(put(peer, refused), reasons, strict=True):
        assert not result.successful and reason in result.reason

    def atomically(values):
        service = "/probe/set_parameters_atomically"
        return peer.call(
            srv.SetParametersAtomically, service, parameters=parameters(values)
        ).result.successful

    assert not atomically({"band.high": 9.0, "count": 4})
    assert get(peer, "band.low", "band.high") == [1.0, 2.0]
    assert atomically({"band.low": 5, "band.high": 9.0})
    assert get(peer, "band.low", "band.high") == [5.0, 9.0]

    def changed():  # asked again, in case the probe had not yet found our subscription
        assert put(peer, {"gains": [3, 4]})[0].successful
        return [
            e
            for e in events
            if e.node == "/probe"
            and [p.name for p in e.changed_parameters] == ["gains"]
        ]

    value = until(changed, "an event")[0].changed_parameters[0].value
    assert parameter_value_to_python(value) == [3.0, 4.0]


def test_parameter_file_from_windows_and_the_log(peer, probe, tmp_path):
    path = tmp_path / "my settings.yaml"
    text = "/**/probe:\r\n  ros__parameters:\r\n    band: {high: 7}\r\n    cuont: 2\r\n"
    path.write_bytes(text.encode("utf-16"))
    process = probe("--params-file", path, stderr=subprocess.PIPE, text=True)
    assert get(peer, "band.high") == [7.0]
    log = peer.collect(Log, "/rosout", LATCHED)
    warning, running = until(lambda: len(log) >= 2 and log[:2], "/rosout")
    assert (warning.level, warning.name) == (Log.WARN, "probe")
    assert (
        'line 4: ignoring unknown parameter "cuont" (did you mean count?)'
        in warning.msg
    )
    assert (running.level, running.msg) == (Log.INFO, "running at 100%s")
    assert stop(process) == 0
    console = process.stderr.buffer.read()
    assert b"[probe]: running at 100%s" in console and b"a detail" not in console
    assert any(b"stopping" in f.read_bytes() for f in (tmp_path / "log").iterdir())


@pytest.mark.parametrize(
    ("args", "status", "text"),
    [
        (["--help"], 0, "count: 3  (integer, 1 to 8)"),
        (["--version"], 0, "(commit "),
        (["--ros-args", "-p", "count:=9"], 1, "parameter count: 9 is outside 1 to 8"),
        (["--ros-args", "-r", "__ns:=/1"], 1, "__ns:=/1"),
    ],
)
def test_command_line(program, domain, args, status, text):
    result = subprocess.run(
        [program, *args], capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert result.returncode == status
    assert text in (result.stderr if status else result.stdout)


def test_diagnostics_follow_simulated_time(peer, probe):
    probe("-r", "__ns:=/a", "-p", "use_sim_time:=true")
    diagnostics = peer.collect(DiagnosticArray, "/diagnostics")
    clock, tick = peer.node.create_publisher(Clock, "/clock", 1), Clock()
    tick.clock.sec = 42
    until(
        lambda: (
            clock.publish(tick)
            or diagnostics
            and diagnostics[-1].header.stamp == tick.clock
        ),
        "time 42",
    )
    status = diagnostics[-1].status[0]
    assert (status.name, status.level, status.message) == (
        "a/probe: stream",
        DiagnosticStatus.WARN,
        "only a probe ?",
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_shutdown_completes_despite_more_signals_and_a_closed_console(
    peer, probe, tmp_path, number
):
    def not_under_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    process = probe(
        "-p",
        f"farewell:={tmp_path}/bye",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=not_under_nohup,
    )
    peer.call(Trigger, "/succeed")
    process.stdout.close()
    until(lambda: process.send_signal(number) or process.poll() is not None, "the exit")
    assert process.returncode == 0 and (tmp_path / "bye").exists()


def test_a_stuck_console_holds_nothing_up(peer, probe, tmp_path):
    process = probe("-p", f"farewell:={tmp_path}/bye", stderr=subprocess.PIPE)
    assert peer.call(Trigger, "/flood_log").success
    assert stop(process) == 0 and (tmp_path / "bye").exists()


def test_a_panic_in_a_callback_still_shuts_down_in_order(peer, probe, tmp_path):
    process = probe("-p", f"farewell:={tmp_path}/bye", stderr=subprocess.PIPE)
    peer.request(Trigger, "/panic")
    assert b"a bug" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1 and (tmp_path / "bye").exists()


def test_hung_and_killed_subscribers_stall_nothing(peer, probe):
    """kill -9 also leaves Fast DDS's shared-memory files for the next run to meet."""
    hung = probe("-r", "__node:=hung", "-r", "in:=stream", "-r", "stream:=unused")
    echoes = peer.collect(ChirpFrame, "/out")
    source = probe("-p", "period:=0.005", "-r", "out:=unused")
    frames = peer.collect(ChirpFrame, "/stream")
    until(lambda: echoes and frames, "both subscribers")

    def more(messages, count):
        goal = len(messages) + count
        until(lambda: len(messages) >= goal, f"{count} more messages")

    # The default segment wedges only now and then, so check that it is not in use.
    maps = Path(f"/proc/{source.pid}/maps").read_text()
    assert (
        max(map(os.path.getsize, re.findall(r"/dev/shm/fast\w+$", maps, re.MULTILINE)))
        >= 8 << 20
    )

    hung.send_signal(signal.SIGSTOP)
    more(frames, 700)  # 10 MB: more than the middleware's buffers hold
    for process in (hung, source):
        process.kill()
        process.wait()

    probe("-r", "__node:=again", "-r", "in:=stream", "-r", "stream:=unused")
    probe("-p", "period:=0.005", "-r", "out:=unused")
    more(echoes, 150)
