"""Read bags with rosbags and mcap, and print what they hold as JSON.

The types come from the bags' own definitions. rclpy decodes every message too,
and the type hashes are compared with those that rosidl generated.
Usage: read_bags.py BAG...
"""

import json
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

from ament_index_python import get_package_share_directory
from mcap.reader import NonSeekingReader, SeekingReader
from rclpy.serialization import deserialize_message
from rosbags.highlevel import AnyReader


def get_message(name):
    package, _, kind = name.split("/")
    return getattr(import_module(package + ".msg"), kind)


def rosidl_hash(name):
    package, _, kind = name.split("/")
    path = Path(get_package_share_directory(package), "msg", kind + ".json")
    hashes = json.loads(path.read_text())["type_hashes"]
    return next(h["hash_string"] for h in hashes if h["type_name"] == name)


def read(bag):
    found = {"Counts": Counter(), "Latched": [], "Energy": 0}
    recording = []
    with AnyReader([bag]) as reader:
        for c in reader.connections:
            assert (
                c.digest
                == rosidl_hash(c.msgtype)
                == reader.typestore.hash_rihs01(c.msgtype)
            )
            [qos] = c.ext.offered_qos_profiles
            assert qos.reliability.name == "RELIABLE"
            if qos.durability.name == "TRANSIENT_LOCAL":
                found["Latched"].append(c.topic)
        for c, time, data in reader.messages():
            message = reader.deserialize(data, c.msgtype)
            assert bytes(reader.typestore.serialize_cdr(message, c.msgtype)) == bytes(
                data
            )
            native = deserialize_message(bytes(data), get_message(c.msgtype))
            if c.topic == "/radar/chirps":
                assert native.iq.tolist() == message.iq.tolist()
                found["Energy"] += sum(v * v for v in native.iq)
            found["Counts"][c.topic] += 1
            recording.append((time, c.topic, bytes(data)))
        assert reader.message_count == len(recording)
        assert reader.start_time == recording[0][0]
    for path in bag.glob("*.mcap"):
        # One reader follows the indexes, and the other checks the data section's CRC.
        for kind in SeekingReader, NonSeekingReader:
            with path.open("rb") as file:
                records = kind(file, validate_crcs=True).iter_messages()
                assert sorted(
                    (m.log_time, c.topic, m.data) for _, c, m in records
                ) == sorted(recording)
    return found


json.dump([read(Path(bag)) for bag in sys.argv[1:]], sys.stdout)
