"""Time NearestNeighbors beside scikit-learn's on random jobs, each at its defaults.

A job is the fit, and then `kneighbors` or the radius graph. The distances must agree.
"""

import argparse
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np
from drawn_jobs import LAWS, log_uniform
from numpy.random import Generator
from sklearn import neighbors
from timing import timed
from workloads import Array

import quantree

METRICS = ("euclidean", "manhattan", "chebyshev", "cosine", "haversine")


def draw_tables(rng: Generator, count: int) -> Iterator[tuple[str, str, Array, Array]]:
    """Yield a metric, the name of a law, points and queries."""
    for number in range(count):
        metric, law = METRICS[number % len(METRICS)], str(rng.choice(list(LAWS)))
        dim = 2 if metric == "haversine" else log_uniform(rng, 2, 384)
        size = log_uniform(rng, 300, 200_000)
        asked = log_uniform(rng, 30, min(size, 2e8 / size, 4e9 / size / dim))
        table = rng.permutation(LAWS[law](rng, size + asked, dim))
        if metric == "haversine":
            table = ((table - table.min(axis=0)) / np.ptp(table, axis=0) - 0.5) * [3, 6]
        elif rng.random() < 0.4:
            table = table.astype(np.float32)
        yield metric, law, table[:size], table[size:]


def run(
    module: Any, metric: str, points: Array, queries: Array, **wanted: Any
) -> tuple[float, Any]:
    """Return the least seconds of up to five runs, and the distances."""

    def job() -> Any:
        model = module.NearestNeighbors(metric=metric, **wanted).fit(points)
        if "radius" in wanted:
            return model.radius_neighbors_graph(queries, mode="distance").data
        return model.kneighbors(queries)[0]

    return timed(job, seconds=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=50, help="of the tables")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    speeds: dict[str, list[float]] = {name: [] for name in (*METRICS, "All")}
    for metric, law, points, queries in draw_tables(rng, args.count):
        k = log_uniform(rng, 1, 100)
        ours, found = run(quantree, metric, points, queries, n_neighbors=k)
        theirs, expected = run(neighbors, metric, points, queries, n_neighbors=k)
        gap = np.abs(found - expected).max()
        radius = 1.001 * float(np.quantile(found[:, -1], 0.3))
        pair = [theirs / ours]
        ours, found = run(quantree, metric, points, queries, radius=radius)
        theirs, expected = run(neighbors, metric, points, queries, radius=radius)
        pair.append(theirs / ours)
        speeds[metric] += pair
        speeds["All"] += pair
        print(
            f"{metric}, {law}, {points.shape} {points.dtype}, {len(queries)} queries, k = {k}: "
            f"speed {pair[0]:.2f} and {pair[1]:.2f}; distances within {gap:.0e}; "
            f"entries {len(found)} and {len(expected)}",
            flush=True,
        )
    print("\n| Metric | Mean speed | Worst |\n|---|---|---|")
    for name, ratios in speeds.items():
        if ratios:
            print(f"| {name} | {statistics.geometric_mean(ratios):.1f} | {min(ratios):.2f} |")


if __name__ == "__main__":
    main()
