"""The whole suite for ten minutes, or for SOAK_SECONDS."""

import itertools
import os
import statistics
import time

import pytest
from station import Station, stamp
from suite import NODES

SECONDS = int(os.environ.get("SOAK_SECONDS", "600"))
GROWTH_MB = 5


@pytest.mark.timeout(SECONDS + 120)
def test_no_rotation_is_lost_and_memory_stays_flat(tmp_path):
    with Station.open(tmp_path, keep=SECONDS + 60) as station:
        station.suite.start_rig("--scene=room", "--fault=radar:drift")
        station.suite.start_nodes({"imager": ["max_range:=0.0"]})
        first = station.at_speed()[0]
        memory = {name: [] for name in NODES}
        for _ in range(SECONDS):
            time.sleep(1)
            station.suite.check()
            for name, samples in memory.items():
                samples.append(station.suite.memory_mb(name))
        station.of(station.rotations()[0], station.grids)
        turns = [s for s in station.stats.all() if stamp(s) >= stamp(first)]
        stamps = [t for t in map(stamp, station.grids.all()) if t >= stamp(first)]

    periods = [(b - a) / 1e9 for a, b in itertools.pairwise(stamps)]
    print(f"{len(stamps)} grids, {min(periods):.3f} to {max(periods):.3f} s apart")
    print(f"{sum(s.chirps_lost for s in turns)} chirps lost")
    print(f"{sum(bool(s.warnings) for s in turns)} rotations with a warning")
    assert len(stamps) >= SECONDS
    assert max(periods) < 1.5

    # The first half lets each heap reach its working size.
    for name, samples in memory.items():
        tenth = SECONDS // 10
        middle = statistics.median(samples[4 * tenth : 5 * tenth])
        end = statistics.median(samples[-tenth:])
        print(f"{name}: {middle:.1f} MB half-way, {end:.1f} MB at the end")
        assert end - middle < GROWTH_MB
