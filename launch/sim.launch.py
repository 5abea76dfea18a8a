"""Runs the four nodes on the emulated rig."""

import sys
from pathlib import Path

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    sys.path.insert(0, str(Path(__file__).parent))
    import rosar_launch

    return rosar_launch.describe("sim", rosar_launch.simulate)
