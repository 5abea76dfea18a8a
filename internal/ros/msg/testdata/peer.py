"""Reads messages with rclpy, and writes them again.

Standard input is a JSON list of {Type, CDR, Definition}. For each, the output
has the leaves that rclpy found and its own serialisation. A definition that
differs from the installed .msg files is an error.
"""

import array
import base64
import importlib
import json
import re
import sys
from pathlib import Path

import numpy as np
from ament_index_python import get_package_share_directory
from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message, serialize_message


def leaves(name, value, used):
    if hasattr(value, "get_fields_and_field_types"):
        used.add(f"{type(value).__module__.split('.')[0]}/{type(value).__name__}")
    if isinstance(value, Time):
        yield f"{name}={value.sec * 10**9 + value.nanosec}"
    elif hasattr(value, "get_fields_and_field_types"):
        for field in value.get_fields_and_field_types():
            yield from leaves(field.replace("_", ""), getattr(value, field), used)
    elif isinstance(value, (list, bytes, array.array, np.ndarray)):
        for entry in value:
            yield from leaves(name, entry, used)
    elif isinstance(value, bool):
        yield f"{name}={str(value).lower()}"
    else:
        yield f"{name}={value}"


def statements(text):
    lines = (re.sub(r"\s*=\s*", "=", line.split("#")[0]) for line in text.splitlines())
    return [line.split() for line in lines if line.strip()]


def check_definition(name, definition, used):
    parts = re.split(r"^={80}\nMSG: (\S+)\n", definition, flags=re.MULTILINE)
    sections = dict(zip([name, *parts[1::2]], parts[::2], strict=True))
    assert set(sections) == used, (name, set(sections) ^ used)
    for kind, text in sections.items():
        package, message = kind.split("/")
        real = Path(get_package_share_directory(package), "msg", f"{message}.msg")
        ours, theirs = statements(text), statements(real.read_text())
        # Later distributions add constants, which do not change the wire format.
        assert all(s in theirs for s in ours), (kind, ours, theirs)
        assert [s for s in ours if "=" not in s[1]] == [
            s for s in theirs if "=" not in s[1]
        ], kind


results = []
for case in json.load(sys.stdin):
    package, folder, name = case["Type"].split("/")
    service, _, half = name.partition("_")
    kind = getattr(importlib.import_module(f"{package}.{folder}"), service)
    message = deserialize_message(
        base64.b64decode(case["CDR"]), getattr(kind, half) if half else kind
    )
    used = set()
    found = list(leaves("", message, used))
    if case["Definition"]:
        check_definition(f"{package}/{name}", case["Definition"], used)
    results.append(
        {"Leaves": found, "CDR": base64.b64encode(serialize_message(message)).decode()}
    )
json.dump(results, sys.stdout)
