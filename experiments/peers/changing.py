"""Time DynamicIndex beside nanoflann's dynamic index, and beside SciPy's tree built anew.

All run on one thread, in three dimensions. Ours and nanoflann's are called from C++.
"""

import argparse
import ctypes
import math
import statistics
import time
from functools import partial

import numpy as np
import scenes
from contenders import BUILD
from numpy.random import Generator
from numpy.typing import NDArray
from race import race
from scipy import spatial
from wide import resident_bytes
from workloads import Array

import quantree

Ids = NDArray[np.int64]
MAP, STEP, FRAMES = 10**6, 10**4, 150


class Frames(ctypes.Structure):
    """That of frames.hpp."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("points", "removals")),
        *((name, ctypes.c_int64) for name in ("initial", "step", "count", "k")),
        *((name, ctypes.c_double) for name in ("total", "seconds")),
    )


def play(points: Array, removals: Ids | None, initial: int, step: int, k: int) -> list[float]:
    """Return the median seconds of a frame, for us and for nanoflann, whose answers must agree."""
    count, runs = (len(points) - initial) // step, []
    removed = None if removals is None else removals.ctypes.data
    for name in ("quantree", "nanoflann") * (1 if step > 1 else 9):
        runs.append(Frames(points.ctypes.data, removed, initial, step, count, k))
        ctypes.CDLL(str(BUILD / "peers" / f"libpeer_{name}.so")).peer_play(ctypes.byref(runs[-1]))
        if not math.isclose(runs[0].total, runs[-1].total, rel_tol=1e-9):
            raise SystemExit("The answers differ.")
    return [statistics.median(run.seconds for run in runs[i::2]) / count for i in (0, 1)]


def random_removals(rng: Generator) -> Ids:
    alive, removed = np.arange(MAP), []
    for frame in range(FRAMES):
        places = rng.choice(MAP, STEP, replace=False)
        removed.append(alive[places])
        alive[places] = MAP + frame * STEP + np.arange(STEP)
    return np.concatenate(removed)


def drive(rng: Generator) -> Array:
    """Scans from a lidar that moves half a metre with each."""
    turns = range(MAP // STEP + FRAMES)
    return np.vstack([scenes.scan(rng, STEP, i % 40 / 2) + [i / 2, 0, 0] for i in turns])


def compare_frames(rng: Generator) -> None:
    print("| Job | Ours | Times nanoflann | Times SciPy |\n|---|---|---|---|")
    oldest, total = np.arange(FRAMES * STEP), MAP + FRAMES * STEP
    for name, points, removals in [
        ("A map of scans; the oldest go", drive(rng), oldest),
        ("A cube; the oldest go", rng.random((total, 3)), oldest),
        ("A surface; any go", rng.permutation(scenes.mesh(rng, total)), random_removals(rng)),
    ]:
        ours, theirs = play(points, removals, MAP, STEP, 5)
        start = time.perf_counter()
        spatial.KDTree(points[:MAP]).query(points[MAP : MAP + STEP], 5)
        anew = time.perf_counter() - start
        print(f"| {name} | {1e3 * ours:.1f} ms | {theirs / ours:.1f} | {anew / ours:.0f} |")
    line = np.linspace(0, 1, 10**5)[:, None] * rng.normal(size=3)
    for name, points in [("at random", rng.random((10**5, 3))), ("along a line", line)]:
        ours, theirs = play(points, None, 1, 1, 1)
        print(f"| Single additions, {name} | {1e6 * ours:.2f} µs | {theirs / ours:.1f} | |")


def compare_with_new(rng: Generator) -> None:
    """Pass 10^7 points through a map of 10^5, and then stop it at several moments."""
    memories, times = [], []
    for frames in range(10_000, 10_035, 7):
        old, new = quantree.DynamicIndex(3, threads=1), quantree.DynamicIndex(3, threads=1)
        old.add(rng.random((10**5, 3)))
        for frame in range(frames):
            old.add(rng.random((1000, 3)))
            old.remove(np.arange(1000) + 1000 * frame)
        new.add(old.contents()[1])
        queries = rng.random((10**4, 3))
        seconds = race(
            {"old": partial(old.query, queries, 5), "new": partial(new.query, queries, 5)}, 9
        )
        both = resident_bytes()
        del old
        one = resident_bytes()
        del new
        memories.append((both - one) / (one - resident_bytes()))
        times.append(seconds["old"] / seconds["new"])
    for name, ratios in [("Memory", memories), ("Query time", times)]:
        print(f"{name}, over that of a new index: {min(ratios):.2f} to {max(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    rng = np.random.default_rng(parser.parse_args().seed)
    compare_frames(rng)
    compare_with_new(rng)


if __name__ == "__main__":
    main()
