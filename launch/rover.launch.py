"""Runs the four nodes on a real rig."""

import sys
from pathlib import Path

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    sys.path.insert(0, str(Path(__file__).parent))
    import rosar_launch
    import rosar_plan

    return rosar_launch.describe(
        "rover",
        lambda values, context: rosar_launch.actions(rosar_plan.rover(values), context),
    )
