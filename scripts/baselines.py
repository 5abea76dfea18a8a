#!/usr/bin/env python3
"""Time two baselines and rosar in one run, on one core.

The baselines work on one turn of the paper's rig: 800 chirps of 225 samples,
to 4.96 m.

  transforms  the FFTs of a harmonic imager alone, in SciPy's single-precision
              pocketfft: 800 of length 512 and 452 of length 1600
  numpy       the paper's FFT+SAS, vectorised, with the paper's weights

The time of the transforms is the unit, a floor, of rosar's limits: for the same
turn, and for the shipped four-receiver rig to 9.5 m, parked and driving.

Needs numpy and scipy. The exit status is 1 if rosar is over a limit.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# NumPy reads these when it is imported.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import scipy.fft
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
LIMITS = {  # floors
    "fft-sas": 1.5,
    "fft-bpa": 1.5,
    "all outputs, parked": 8.0,
    "to the image, moving": 20.0,
    "all outputs, moving": 30.0,
}

CHIRPS, SAMPLES, ARM, MAX_RANGE = 800, 225, 0.145, 4.96
LIGHT = 299792458.0
FREQUENCIES = 60e9 + 68e12 * (7e-6 + np.arange(SAMPLES) / 4.5e6)
WAVENUMBERS = 2 * np.pi * FREQUENCIES / LIGHT
RESOLUTION = LIGHT * 4.5e6 / (2 * 68e12 * SAMPLES)
RANGES = np.arange(ARM + RESOLUTION / 2, MAX_RANGE, RESOLUTION / 2)

Complex = NDArray[np.complex64]
Real = NDArray[np.float64]


@dataclass
class Row:
    """The phase centres of one range: their offsets, nearest bins and weights."""

    offsets: NDArray[np.int64]
    bins: NDArray[np.int64]
    weights: Complex


def distances(range_m: float, angles: Real) -> Real:
    squares: Real = range_m**2 + ARM**2 - 2 * range_m * ARM * np.cos(angles)
    return np.sqrt(squares)


def point_target(range_m: float, bearing: float) -> NDArray[np.int16]:
    """Return one turn of raw samples, by chirp, sample, and I or Q."""
    angles = 2 * np.pi * np.arange(CHIRPS) / CHIRPS - bearing
    d = distances(range_m, angles)
    gain = np.maximum(0, (range_m * np.cos(angles) - ARM) / d)
    echoes = 4000 * gain[:, None] * np.exp(2j * np.outer(d, WAVENUMBERS))
    return np.stack([echoes.real, echoes.imag], axis=-1).round().astype(np.int16)


def load_rows(path: Path) -> list[Row]:
    content = json.loads(path.read_text())["content"]
    if content["array"]["elements"] != CHIRPS:
        raise ValueError(f"{path} is not for {CHIRPS} phase centres")
    bands = content["bands"]
    rows = []
    for range_m in RANGES:
        band = next((b for b in bands if range_m <= b["far_m"]), bands[-1])
        index = np.array(band["index"])
        half = np.array(band["re"]) + 1j * np.array(band["im"])
        offsets = np.concatenate([index, -index[index > 0]])
        taper = np.concatenate([half, half[index > 0]])
        d = distances(range_m, 2 * np.pi * offsets / CHIRPS)
        weights = taper * np.exp(-2j * WAVENUMBERS[0] * d)
        bins = np.rint(d / RESOLUTION).astype(np.int64)
        rows.append(Row(offsets, bins, weights.astype(np.complex64)))
    return rows


def fft_sas(raw: NDArray[np.int16], rows: list[Row]) -> Complex:
    """Image as the paper does: even angles, nearest bins, a bearing a chirp."""
    chirps = raw.astype(np.float32).view(np.complex64)[..., 0]
    profiles = scipy.fft.fft(chirps, axis=1).T
    # shifted[b, n] is bin b of every chirp from n on, round the circle.
    twice = np.concatenate([profiles, profiles], axis=1)
    shifted = np.lib.stride_tricks.sliding_window_view(
        np.ascontiguousarray(twice), CHIRPS, axis=1
    )
    image = np.empty((len(rows), CHIRPS), np.complex64)
    for i, row in enumerate(rows):
        image[i] = row.weights @ shifted[row.bins, row.offsets % CHIRPS]
    return image


def check_focus(image: Complex, range_m: float, column: int) -> None:
    row, col = divmod(int(np.abs(image).argmax()), CHIRPS)
    if abs(RANGES[row] - range_m) > RESOLUTION or col != column:
        raise ValueError(f"the NumPy baseline put its target at {row}, {col}")


def transforms() -> Callable[[], object]:
    random = np.random.default_rng(1)
    fast, slow = (
        random.standard_normal((n, 2 * length), np.float32).view(np.complex64)
        for n, length in [(800, 512), (452, 1600)]
    )
    return lambda: (scipy.fft.fft(fast, axis=1), scipy.fft.ifft(slow, axis=1))


def measure(work: Callable[[], object], runs: int) -> float:
    """Return the median time in milliseconds."""
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(1e3 * (time.perf_counter() - start))
    return statistics.median(times)


def measure_rosar(program: Path, group: str, rig: str, runs: int) -> dict[str, float]:
    """Return the median times of a group of `rosar bench`, by job."""
    options = f"bench --json --only {group} --rig {rig} --threads 1 --runs {runs}"
    output = subprocess.run(
        [program.resolve(), *options.split()], check=True, stdout=subprocess.PIPE
    ).stdout
    times = {}
    for result in json.loads(output)["results"]:
        if "imaging_ms" in result:
            name = result["job"].replace("all outputs", "to the image")
            times[name] = result["imaging_ms"]
        times[result["job"]] = result["median_ms"]
    return times


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rosar", type=Path, default=ROOT / "build/bin/rosar")
    parser.add_argument("--runs", type=int, default=100)
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if not args.rosar.is_file():
        parser.error(f"{args.rosar} does not exist: run `make build`, or give --rosar")

    raw = point_target(2.0, 2 * np.pi * 100 / CHIRPS)
    rows = load_rows(ROOT / "weights/iwr6843-145mm.json")
    check_focus(fft_sas(raw, rows), 2.0, 100)

    floor = measure(transforms(), args.runs)
    times = {
        "pocketfft transforms": floor,
        "NumPy FFT+SAS": measure(lambda: fft_sas(raw, rows), args.runs),
        **measure_rosar(args.rosar, "parked", "paper", args.runs),
        **measure_rosar(args.rosar, "pipeline", "array", args.runs),
    }
    over = [name for name, limit in LIMITS.items() if times[name] > limit * floor]
    print(f"{'':22}{'median ms':>11}{'floors':>8}{'limit':>7}")
    for name, median in times.items():
        limit, flag = LIMITS.get(name, ""), "  OVER" if name in over else ""
        print(f"{name:22}{median:11.2f}{median / floor:8.2f}{limit:>7}{flag}")
    return 1 if over else 0


if __name__ == "__main__":
    sys.exit(main())
