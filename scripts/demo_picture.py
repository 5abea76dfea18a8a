"""Draws the imager's outputs as PNG files."""

import itertools
import math
import struct
import zlib
from pathlib import Path

import numpy as np
from listener import columns
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as RoverPath
from numpy.typing import NDArray
from sensor_msgs.msg import Image, PointCloud2

Pixels = NDArray[np.uint8]

PANEL_HEIGHT, MAP_SIDE = 560, 1000
MARGIN_M = 0.5
HEAT = np.array(
    [(0, 0, 8), (50, 12, 100), (165, 40, 95), (245, 130, 25), (255, 255, 190)]
)
UNKNOWN, FREE, OCCUPIED = (150, 160, 168), (255, 255, 255), (10, 10, 10)
RADAR, MOVER = (0, 170, 255), (0, 200, 90)
RING_M, LINE_M = 0.3, 0.025


def draw(picture: Image, grid: OccupancyGrid, movers: PointCloud2) -> Pixels:
    """The picture beside its map, cropped to the map's obstacles, with x right and y up."""
    size, cell = grid.info.width, grid.info.resolution
    cells = np.array(grid.data, np.int8).reshape(size, size)[::-1]
    levels = np.array(picture.data, np.uint8).reshape(picture.height, picture.step)

    # Where each pixel of a panel lies in the whole square, from 0 to 1.
    rows, cols = np.nonzero(cells == 100)
    top, bottom = _span(rows, size, cell)
    left, right = _span(cols, size, cell)
    width = round(PANEL_HEIGHT * (right - left) / (bottom - top))
    down = np.linspace(top, bottom, PANEL_HEIGHT, endpoint=False)
    across = np.linspace(left, right, width, endpoint=False)

    def crop(side: int) -> tuple[NDArray[np.int_], ...]:
        return np.ix_((down * side).astype(int), (across * side).astype(int))

    stops = np.linspace(0, 255, len(HEAT))
    shown = levels[crop(picture.height)]
    heat = np.dstack([np.interp(shown, stops, channel) for channel in HEAT.T])
    plan = _colours(cells[crop(size)])

    metre = PANEL_HEIGHT / ((bottom - top) * size * cell)
    place = (across[None, :] - 0.5 + 1j * (0.5 - down[:, None])) * size * cell
    marked = _marks(place, movers)
    for panel, ink in ((heat, FREE), (plan, OCCUPIED)):
        panel[np.abs(place) < 0.07] = RADAR
        panel[marked] = MOVER
        panel[-14:-10, 12 : 12 + round(metre)] = ink
    gap = np.full((PANEL_HEIGHT, 8, 3), 255)
    return np.hstack([heat, gap, plan]).astype(np.uint8)


def draw_map(grid: OccupancyGrid, path: RoverPath) -> Pixels:
    """The fused map, with the path that led through it."""
    info = grid.info
    zoom = max(1, MAP_SIDE // max(info.width, info.height))
    cells = np.array(grid.data, np.int8).reshape(info.height, info.width)
    plan = _colours(cells.repeat(zoom, 0).repeat(zoom, 1))
    corner = complex(info.origin.position.x, info.origin.position.y)
    places = np.array(
        [complex(p.pose.position.x, p.pose.position.y) for p in path.poses]
    )
    places = (places - corner) * zoom / info.resolution
    for start, end in itertools.pairwise(places):
        for at in np.linspace(start, end, math.ceil(abs(end - start)) + 1):
            row, column = max(1, round(at.imag)), max(1, round(at.real))
            plan[row - 1 : row + 2, column - 1 : column + 2] = RADAR
    return plan[::-1]


def _colours(cells: NDArray[np.int8]) -> Pixels:
    kind = cells[..., None]
    return np.where(kind == 100, OCCUPIED, np.where(kind == 0, FREE, UNKNOWN)).astype(
        np.uint8
    )


def _marks(place: NDArray[np.complex128], movers: PointCloud2) -> NDArray[np.bool_]:
    """A ring round each mover, and a line from it as long as its way in a second."""
    marked = np.zeros(place.shape, bool)
    for mover in columns(movers):
        off = place - complex(mover["x"], mover["y"])
        velocity = complex(mover["vx"], mover["vy"])
        along = off * np.exp(-1j * np.angle(velocity))
        ahead = (along.real > RING_M) & (along.real < RING_M + abs(velocity))
        marked |= np.abs(np.abs(off) - RING_M) < LINE_M
        marked |= ahead & (np.abs(along.imag) < LINE_M)
    return marked


def _span(indices: NDArray[np.intp], size: int, cell: float) -> tuple[float, float]:
    margin = MARGIN_M / cell
    low = indices.min(initial=size // 2) - margin
    high = indices.max(initial=size // 2) + 1 + margin
    return max(0.0, float(low) / size), min(1.0, float(high) / size)


def save(path: Path, pixels: Pixels) -> None:
    def chunk(kind: bytes, data: bytes) -> bytes:
        check = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", check)

    height, width, _ = pixels.shape
    lines = b"".join(b"\0" + row.tobytes() for row in pixels)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(lines, 9))
        + chunk(b"IEND", b"")
    )
    partial.replace(path)
