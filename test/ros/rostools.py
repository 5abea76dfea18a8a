"""Child processes and an rclpy node, for the tests of the binding and the packaging."""

import contextlib
import itertools
import os
import signal
import subprocess
import time
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

ROOT = Path(__file__).resolve().parents[2]
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PATIENCE = 60  # seconds; only a failing test waits that long

_domains = itertools.count(os.getpid())


def isolated(folder):
    """Returns variables that give a test its own graph, logs and cache."""
    return {
        "ROS_DOMAIN_ID": str(215 + next(_domains) % 17),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_LOG_DIR": str(folder / "log"),
        "ROSAR_CACHE": str(folder / "cache"),
    }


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


class Peer(contextlib.AbstractContextManager):
    """An rclpy node that spins only while a test waits."""

    def __init__(self):
        self.context = rclpy.Context()
        self.context.init(args=[], initialize_logging=False)
        self.node = rclpy.create_node("peer", context=self.context, enable_rosout=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.clients = {}

    def __exit__(self, *_):
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, f"timed out waiting for {what}"
            self.executor.spin_once(timeout_sec=0.02)
        return result

    def collect(self, kind, topic, qos=100):
        """Returns a list that grows by each message on a topic."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def request(self, kind, name, **fields):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, name)
        self.until(self.clients[name].service_is_ready, name)
        return self.clients[name].call_async(kind.Request(**fields))

    def call(self, kind, name, **fields):
        future = self.request(kind, name, **fields)
        self.until(future.done, f"an answer from {name}")
        return future.result()
