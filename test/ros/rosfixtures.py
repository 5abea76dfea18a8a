"""Fixtures for the folders whose tests use rostools."""

import pytest
import rostools


@pytest.fixture(autouse=True)
def isolation(tmp_path, monkeypatch):
    for name, value in rostools.isolated(tmp_path).items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def start(isolation):
    with rostools.children() as popen:
        yield popen


@pytest.fixture
def peer(isolation):
    with rostools.Peer() as node:
        yield node
