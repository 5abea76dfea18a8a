"""Runs the emulated rig and the nodes without `ros2 launch`, for the demo and tests."""

import contextlib
import fcntl
import functools
import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
NODES = ("imager", "encoder", "radar_driver", "motor_ctrl")
STOP_SECONDS = 40
# The drivers come first, so that they do not wait while the rig renders a backlog.
PRIORITIES = {"rosar": 1, "encoder": 2, "radar_driver": 2, "motor_ctrl": 2}
# A host that stalls for most of the watchdog's time stops the plate for good, as it
# should. An emulated plate hurts nobody, and may have longer.
LENIENCE = {"motor_ctrl": ("-p", "watchdog:=2.0")}


def default_bin() -> Path:
    return Path(os.environ.get("ROSAR_BIN", CHECKOUT / "build" / "bin"))


@functools.cache
def real_time(program: str) -> tuple[str, ...]:
    """The words that run the rig or a driver ahead of all ordinary processes.

    Hardware does not compete for the processors, but the rig does, and a compiler
    beside it can keep it from answering. They are none unless REAL_TIME is set,
    as `make test` does, and the system allows it.
    """
    if not os.environ.get("REAL_TIME") or program not in PRIORITIES:
        return ()
    words = ("chrt", "--rr", str(PRIORITIES[program]))
    trial = subprocess.run(["env", *words, "true"], capture_output=True, check=False)
    return words if trial.returncode == 0 else ()


@contextlib.contextmanager
def private_domain() -> Iterator[int]:
    """Keeps ROS on loopback, in a domain that no other demo or test is using."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    # Higher domains have ports in Linux's ephemeral range.
    for domain in range(60, 101):
        path = Path(tempfile.gettempdir(), f"rosar-{os.getuid()}-domain-{domain}")
        with path.open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("no ROS domain is free; stop other demos and tests")


class Suite(contextlib.AbstractContextManager["Suite"]):
    """The processes of one rig. Leaving the `with` block stops them all."""

    def __init__(self, folder: Path, domain: int, bin_dir: Path | None = None) -> None:
        self.folder = folder
        self.bin = bin_dir or default_bin()
        self.env = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        self.env["ROS_LOG_DIR"] = str(folder / "log")
        self.params = [CHECKOUT / "config" / "sim.yaml"]
        self.nodes: dict[str, subprocess.Popen[bytes]] = {}
        self.rig: subprocess.Popen[str] | None = None
        folder.mkdir(parents=True, exist_ok=True)

    def __exit__(self, *_: object) -> None:
        try:
            self.stop_nodes()
        finally:
            self.stop_rig()

    def start_rig(self, *args: str | Path) -> None:
        ports = self.folder / "rig"
        rig = (*real_time("rosar"), str(self.bin / "rosar"), "rig")
        # In a session of its own, the rig outlives a Ctrl-C until the plate has
        # stopped. It ends when its console is closed.
        self.rig = subprocess.Popen(
            [*rig, "--console", "--dir", ports, *args],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self.env,
            start_new_session=True,
        )
        self._read_rig("ready")
        self.params.append(ports / "rig.yaml")

    def tell_rig(self, command: str) -> str:
        """Sends a command to the rig's console and returns the result."""
        assert self.rig and self.rig.stdin
        self.rig.stdin.write(command + "\n")
        self.rig.stdin.flush()
        return self._read_rig("ok")

    def plate_rpm(self) -> float:
        return float(self.tell_rig("rpm"))

    def _read_rig(self, expected: str) -> str:
        assert self.rig and self.rig.stdout
        for line in self.rig.stdout:
            if line.startswith(expected):
                return line.removeprefix(expected).strip()
            if line.startswith("error"):
                raise RuntimeError(f"the rig refused: {line}")
        raise RuntimeError("the rig has ended; its message is above")

    def stop_rig(self) -> None:
        rig, self.rig = self.rig, None
        if rig:
            try:
                rig.communicate(timeout=STOP_SECONDS)
            finally:
                rig.kill()

    def start_node(self, name: str, *ros_args: str | Path) -> None:
        files = [arg for path in self.params for arg in ("--params-file", str(path))]
        files += LENIENCE.get(name, ())
        with (self.folder / f"{name}.log").open("ab") as log:
            self.nodes[name] = subprocess.Popen(
                [*real_time(name), self.bin / name, "--ros-args", *files, *ros_args],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self.env,
            )

    def start_nodes(self, params: Mapping[str, Sequence[str]] | None = None) -> None:
        """Starts all four, each with its own parameters as `name:=value`."""
        for name in NODES:
            own = (params or {}).get(name, ())
            self.start_node(name, *(arg for p in own for arg in ("-p", p)))

    def stop_node(self, name: str, how: signal.Signals = signal.SIGINT) -> int:
        """Signals a node and returns its exit status."""
        node = self.nodes.pop(name)
        node.send_signal(how)
        try:
            return node.wait(STOP_SECONDS)
        finally:
            node.kill()

    def stop_nodes(self) -> dict[str, int]:
        """Stops the nodes, the last one started first."""
        return {name: self.stop_node(name) for name in reversed(list(self.nodes))}

    def check(self) -> None:
        """Raises if a node has ended by itself."""
        for name, node in self.nodes.items():
            if node.poll() is not None:
                raise RuntimeError(f"{name} ended:\n{self.log(name)}")

    def cpu_seconds(self, name: str) -> float:
        """The processor time that all the node's living threads have used."""
        tasks = Path(f"/proc/{self.nodes[name].pid}/task").glob("*/schedstat")
        return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9

    def memory_mb(self, name: str, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.nodes[name].pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def logs(self) -> str:
        return "".join(self.log(path.stem) for path in self.folder.glob("*.log"))
