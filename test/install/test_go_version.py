"""A Go that is too old is named, with the remedy, before anything is built."""

import os
import subprocess

import pytest
from suite import CHECKOUT


@pytest.mark.parametrize("tool", ["make", "cmake"])
def test_an_old_go_is_named(tool, tmp_path):
    go = tmp_path / "go"
    go.write_text("#!/bin/sh\necho go1.18.1\n")
    go.chmod(0o755)
    line = {
        "make": ["make", "tool", f"BIN={tmp_path / 'bin'}"],
        "cmake": ["cmake", "-S", "colcon", "-B", tmp_path / "build"],  # as colcon does
    }[tool]
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        line,
        cwd=CHECKOUT,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    message = " ".join(result.stderr.split())
    assert result.returncode != 0
    assert "or later is needed, but the go on PATH is 1.18" in message
    assert "https://go.dev/dl/" in message
