"""Child processes and an rclpy client, for the tests of the binding and packaging."""

import contextlib
import signal
import subprocess

import rosar_plan
from listener import Listener, qos, wait_for
from suite import LENIENCE, default_bin, real_time

LATCHED = qos(latched=True)
PATIENCE = 60  # seconds; only a failing test waits that long


def stop(process):
    """Ends a child as Ctrl-C would, and returns its exit status."""
    process.send_signal(signal.SIGCONT)
    process.send_signal(signal.SIGINT)
    try:
        return process.wait(PATIENCE)
    finally:
        process.kill()


@contextlib.contextmanager
def children():
    """Yields a Popen whose processes are stopped on exit, the latest first."""
    with contextlib.ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(stop, process)
            return process

        yield start


def command(process):
    """Returns the command line that launch_ros makes of a plan's process."""
    line = ["env", *(f"{name}={value}" for name, value in process.environment.items())]
    line += real_time(process.executable)
    line += [default_bin() / process.executable, *process.arguments]
    if process.executable == "rosar":
        return line
    line += ["--ros-args", "-r", f"__ns:={process.namespace}"]
    line += LENIENCE.get(process.executable, ())
    for entry in process.parameters:
        if isinstance(entry, dict):
            line += [word for k, v in entry.items() for word in ("-p", f"{k}:={v}")]
        else:
            line += ["--params-file", entry]
    return line + [word for a, b in process.remappings for word in ("-r", f"{a}:={b}")]


def launch_values(name, **given):
    """Returns a launch file's arguments: the given ones, and defaults."""
    return {key: a.default for key, a in rosar_plan.ARGUMENTS[name].items()} | given


def start_rig(start, values, folder, prefix=()):
    """Starts the emulator as sim.launch.py does, and waits for it."""
    line = command(rosar_plan.rig(values, folder))
    assert (
        start(*prefix, *line, stdout=subprocess.PIPE)
        .stdout.readline()
        .startswith(b"ready")
    )


def until(condition, what):
    return wait_for(what, condition, PATIENCE)


class Peer(Listener):
    def __init__(self, domain):
        super().__init__(domain)
        self.clients = {}

    def collect(self, kind, topic, qos=100):
        """Returns a list that grows by each message on a topic."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def request(self, kind, name, **fields):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, name)
        until(self.clients[name].service_is_ready, name)
        return self.clients[name].call_async(kind.Request(**fields))

    def call(self, kind, name, **fields):
        future = self.request(kind, name, **fields)
        until(future.done, f"an answer from {name}")
        return future.result()
