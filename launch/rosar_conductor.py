"""Starts a paused bag player once all are listening, and ends after the last rotation.

A fixed delay would lose the first rotations on a slow machine.
"""

import argparse
import importlib
import os
import signal
import sys
import time
from collections.abc import Callable

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.signals import SignalHandlerOptions

RESUME = "/rosbag2_player/resume"
REMINDER_SECONDS = 15


class Conductor:
    def __init__(self, imager: str) -> None:
        self.node = rclpy.create_node("replay_conductor")
        self.status_name = f"{imager.lstrip('/')}: input"
        self.reports = 0
        self.has_clock = False
        self.counters: dict[str, str] = {}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._hear, 10)

    def _hear(self, array: DiagnosticArray) -> None:
        for status in array.status:
            if status.name == self.status_name:
                self.reports += 1
                self.has_clock = bool(
                    array.header.stamp.sec or array.header.stamp.nanosec
                )
                self.counters = {v.key: v.value for v in status.values}

    def wait(self, what: str, done: Callable[[], object]) -> None:
        """Spins until done. Unless what is empty, it says what takes so long."""
        said = time.monotonic()
        while not done():
            rclpy.spin_once(self.node, timeout_sec=0.2)
            if what and time.monotonic() - said > REMINDER_SECONDS:
                said = time.monotonic()
                print(f"Still waiting for {what}", flush=True)

    def next_report(self) -> dict[str, str]:
        seen = self.reports
        self.wait("the imager's diagnostics", lambda: self.reports > seen)
        return self.counters

    def await_subscriber(self, name: str, topic: str) -> None:
        ends = self.node.get_subscriptions_info_by_topic
        self.wait(
            f"{name} to subscribe to {topic}",
            lambda: any(end.node_name == name for end in ends(topic)),
        )

    def begin(self, subscribers: list[list[str]]) -> None:
        # A stamp shows that the player's messages reach the imager, which the graph cannot.
        self.wait("the player's clock to reach the imager", lambda: self.has_clock)
        for name, topic in subscribers:
            self.await_subscriber(name, topic)
        # What has been announced to this node has then reached the imager too.
        self.next_report()
        self.resume()

    def resume(self) -> None:
        def types() -> list[str]:
            return list(dict(self.node.get_service_names_and_types()).get(RESUME, []))

        self.wait(RESUME, types)
        package, _, name = types()[0].split("/")
        kind = getattr(importlib.import_module(f"{package}.srv"), name)
        client = self.node.create_client(kind, RESUME)
        self.wait(RESUME, client.service_is_ready)
        client.call_async(kind.Request())

    def finish(self) -> None:
        self.wait("", lambda: self.node.count_publishers("/clock") == 0)
        before, now = self.next_report(), self.next_report()
        while (
            "true" in (before["busy"], now["busy"]) or before["blocks"] != now["blocks"]
        ):
            before, now = now, self.next_report()
        print(
            f"The bag has ended. Chirps dropped on the way: {now['chirps_missed']}",
            flush=True,
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("imager", help="the imager's full name")
    parser.add_argument(
        "--subscriber", nargs=2, action="append", default=[], metavar=("NODE", "TOPIC")
    )
    args = parser.parse_args()
    signal.signal(signal.SIGINT, lambda *_: os._exit(0))  # launch repeats the signal
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    conductor = Conductor(args.imager)
    conductor.begin(args.subscriber)
    conductor.finish()
    return 0


if __name__ == "__main__":
    sys.exit(main())
