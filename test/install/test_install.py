"""Installs the suite outside the checkout in both ways, and runs the main job."""

import os
import platform
import re
import subprocess
from pathlib import Path

from suite import CHECKOUT, NODES

# What an installed package must hold, as found through the ament index.
LOCATE = """
from ament_index_python import get_package_prefix
import rosar_msgs.msg
print(get_package_prefix("rosar"), get_package_prefix("rosar_msgs"), rosar_msgs.msg.__file__, sep="\\n")
"""
SHARED = [
    "package.xml",
    "launch/rover.launch.py",
    "launch/sim.launch.py",
    "launch/replay.launch.py",
    "launch/rosar_launch.py",
    "launch/rosar_plan.py",
    "launch/rosar_conductor.py",
    "config/rover.yaml",
    "config/dds/small-packets.xml",
    "config/radar/dca1000.cfg",
    "config/rviz/rosar.rviz",
    "config/nav2/costmap.yaml",
    "config/slam_toolbox.yaml",
    "config/udev/99-rosar.rules",
]


def run(folder, *line):
    """Runs a command with ROS alone, without the checkout's build of rosar_msgs."""
    built = os.path.join(os.environ["ROSAR_ROS"], "rosar_msgs")
    env = {
        name: ":".join(part for part in value.split(":") if not part.startswith(built))
        for name, value in os.environ.items()
        if not name.startswith(("ROSAR_", "CGO_", "GOFLAGS", "MAKE"))
    }
    env["ROSAR_CACHE"] = str(folder / "cache")
    result = subprocess.run(
        line, cwd=folder, env=env, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def check_installation(folder, *wrapper):
    """The wrapper runs its arguments with the installation sourced."""
    places = [
        Path(line)
        for line in run(folder, *wrapper, "python", "-c", LOCATE).splitlines()
    ]
    assert all(place.is_relative_to(folder) for place in places), places
    programs, share = places[0] / "lib" / "rosar", places[0] / "share" / "rosar"
    assert [name for name in SHARED if not (share / name).is_file()] == []
    weights = {p.name for p in (CHECKOUT / "weights").glob("*.json")}
    assert weights and weights <= set(os.listdir(share / "weights"))

    commit = run(CHECKOUT, "git", "rev-parse", "HEAD")[:12]
    version = re.search("<version>(.*)</version>", (share / "package.xml").read_text())[
        1
    ]
    for program in ("rosar", *(programs / node for node in NODES)):
        assert f"{version} (commit {commit}" in run(
            folder, *wrapper, program, "--version"
        )

    demo = [
        CHECKOUT / "scripts" / "demo.py",
        "--bin",
        programs,
        "--params",
        share / "config" / "sim.yaml",
    ]
    output = run(folder, *wrapper, "python", *demo, "--rotations", "3", "--out", "demo")
    # Without its weights the imager would fall back to fft-bpa.
    cells = re.findall(r"chirps, fft-sas in .* (\d+) cells occupied", output)
    assert len(cells) == 3 and int(cells[-1]) > 50, output
    assert (folder / "demo" / "room.png").is_file()


def test_archive(tmp_path):
    dist = Path(os.environ["ROSAR_ROS"]).parents[1] / "dist"
    archive = max(
        dist.glob(f"rosar-*-{os.environ['ROS_DISTRO']}-{platform.machine()}.tar.gz"),
        key=os.path.getmtime,
    )
    # As docker/Dockerfile unpacks and enters it.
    prefix = tmp_path / "my programs"
    prefix.mkdir()
    run(tmp_path, "tar", "-xzf", archive, "-C", prefix, "--strip-components=1")
    run(tmp_path, "cp", CHECKOUT / "docker" / "entrypoint.sh", prefix)
    check_installation(tmp_path, prefix / "entrypoint.sh")


def test_colcon(tmp_path):
    run(tmp_path, "git", "clone", "--quiet", CHECKOUT.as_uri(), "src/rosar")
    run(tmp_path, "colcon", "build")
    check_installation(tmp_path, "bash", "-c", '. install/setup.bash && exec "$@"', "-")
