import pytest
from station import Station


@pytest.fixture
def station(tmp_path):
    """A rig's processes and an rclpy node, with nothing started yet."""
    with Station.open(tmp_path) as opened:
        yield opened
