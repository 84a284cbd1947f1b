"""Compare quantree's Gaussian grids with published ones, at sizes drawn at random from a table."""

import argparse
import csv
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from program import PROGRAM, quantree
from report import Row, draw, print_table

SMALLEST, LARGEST = 30, 1000
#: The published figures are estimates, so a smaller gap decides nothing. In per cent.
NOISE = 0.05


def read_table(path: Path) -> dict[tuple[int, int], float]:
    """Return the published distortion for each dimension and size."""
    with path.open() as file:
        rows = csv.DictReader(file)
        if not {"dim", "size", "distortion"} <= set(rows.fieldnames or []):
            raise SystemExit(f"{path} needs the columns dim, size and distortion")
        return {(int(row["dim"]), int(row["size"])): float(row["distortion"]) for row in rows}


def draw_cases(table: list[tuple[int, int]], each: int, seed: int) -> Iterator[tuple[int, int]]:
    """Draw so many of the table's sizes for each dimension."""
    random = np.random.default_rng(seed)
    for dim in sorted({dim for dim, _ in table}):
        sizes = sorted(size for d, size in table if d == dim and SMALLEST <= size <= LARGEST)
        for size in sorted(random.choice(sizes, min(each, len(sizes)), replace=False)):
            yield dim, int(size)


def measure(dim: int, size: int, record: float, args: argparse.Namespace, folder: Path) -> Row:
    """Make a grid, and score it on draws that its optimiser never saw."""
    grid = folder / f"{dim}_{size}.npy"
    options = f"--dim={dim}", f"--size={size}", f"--effort={args.effort}"
    start = time.perf_counter()
    quantree("optimize", *options, "-o", grid, program=args.program)
    seconds = time.perf_counter() - start
    gap = 100 * (quantree("evaluate", grid, "--seed=1")["distortion"] / record - 1)
    return {"d": dim, "N": size, "gap %": round(gap, 3), "seconds": seconds}


def plot(rows: list[Row], effort: str, image: Path) -> None:
    """Draw the gaps against the dimension, and against the size."""
    data = "".join(f"{row['d']} {row['N']} {row['gap %']}\n" for row in rows)
    dims = max(int(row["d"]) for row in rows)
    script = f"""$gaps << END\n{data}END
        set terminal pngcairo size 1100,480 font 'sans,13'
        set multiplot layout 1,2 title 'Effort {effort} against published grids: lower is better'
        set ylabel 'Excess distortion (%)'; set grid ytics; set xzeroaxis lt -1; unset key
        set offsets graph 0.05, graph 0.05, graph 0.1, graph 0.1
        set xlabel 'Dimension'; set xtics 1; set xrange [1:{dims + 1}]
        plot $gaps using 1:3 pt 7 ps 1.4 lc rgb '#0072b2', 0 lt -1
        set xlabel 'Points (each mark is its dimension)'; set xtics 200; set xrange [0:{LARGEST}]
        plot $gaps using 2:3:(sprintf('%d', $1)) with labels tc rgb '#0072b2', 0 lt -1\n"""
    draw(script, image)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="CSV with the columns dim, size and distortion")
    parser.add_argument("cases", nargs="*", metavar="D,N", help="in place of the random sizes")
    parser.add_argument("--seed", type=int, default=0, help="for the choice of sizes")
    parser.add_argument("--each", type=int, default=2, help="sizes for each dimension")
    parser.add_argument("--effort", default="standard", choices=["quick", "standard", "record"])
    parser.add_argument("--program", type=Path, default=PROGRAM, help="another build to optimise")
    parser.add_argument("--keep", type=Path, help="a folder for the grids")
    parser.add_argument("--plot", type=Path, default=Path("out/grids.png"), help="the PNG to write")
    args = parser.parse_args()
    table = read_table(args.table)
    given = [(int(case.split(",")[0]), int(case.split(",")[-1])) for case in args.cases]
    if missing := [case for case in given if case not in table]:
        parser.error(f"the table has no grid of dimension and size {missing[0]}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        cases = given or draw_cases(list(table), args.each, args.seed)
        found = (measure(*case, table[case], args, folder) for case in cases)
        rows = print_table("Distortion above that of the published grid", found)
    gaps = [float(row["gap %"]) for row in rows]
    print(f"\nMean {statistics.mean(gaps):+.3f} %, worst {max(gaps):+.3f} %.", end=" ")
    print(f"Won {sum(g < -NOISE for g in gaps)}, lost {sum(g > NOISE for g in gaps)},", end=" ")
    print(f"in {sum(float(row['seconds']) for row in rows):.0f} s.")
    plot(rows, args.effort, args.plot)


if __name__ == "__main__":
    main()
