"""Time everyday KDTree scripts, build included, with quantree's class and with SciPy's."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from report import Row, print_mean, print_table
from scenes import mesh, scan
from scipy import spatial

import quantree

Script = Callable[[Any], Any]
ROUNDS = 5


def scripts(seed: int, scale: float, clouds: list[Path]) -> dict[str, Script]:
    """Return scripts that take the class of the tree."""
    random, size = np.random.default_rng(seed), round(100_000 * scale)
    few, others = random.random((2, 1000, 3))
    target, source = (
        map(quantree.read, clouds) if clouds else (scan(random, size, x) for x in (0, 1))
    )
    surface, (cube, queries) = mesh(random, size), random.random((2, size, 3))
    radius = (30 / size / 4.19) ** (1 / 3)  # A ball then holds about 30 points.
    radii = np.geomspace(radius / 4, 3 * radius, 20)

    def loop(tree: Any) -> list[int]:
        return [tree.query(query)[1] for query in queries[:5000]]

    def pair_counts(tree: Any) -> Any:
        return tree.count_neighbors(tree, radii)

    return {
        "1,000 against 1,000": lambda kind: kind(few).query(others)[0],
        "Scan against scan": lambda kind: kind(target).query(source)[0],
        "k = 16 on a surface": lambda kind: kind(surface).query(surface, 16)[0],
        "Bounded query": lambda kind: kind(target).query(source, 4, distance_upper_bound=0.2)[0],
        "One query per call": lambda kind: loop(kind(cube[:20_000])),
        "Ball lists": lambda kind: kind(cube).query_ball_point(queries, radius),
        "Ball lengths": lambda kind: kind(cube).query_ball_point(
            queries, radius, return_length=True
        ),
        "Pairs, as a set": lambda kind: kind(cube).query_pairs(0.7 * radius),
        "Pair counts, 20 radii": lambda kind: pair_counts(kind(cube)),
        "Periodic box, k = 8": lambda kind: kind(cube, boxsize=1).query(queries, 8)[0],
        "Max norm, k = 4": lambda kind: kind(cube).query(queries, 4, p=np.inf)[0],
    }


def timed(script: Script, kind: Any) -> float:
    """Return the seconds of a script, without those of freeing its result."""
    start = time.perf_counter()
    _result = script(kind)
    return time.perf_counter() - start


def compare(all_scripts: dict[str, Script]) -> Iterator[Row]:
    """Check that the two agree, and time them in turns."""
    kinds = quantree.KDTree, spatial.KDTree
    for name, script in all_scripts.items():
        if not np.array_equal(*map(script, kinds)):
            raise RuntimeError(f"{name}: the answers differ")
        rounds = [[timed(script, kind) for kind in kinds] for _ in range(ROUNDS)]
        yield {
            "script": name,
            "ms": 1000 * statistics.median(ours for ours, _ in rounds),
            "SciPy's time": statistics.median(theirs / ours for ours, theirs in rounds),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="of the 100,000 points")
    parser.add_argument("--scans", nargs=2, type=Path, default=[], help="real ones, as two files")
    args = parser.parse_args()
    rows = print_table("One thread each", compare(scripts(args.seed, args.scale, args.scans)))
    print_mean(rows, "SciPy's time")


if __name__ == "__main__":
    main()
