"""What each launch file runs, as plain data.

Nothing here imports launch, so the tests can check and run these plans where
only the ROS libraries are installed. rosar_launch turns them into actions.
"""

import json
import os
import re
import shlex
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

CONFIG = Path(__file__).absolute().parent.parent / "config"

# The topics that are enough to image again, and those that imaging gives.
INPUTS = ["radar/chirps", "radar/info", "encoder/angle"]
OUTPUTS = [
    "sar/occupancy",
    "sar/image",
    "sar/scan",
    "sar/points",
    "sar/movers",
    "sar/stats",
    "sar/odom",
    "sar/path",
    "sar/map",
]

# The frames of the radar's odometry.
LIVE_FRAME, REPLAY_FRAME = "sar_odom", "replay_odom"

# How long a player that has reached the end waits for its last messages to arrive.
ACKNOWLEDGE_MS = 10_000

Values = Mapping[str, str]
Parameters = Path | dict[str, str | bool]


@dataclass(frozen=True)
class Argument:
    default: str | None  # None if it must be given
    description: str


@dataclass(frozen=True)
class Process:
    """A ROS node if it has a package, otherwise a command on PATH."""

    package: str | None
    executable: str
    arguments: list[str] = field(default_factory=list)
    namespace: str = "/"
    parameters: list[Parameters] = field(default_factory=list)  # a later one wins
    remappings: list[tuple[str, str]] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    respawn: bool = False
    deep: list[str] = field(default_factory=list)  # topics that ros2 bag must queue
    label: str | None = None  # of a command's output
    last: bool = False  # when it ends, so does the launch
    hint: str = ""  # said when it starts
    remedy: str = ""  # said if it fails, which then ends the launch


COMMON = {
    "namespace": Argument("", "Namespace of the nodes, and prefix of the rig's frames"),
    "params_file": Argument("", "Parameter file, read on top of the shipped one"),
    "calibration": Argument("", "File written by rosar calibrate"),
    "odom_topic": Argument("odom", "The rover's nav_msgs/Odometry"),
    "rviz": Argument("false", "Start rviz2 with the shipped profile"),
    "record": Argument(
        "false", "Record a bag: true, false or the name of a new folder"
    ),
}
ARGUMENTS = {
    "rover": {
        **COMMON,
        "imager": Argument("true", "Run the imager here; false if another host does"),
    },
    "sim": {
        **COMMON,
        "scene": Argument("room", "A shipped scene, such as the tour flat, or a file"),
    },
    "replay": {
        "bag": Argument(None, "The bag to play"),
        **COMMON,
        "rate": Argument("1.0", "Speed of playback"),
        "loop": Argument("false", "Play the bag again and again"),
    },
}


def qos_overrides(topics: list[str]) -> str:
    """ros2 bag keeps ten messages, so a hiccup of 0.3 s would lose it chirps."""
    policy = {"reliability": "reliable", "history": "keep_last", "depth": 400}
    return json.dumps(dict.fromkeys(topics, policy))


def rover(values: Values) -> list[Process]:
    """The four nodes on real hardware."""
    processes = _live(values, [CONFIG / "rover.yaml"], [])
    if _switch(values, "imager"):
        return processes
    return [
        replace(p, environment=_small_packets())
        for p in processes
        if p.executable != "imager"
    ]


def rig(values: Values, folder: Path) -> Process:
    """The emulator, which must be ready before the nodes of sim start."""
    return Process(
        "rosar", "rosar", ["rig", f"--dir={folder}", f"--scene={values['scene']}"]
    )


def sim(values: Values, folder: Path) -> list[Process]:
    """The four nodes on the emulator whose ports are in folder."""
    # The emulator's ports come last, so no file can point a simulation at hardware.
    processes = _live(values, [CONFIG / "sim.yaml"], [folder / "rig.yaml"])
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    return [replace(p, environment=local) for p in processes]


def replay(values: Values) -> list[Process]:
    """The imager on a bag."""
    # The bag's /tf may hold the live imager's own odometry frame.
    first: list[Parameters] = [CONFIG / "rover.yaml", {"odom.frame": REPLAY_FRAME}]
    parameters = _parameters(values, first, [{"use_sim_time": True}])
    imager = replace(_node(values, "imager", parameters), respawn=False, last=True)
    rviz = _rviz(values, REPLAY_FRAME, simulated=True)
    recorder = _recorder(values, [*OUTPUTS, "/tf", "/tf_static"], "--use-sim-time")
    subscribers = [
        *(("rviz2", topic) for topic in _topics(values, ["sar/image"]) if rviz),
        *(
            ("rosbag2_recorder", topic)
            for topic in _topics(values, OUTPUTS)
            if recorder
        ),
    ]
    conductor = Process(
        None,
        sys.executable,
        [
            str(Path(__file__).absolute().with_name("rosar_conductor.py")),
            *_topics(values, ["imager"]),
            *(word for pair in subscribers for word in ("--subscriber", *pair)),
        ],
        label="conductor",
        last=True,
    )
    # The conductor would wait for ever for one that has gone.
    listeners = [replace(p, last=True) for p in (*rviz, *recorder)]
    return [imager, _player(values), conductor, *listeners]


