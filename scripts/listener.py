"""An rclpy node that spins in the background and keeps what it hears."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
import rclpy
from numpy.typing import NDArray
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import PointCloud2

T = TypeVar("T")


class Inbox(Generic[T]):
    """The last messages of a topic, and when each arrived, in wall-clock ns."""

    def __init__(self, keep: int | None) -> None:
        self._kept: deque[tuple[int, T]] = deque(maxlen=keep)
        self._lock = threading.Lock()

    def put(self, message: T) -> None:
        with self._lock:
            self._kept.append((time.time_ns(), message))

    def timed(self) -> list[tuple[int, T]]:
        with self._lock:
            return list(self._kept)

    def all(self) -> list[T]:
        return [message for _, message in self.timed()]

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()


class Listener(contextlib.AbstractContextManager["Listener"]):
    """Use it in a `with` block."""

    def __init__(self, domain: int) -> None:
        self._context = Context()
        rclpy.init(
            args=[],
            context=self._context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("listener", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def _spin(self) -> None:
        while not self._closing.is_set():
            self._executor.spin_once(timeout_sec=0.5)

    def subscribe(
        self, kind: type[T], topic: str, latched: bool = False, keep: int | None = None
    ) -> Inbox[T]:
        inbox = Inbox[T](keep)
        self.node.create_subscription(kind, topic, inbox.put, qos(latched))
        return inbox


def qos(latched: bool = False) -> QoSProfile:
    if latched:
        return QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    return QoSProfile(depth=400)


def columns(cloud: PointCloud2) -> NDArray[np.void]:
    """A cloud of float32 fields as an array that is indexed by their names."""
    layout = np.dtype(
        {
            "names": [f.name for f in cloud.fields],
            "offsets": [f.offset for f in cloud.fields],
            "formats": ["<f4"] * len(cloud.fields),
            "itemsize": cloud.point_step,
        }
    )
    return np.frombuffer(cloud.data, layout, cloud.width)


def wait_for(what: str, poll: Callable[[], T | None], seconds: float = 40) -> T:
    """Returns the first true result of `poll`."""
    deadline = time.monotonic() + seconds
    while not (result := poll()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.02)
    return result
