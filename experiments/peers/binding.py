"""Compare quantree.Index.query with SciPy's KDTree.query from Python, on one thread each."""

import argparse
import statistics
import timeit
from functools import partial

import numpy as np
from scipy.spatial import KDTree
from workloads import gaussian

import quantree

SIZE, QUERIES, ROUNDS = 5000, 100_000, 7


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("| d | ns per query | SciPy's time |\n|---|---|---|")
    for dim in (3, 8):
        random = np.random.default_rng(dim)
        points, queries = gaussian(random, SIZE, dim), gaussian(random, QUERIES, dim)
        calls = [partial(tree.query, queries) for tree in (quantree.Index(points), KDTree(points))]
        if not np.array_equal(calls[0]()[1], calls[1]()[1]):
            raise RuntimeError("the answers differ")
        rounds = [[timeit.timeit(call, number=1) for call in calls] for _ in range(ROUNDS)]
        nanoseconds = 1e9 * statistics.median(ours for ours, _ in rounds) / QUERIES
        ratio = statistics.median(theirs / ours for ours, theirs in rounds)
        print(f"| {dim} | {nanoseconds:.0f} | {ratio:.1f}x |")


if __name__ == "__main__":
    main()
