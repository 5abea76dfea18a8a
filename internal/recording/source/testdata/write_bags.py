"""Write one turn among three reflectors as bags, without any of rosar's Go code.

rclpy serialises the messages; rosbags and mcap write the files.
Usage: write_bags.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from ament_index_python import get_package_share_directory
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rclpy.serialization import serialize_message
from rclpy.time import Time
from rosar_msgs.msg import ChirpFrame, RadarInfo
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

REFLECTORS = [
    (2.0, 30.0, 900),
    (3.1, 200.0, 600),
    (1.2, 285.0, 400),
]  # m, degrees, counts
CHIRPS, SAMPLES, BLOCK = 800, 128, 25
EPOCH, PERIOD = 1_700_000_000 * 10**9, 1_250_000  # ns
TYPES = {
    "/radar/info": "rosar_msgs/msg/RadarInfo",
    "/radar/chirps": "rosar_msgs/msg/ChirpFrame",
}


def messages():
    """Yield topic, time and bytes. radar/info comes after the first block."""
    info = RadarInfo(
        start_frequency=60e9,
        slope=68e12,
        adc_start_time=7e-6,
        sample_rate=2.5e6,
        samples=SAMPLES,
        chirp_period=PERIOD / 1e9,
        frame_period=PERIOD / 1e9,
        chirps_per_frame=1,
        arm_radius=0.14,
        receivers=1,
        channel_left=[0.0],
        channel_up=[0.0],
        correction_real=[1.0],
        correction_imag=[0.0],
    )
    angle = 2 * np.pi * np.arange(CHIRPS) / CHIRPS
    angle += 0.01 * np.sin(2 * angle)
    time = info.adc_start_time + np.arange(SAMPLES) / info.sample_rate
    k = 2 * np.pi * (info.start_frequency + info.slope * time) / 299792458
    echo = np.random.default_rng(1).normal(0, 5, (CHIRPS, 2 * SAMPLES)).view(complex)
    for range_m, degrees, amplitude in REFLECTORS:
        look = range_m * np.exp(1j * (np.radians(degrees) - angle)) - info.arm_radius
        gain = np.maximum(0, look.real / abs(look))
        echo += amplitude * gain[:, None] * np.exp(2j * np.outer(abs(look), k))
    iq = np.round(echo.view(float)).astype(int)
    for first in range(0, CHIRPS, BLOCK):
        frame = ChirpFrame(
            first_index=first,
            time_offset=[i * PERIOD for i in range(BLOCK)],
            angle=angle[first : first + BLOCK].tolist(),
            slot=[0] * BLOCK,
            flaws=[0] * BLOCK,
            iq=iq[first : first + BLOCK].ravel().tolist(),
        )
        frame.header.stamp = Time(nanoseconds=EPOCH + first * PERIOD).to_msg()
        recorded = EPOCH + (first + BLOCK) * PERIOD
        yield "/radar/chirps", recorded, serialize_message(frame)
        if first == 0:
            yield "/radar/info", recorded + 1, serialize_message(info)


def with_rosbags(path, recording, store, version, storage, mode):
    writer = Writer(path, version=version, storage_plugin=storage)
    writer.set_compression(mode, CompressionFormat.ZSTD)
    with writer:
        connections = {
            t: writer.add_connection(t, n, typestore=store) for t, n in TYPES.items()
        }
        for topic, time, data in recording:
            writer.write(connections[topic], time, data)


def with_mcap(path, recording, store, **options):
    with path.open("wb") as file:
        writer = McapWriter(file, chunk_size=100_000, **options)
        writer.start(profile="ros2")
        channels = {}
        for topic, name in TYPES.items():
            definition, _ = store.generate_msgdef(name, ros_version=2)
            schema = writer.register_schema(name, "ros2msg", definition.encode())
            channels[topic] = writer.register_channel(topic, "cdr", schema)
        for topic, time, data in recording:
            writer.add_message(channels[topic], time, data, time)
        writer.finish()


def main(folder):
    store = get_typestore(Stores.ROS2_JAZZY)
    for name in TYPES.values():
        source = Path(
            get_package_share_directory("rosar_msgs"), "msg", Path(name).name + ".msg"
        )
        store.register(get_types_from_msg(source.read_text(), name))
    recording = list(messages())
    for version, storage, mode in [
        (8, StoragePlugin.SQLITE3, CompressionMode.NONE),
        (8, StoragePlugin.SQLITE3, CompressionMode.MESSAGE),
        (9, StoragePlugin.SQLITE3, CompressionMode.FILE),
        (9, StoragePlugin.MCAP, CompressionMode.NONE),
        (9, StoragePlugin.MCAP, CompressionMode.FILE),
    ]:
        name = f"rosbags_{storage.name}_{mode.name}".lower()
        with_rosbags(folder / name, recording, store, version, storage, mode)
    with_mcap(folder / "zstd.mcap", recording, store, compression=CompressionType.ZSTD)
    with_mcap(folder / "lz4.mcap", recording, store, compression=CompressionType.LZ4)
    with_mcap(folder / "unchunked.mcap", recording, store, use_chunking=False)


main(Path(sys.argv[1]))
