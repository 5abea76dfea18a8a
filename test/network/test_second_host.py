"""The imager on a second host: two network namespaces with no way out."""

import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import rosar_plan as plan
from rostools import PATIENCE, command, launch_values, start_rig, until
from suite import default_bin

ROTATIONS = int(os.environ.get("ROSAR_NETWORK_ROTATIONS", "20"))
SHM = Path("/dev/shm")

# Before reassembly, so that each Ethernet frame has its own chance.
LOSS = """
table ip loss {
    chain in {
        type filter hook prerouting priority -450;
        iifname "wire" counter
        iifname "wire" numgen random mod 100 == 0 counter drop
    }
}
"""


def run(*line, **options):
    return subprocess.check_output(line, text=True, **options)


@pytest.fixture
def hosts():
    """Yields, for the rover and the desk, the words that run a command there."""
    if os.geteuid() != 0 or not (shutil.which("ip") and shutil.which("nft")):
        pytest.fail("this test needs root, iproute2 and nftables")
    names = [f"rosar-{os.getpid()}-{side}" for side in ("rover", "desk")]
    try:
        for name in names:
            run("ip", "netns", "add", name)
        run(
            *f"ip link add wire netns {names[0]} type veth peer name wire netns {names[1]}".split()
        )
        prefixes = []
        for number, name in enumerate(names, 1):
            setup = f"address add 192.0.2.{number}/24 dev wire\nlink set wire up\nlink set lo up\n"
            run("ip", "-netns", name, "-batch", "-", input=setup)
            run("ip", "netns", "exec", name, "nft", "-f", "-", input=LOSS)
            # Separate hosts share no memory either.
            (SHM / name).mkdir()
            enter = 'mount --bind "$0" /dev/shm && ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET exec "$@"'
            prefixes.append(
                ["ip", "netns", "exec", name, "bash", "-c", enter, SHM / name]
            )
        # Fast DDS uses only the interfaces that are running when it starts.
        until(
            lambda: all(
                " UP " in run("ip", "-netns", n, "-brief", "link") for n in names
            ),
            "the link",
        )
        yield prefixes
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], check=False)
            shutil.rmtree(SHM / name, ignore_errors=True)


def test_every_rotation_arrives_despite_loss(hosts, start, tmp_path):
    rover, desk = hosts
    start_rig(start, launch_values("sim"), tmp_path / "rig", rover)
    emulated = tmp_path / "emulated.yaml"
    files = (plan.CONFIG / "sim.yaml", tmp_path / "rig" / "rig.yaml")
    emulated.write_text("---\n".join(path.read_text() for path in files))
    for p in plan.rover(
        launch_values("rover", imager="false", params_file=str(emulated))
    ):
        start(*rover, *command(p))
    start(*desk, default_bin() / "imager")
    settling = 4  # discovery, and the plate's ramp
    watch = [
        sys.executable,
        Path(__file__).with_name("watch.py"),
        str(settling + ROTATIONS),
    ]
    lines = run(*desk, *watch, timeout=PATIENCE + ROTATIONS).splitlines()
    print(*lines, sep="\n")
    turns = [json.loads(line) for line in lines[settling:]]

    assert len(turns) == ROTATIONS
    for before, turn in itertools.pairwise(turns):
        assert turn["rotation"] == before["rotation"] + 1
        assert turn["stamp"] - before["stamp"] == pytest.approx(1, abs=0.05)
        # A turn has 889 chirps, and a lost message would take 27 of them.
        assert turn["chirps"] >= 875 and turn["cells"] > 50

    rules = json.loads(run(*desk, "nft", "--json", "list", "ruleset"))["nftables"]
    seen, dropped = (
        e["counter"]
        for r in rules
        if "rule" in r
        for e in r["rule"]["expr"]
        if "counter" in e
    )
    print(f"dropped {dropped['packets']} of {seen['packets']} packets")
    assert seen["bytes"] > ROTATIONS * 3e6, "the chirps did not cross the wire"
    assert 0.005 < dropped["packets"] / seen["packets"] < 0.015
    # IP fragments would stall the link only later, once the lost ones had piled up.
    names, values = run(*desk, "head", "-2", "/proc/net/snmp").splitlines()
    assert dict(zip(names.split(), values.split(), strict=True))["ReasmReqds"] == "0"
