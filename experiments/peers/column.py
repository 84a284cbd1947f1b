"""Compare the exact method on one column with kmeans1d, which finds the same optimum."""

import argparse
import time

import kmeans1d
import numpy as np
from table_kinds import COLUMNS, Table

import quantree

CASES = "1e5,4 1e5,256 1e6,32 1e7,4"


def sum_of_squares(values: Table, centres: Table) -> float:
    """Score centres on the line, with NumPy alone."""
    rising = np.sort(centres)
    nearest = rising[np.searchsorted((rising[1:] + rising[:-1]) / 2, values)]
    return float(((values - nearest) ** 2).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES.split(), metavar="ROWS,N")
    parser.add_argument("--column", choices=list(COLUMNS), action="append", help="default: all")
    args = parser.parse_args()
    print(
        "| Column | Rows | N | Seconds | Speed | Error over kmeans1d's, less 1 |\n"
        + "|---" * 6
        + "|"
    )
    for name in args.column or COLUMNS:
        for case in args.cases:
            rows, size = (int(float(part)) for part in case.split(","))
            values = COLUMNS[name](np.random.default_rng(0), rows).astype(np.float64)
            start = time.perf_counter()
            ours = quantree.optimize(values, size).points.ravel()
            middle = time.perf_counter()
            theirs = np.array(kmeans1d.cluster(values, size).centroids)
            speed = (time.perf_counter() - middle) / (middle - start)
            excess = sum_of_squares(values, ours) / sum_of_squares(values, theirs) - 1
            row = f"| {name} | {rows:,} | {size} | {middle - start:.3g} |"
            print(f"{row} {speed:.1f} | {excess:.1e} |", flush=True)


if __name__ == "__main__":
    main()
