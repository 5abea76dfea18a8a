"""Fixtures for the folders whose tests use rostools."""

import pytest
import rostools
from suite import private_domain


@pytest.fixture
def domain(tmp_path, monkeypatch):
    """Gives a test its own ROS graph, logs and cache."""
    with private_domain() as number:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
        monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
        monkeypatch.setenv("ROSAR_CACHE", str(tmp_path / "cache"))
        yield number


@pytest.fixture
def start(domain):
    with rostools.children() as popen:
        yield popen


@pytest.fixture
def peer(domain):
    with rostools.Peer(domain) as node:
        yield node
