"""Run the same rows through quantree, scikit-learn and faiss, each at its defaults.

Error is the sum of squares over scikit-learn's, and speed is scikit-learn's time over the other's.
scikit-learn's figures are the medians of three seeds, or of one where a fit takes over 5 s. Every
time includes the labels but faiss's.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import faiss
import numpy as np
from sklearn.cluster import KMeans
from table_kinds import KINDS, Table
from timing import timed

import quantree

Fit = Callable[[Table, int, int], Table]


def by_sklearn(table: Table, size: int, seed: int) -> Table:
    """Return the centres of scikit-learn's KMeans."""
    return np.asarray(KMeans(size, random_state=seed).fit(table).cluster_centers_)


def by_faiss(table: Table, size: int, seed: int) -> Table:
    """Return those of faiss, which trains on at most 256 rows for each centre."""
    # The least number of rows only decides whether it prints a warning.
    model = faiss.Kmeans(table.shape[1], size, seed=seed, min_points_per_centroid=1)
    model.train(table)
    return np.asarray(model.centroids)


def by_quantree(effort: str, table: Table, size: int, seed: int) -> Table:
    """Return ours."""
    return quantree.KMeans(size, effort=effort, random_state=seed).fit(table).cluster_centers_


FITS: dict[str, Fit] = {
    "auto": partial(by_quantree, "auto"),
    "standard": partial(by_quantree, "standard"),
    "faiss": by_faiss,
}


def sum_of_squares(table: Table, centres: Table) -> float:
    """Score centres in double, with NumPy alone."""
    origin = np.median(centres, axis=0).astype(np.float64)
    points = centres - origin
    total = 0.0
    for part in np.array_split(table, 1 + len(table) * max(points.shape) // 2**22):
        rows = part - origin
        nearest = ((points**2).sum(axis=1) - 2 * rows @ points.T).argmin(axis=1)
        total += float(((rows - points[nearest]) ** 2).sum())
    return total


def run(fit: Fit, table: Table, size: int, seed: int) -> tuple[float, float]:
    """Return the error and the seconds. A short fit is timed three times, and the least is kept."""
    seconds, centres = timed(partial(fit, table, size, seed), runs=3, seconds=0.3, pause=0.3)
    return sum_of_squares(table, centres), seconds


def cases(names: list[str], sizes: list[int], seed: int) -> Iterator[tuple[str, Table, int]]:
    """Yield each table with each of its sizes. A name that is not a kind is a file."""
    for name in names:
        if name in KINDS:
            table, own = KINDS[name].make(np.random.default_rng(seed)), KINDS[name].sizes
        else:
            table = np.load(name) if name.endswith(".npy") else quantree.Grid.load(name).points
            table, own = table.reshape(len(table), -1), (25,)
        for size in sizes or own:
            yield Path(name).name, np.ascontiguousarray(table), size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", default=list(KINDS), help=f"files, or some of: {', '.join(KINDS)}"
    )
    parser.add_argument("--size", type=int, action="append", default=[], help="a number of centres")
    parser.add_argument("--seed", type=int, default=0, help="of the tables and of the fits")
    args = parser.parse_args()
    print(
        "| Table | Rows | d | N | scikit-learn, s |"
        + "".join(f" {name}: error | speed |" for name in FITS)
    )
    print("|---" * (5 + 2 * len(FITS)) + "|")
    found: dict[str, list[tuple[float, float]]] = {name: [] for name in FITS}
    for name, table, size in cases(args.tables, args.size, args.seed):
        runs = [run(by_sklearn, table, size, args.seed)]
        if runs[0][1] <= 5:
            runs += [run(by_sklearn, table, size, args.seed + i) for i in (1, 2)]
        error, seconds = map(statistics.median, zip(*runs, strict=True))
        row = f"| {name} | {len(table):,} | {table.shape[1]} | {size:,} | {seconds:.3g} |"
        for contender, fit in FITS.items():
            own_error, own_seconds = run(fit, table, size, args.seed)
            found[contender].append((own_error / error, seconds / own_seconds))
            row += f" {own_error / error:.4f} | {seconds / own_seconds:.2f} |"
        print(row, flush=True)
    print()
    for contender, pairs in found.items():
        errors, speeds = zip(*pairs, strict=True)
        print(
            f"{contender}: error {statistics.geometric_mean(errors):.4f} in the geometric mean and "
            f"{max(errors):.4f} at worst; "
            f"speed {statistics.geometric_mean(speeds):.2f} and {min(speeds):.2f}"
        )


if __name__ == "__main__":
    main()
