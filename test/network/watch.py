"""Prints a line of JSON for each rotation whose grid and statistics both arrive."""

import json
import sys

import rclpy
from nav_msgs.msg import OccupancyGrid
from rosar_msgs.msg import ImagingStats

count = int(sys.argv[1])
grids, stats = {}, {}


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


rclpy.init(args=[])
node = rclpy.create_node("watch")
node.create_subscription(
    OccupancyGrid, "sar/occupancy", lambda m: grids.update({seconds(m): m}), 100
)
node.create_subscription(
    ImagingStats, "sar/stats", lambda m: stats.update({seconds(m): m}), 100
)
while count:
    rclpy.spin_once(node)
    for stamp in sorted(grids.keys() & stats.keys())[:count]:
        s, cells = stats.pop(stamp), grids.pop(stamp).data.count(100)
        late = node.get_clock().now().nanoseconds / 1e9 - stamp
        line = {
            "stamp": stamp,
            "rotation": s.rotation,
            "rpm": s.rpm,
            "chirps": s.chirps - s.chirps_filled,
        }
        print(json.dumps(line | {"cells": cells, "late": late}), flush=True)
        count -= 1
