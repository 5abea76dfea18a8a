"""Stands in for `ros2 bag play`, with rosbags and rclpy."""

import time

from listener import qos
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rclpy.time import Time
from rosar_msgs.msg import ChirpFrame, RadarInfo
from rosbags.highlevel import AnyReader
from rosgraph_msgs.msg import Clock
from station import stamp
from tf2_msgs.msg import TFMessage

KINDS = {
    "/radar/info": RadarInfo,
    "/radar/chirps": ChirpFrame,
    "/odom": Odometry,
    "/tf_static": TFMessage,
}
LATCHED = ("/radar/info", "/tf_static")
SECOND = 10**9


class Player:
    def __init__(self, station, bag):
        self.station = station
        with AnyReader([bag]) as reader:
            self.messages = [
                (when, c.topic, deserialize_message(bytes(raw), KINDS[c.topic]))
                for c, when, raw in reader.messages()
                if c.topic in KINDS
            ]
        self.start = self.messages[0][0]
        create = station.node.create_publisher
        self.topics = {t: create(k, t, qos(t in LATCHED)) for t, k in KINDS.items()}
        self.clock = create(Clock, "/clock", 1)

    def await_imager(self):
        publishers = [self.clock, *self.topics.values()]
        self.station.until(
            "the imager", lambda: all(p.get_subscription_count() for p in publishers)
        )
        # Only now can the imager be known to have found the publishers too.
        self.station.until("its diagnostics", self.station.statuses)

    def tick(self, when):
        self.clock.publish(Clock(clock=Time(nanoseconds=when).to_msg()))

    def play(self, first=0.0, last=1e6, rate=4.0, without=()):
        began = time.monotonic()
        for when, topic, message in self.messages:
            offset = (when - self.start) / SECOND
            if first <= offset < last and topic not in without:
                time.sleep(max(0, began + (offset - first) / rate - time.monotonic()))
                self.tick(when)
                self.topics[topic].publish(message)

    def seconds(self, turns):
        """When in the bag each rotation ended."""
        return [round((stamp(t) - self.start) / SECOND) for t in turns]


def simulate(station, tmp_path, scene, turns, *flags):
    bag = tmp_path / "bag"
    station.rosar("simulate", scene, "--out", bag, "--turns", str(turns), *flags)
    return bag


def replay(station, tmp_path, scene, turns, *flags, params=()):
    """Starts the imager, and returns a player of a new bag that it listens to."""
    given = [word for p in ("use_sim_time:=true", *params) for word in ("-p", p)]
    station.suite.start_node("imager", *given)
    player = Player(station, simulate(station, tmp_path, scene, turns, *flags))
    player.await_imager()
    return player
