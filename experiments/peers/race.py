"""Times contenders fairly, and checks that their answers agree."""

import statistics
import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from contenders import Array, Builder, Contender, Indices, Nanoflann, Quantree

NANOFLANN_LEAF_SIZES = (5, 10, 20, 40, 80)


def race(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Return each task's median time. Tasks take turns, so a slow spell hits them all alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def best_nanoflann(points: Array, queries: Array, k: int = 1) -> Builder:
    """Return nanoflann with the leaf size that answers a sample of the queries soonest."""
    sample = queries[: max(200, 20_000 // points.shape[1] ** 2)]
    tasks = {str(n): partial(Nanoflann(points, n).query, sample, k) for n in NANOFLANN_LEAF_SIZES}
    times = race(tasks, 3)
    return partial(Nanoflann, leaf_size=int(min(times, key=times.__getitem__)))


def squared_distances(points: Array, queries: Array, indices: Indices) -> Array:
    """Measure from each query to the points found for it."""
    return np.asarray(((points[indices] - queries[:, None]) ** 2).sum(axis=2))


def check(points: Array, queries: Array, k: int, built: Mapping[str, Contender]) -> None:
    """Raise unless every contender finds points as near as brute force does, on 2,000 queries."""
    sample = queries[:2000]
    brute = Quantree(points, "brute")
    expected = squared_distances(points, sample, brute.query(sample, k))
    for name, contender in built.items():
        found = squared_distances(points, sample, contender.query(sample, k))
        # Peers break ties their own way, and faiss rounds to float32.
        if not np.allclose(found, expected, rtol=1e-3 if name == "faiss" else 1e-12, atol=0):
            raise AssertionError(f"{name} disagrees with brute force")


def query_times(
    points: Array, queries: Array, builders: Mapping[str, Builder], k: int = 1, rounds: int = 7
) -> dict[str, float]:
    """Return each contender's nanoseconds per query, without its build."""
    built = {name: build(points) for name, build in builders.items()}
    check(points, queries, k, built)
    times = race({name: partial(c.query, queries, k) for name, c in built.items()}, rounds)
    return {name: 1e9 * seconds / len(queries) for name, seconds in times.items()}


def total_times(
    points: Array, queries: Array, builders: Mapping[str, Builder], rounds: int
) -> dict[str, float]:
    """Return each contender's seconds to build and then answer."""

    def run(build: Builder) -> None:
        build(points).query(queries, 1)

    return race({name: partial(run, build) for name, build in builders.items()}, rounds)