def _player(values: Values) -> Process:
    bag = _existing(values, "bag")
    mend = (
        f"If the recording was cut short, `ros2 bag reindex {shlex.quote(str(bag))}`"
        " may mend it. `rosar image` reads a cut bag as it is."
    )
    if bag.is_dir() and not (bag / "metadata.yaml").is_file():
        raise ValueError(f"bag:={values['bag']} has no metadata.yaml. {mend}")
    play = ["bag", "play", str(bag), "--clock", "--rate", _rate(values)]
    # The conductor resumes it. Under launch there is no keyboard.
    play += ["--start-paused", "--disable-keyboard-controls"]
    play += ["--wait-for-all-acked", str(ACKNOWLEDGE_MS)]
    if _switch(values, "loop"):
        play.append("--loop")
    # Recorded outputs would mix with the new ones, so they stay in the bag.
    played = [*INPUTS, "joint_states", values["odom_topic"], "/tf", "/tf_static"]
    return Process(
        None,
        "ros2",
        [*play, "--topics", *_topics(values, played)],
        deep=_topics(values, ["radar/chirps"]),
        label="player",
        hint="To pause or go on: ros2 service call /rosbag2_player/toggle_paused"
        " rosbag2_interfaces/srv/TogglePaused",
        remedy=f"The bag could not be played. {mend}",
    )


def _live(
    values: Values, first: list[Parameters], last: list[Parameters]
) -> list[Process]:
    parameters = _parameters(values, first, last)
    recorded = [
        *INPUTS,
        "motor/state",
        "joint_states",
        "sar/stats",
        "sar/odom",
        values["odom_topic"],
    ]
    return [
        *(
            _node(values, name, parameters)
            for name in ("radar_driver", "encoder", "motor_ctrl", "imager")
        ),
        *_rviz(values, LIVE_FRAME, simulated=False),
        *_recorder(values, [*recorded, "/tf", "/tf_static", "/diagnostics"]),
    ]


def _node(values: Values, name: str, parameters: list[Parameters]) -> Process:
    if name == "imager" and _switch(values, "rviz"):
        # rviz2 needs the transform to show the fused map, even beside wheels.
        parameters = [{"odom.transform": "always"}, *parameters]
    return Process(
        "rosar",
        name,
        namespace=_namespace(values),
        parameters=parameters,
        remappings=[("odom", values["odom_topic"])] if name == "imager" else [],
        # A motor node that came back would start the plate with nobody expecting it.
        respawn=name != "motor_ctrl",
    )


def _parameters(
    values: Values, first: list[Parameters], last: list[Parameters]
) -> list[Parameters]:
    own = _prefix(values)
    prefix: list[Parameters] = [{"frame_prefix": own}] if own else []
    users = [
        _existing(values, name)
        for name in ("params_file", "calibration")
        if values[name]
    ]
    # A launch that is killed must leave no node holding a port.
    return [*first, {"stop_with_parent": True}, *prefix, *users, *last]


def _small_packets() -> dict[str, str]:
    """Selects the profile for a lossy link, unless the user has chosen one."""
    old, new = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
    if os.environ.get(old) or os.environ.get(new):
        return {}
    name = old if os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy") else new
    return {name: str(CONFIG / "dds" / "small-packets.xml")}


def _rviz(values: Values, frame: str, simulated: bool) -> list[Process]:
    if not _switch(values, "rviz"):
        return []
    profile = str(CONFIG / "rviz" / "rosar.rviz")
    return [
        Process(
            "rviz2",
            "rviz2",
            ["-d", profile, "-f", _prefix(values) + frame],
            _namespace(values),
            [{"use_sim_time": simulated}],
        )
    ]


def _recorder(values: Values, topics: list[str], *options: str) -> list[Process]:
    folder = values["record"]
    if folder.lower() in ("", "false", "0"):
        return []
    if folder.lower() in ("true", "1"):
        folder = (
            "rosar"
            + _namespace(values).rstrip("/").replace("/", "-")
            + time.strftime("-%Y%m%d-%H%M%S")
        )
    path = Path(folder).expanduser().absolute()
    if path.exists():
        raise ValueError(f"record:={folder} exists already; name a new folder")
    # A pattern is the one way to name topics that every distribution's recorder takes.
    pattern = "^(" + "|".join(_topics(values, topics)) + ")$"
    return [
        Process(
            None,
            "ros2",
            ["bag", "record", "--output", str(path), "--regex", pattern, *options],
            deep=_topics(values, ["radar/chirps"]),
            label="recorder",
        )
    ]


def _namespace(values: Values) -> str:
    return (
        "/" + _name(values, "namespace").strip("/")
        if values["namespace"].strip("/")
        else "/"
    )


def _prefix(values: Values) -> str:
    return f"{_namespace(values)}/".lstrip("/")


def _topics(values: Values, names: list[str]) -> list[str]:
    _name(values, "odom_topic")
    return [
        name if name.startswith("/") else f"{_namespace(values).rstrip('/')}/{name}"
        for name in names
    ]


def _name(values: Values, argument: str) -> str:
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/|$))+", values[argument], re.ASCII):
        raise ValueError(
            f"{argument}:={values[argument]} is not a ROS name: use letters, digits and _, and begin with a letter"
        )
    return values[argument]


def _switch(values: Values, argument: str) -> bool:
    if values[argument].lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{argument}:={values[argument]} is neither true nor false")
    return values[argument].lower() in ("true", "1")


def _rate(values: Values) -> str:
    if not re.fullmatch(r"\d*\.?\d+", values["rate"]) or float(values["rate"]) == 0:
        raise ValueError(f"rate:={values['rate']} is not a positive number such as 0.5")
    return values["rate"]


def _existing(values: Values, argument: str) -> Path:
    """launch_ros would only warn of a missing file, and go on without it."""
    path = Path(values[argument]).expanduser().absolute()
    if not (path.exists() if argument == "bag" else path.is_file()):
        raise ValueError(
            f"{argument}:={values[argument]}: there is no such file as {path}"
        )
    return path
