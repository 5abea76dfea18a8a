"""Reads a rotation's folder of the scene `reflectors`, as NumPy and nav2 would."""

import json
import struct
import sys
from pathlib import Path

import numpy as np
import yaml

REFLECTORS = [(2.0, 30.0), (3.2, 110.0), (1.4, 205.0), (4.1, 315.0)]

folder = Path(sys.argv[1])
report = json.loads((folder / "report.json").read_text())

polar = np.load(folder / "polar.npy")
assert polar.dtype == np.complex64
ranges = report["range_start_m"] + report["range_step_m"] * np.arange(polar.shape[0])
step = report["azimuth_step_deg"]
bearings = report["azimuth_start_deg"] + step * np.arange(polar.shape[1])
share = np.abs(polar.astype(complex)) ** 2
share = share[share > 0] / share.sum()
assert abs(report["entropy"] + (share * np.log(share)).sum()) < 1e-3

about = yaml.safe_load((folder / "map.yaml").read_text())
magic, size, depth, data = (folder / about["image"]).read_bytes().split(b"\n", 3)
assert (magic, depth) == (b"P5", b"255")
width, height = map(int, size.split())
darkness = 1 - np.frombuffer(data, np.uint8).reshape(height, width)[::-1] / 255


def cell(r, bearing):
    at = r * np.exp(1j * np.radians(bearing)) - complex(*about["origin"][:2])
    value = darkness[
        int(at.imag / about["resolution"]), int(at.real / about["resolution"])
    ]
    if value > about["occupied_thresh"]:
        return "occupied"
    return "free" if value < about["free_thresh"] else "unknown"


for r, bearing in REFLECTORS:
    row = np.abs(ranges - r).argmin()
    assert abs(bearings[np.abs(polar[row]).argmax()] - bearing) <= step
    assert any(
        abs(p["range_m"] - r) < 0.005 and abs(p["azimuth_deg"] - bearing) < 0.05
        for p in report["peaks"][:4]
    )
    along = [cell(r + offset, bearing) for offset in (-0.3, 0, 0.3)]
    assert along == ["free", "occupied", "unknown"], (r, along)

picture = (folder / "image.png").read_bytes()
assert (
    picture.startswith(b"\x89PNG") and min(struct.unpack(">II", picture[16:24])) > 800
)
