"""Compare the reading of a CSV with pandas.read_csv, and of other binary formats with .npy."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("QUANTREE_BUILD", Path(__file__).resolve().parents[2] / "build"))
REPEATS = 3
# pandas times its own call, so that starting Python and importing it are not counted.
PANDAS = """import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - start)"""
WRITER = """import sys, numpy
rows = numpy.random.default_rng(0).normal(size=(100000, 3)).tolist()
text = "".join(",".join(format(x, sys.argv[3]) for x in row) + "\\n" for row in rows)
with open(sys.argv[1], "w") as file:
    file.write("x,y,z\\n")
    for _ in range(int(sys.argv[2]) // len(rows)):
        file.write(text)"""


def measure(*command: object) -> tuple[float, float, bytes]:
    """Return the seconds, the peak memory in MB, and the output of a command."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise RuntimeError(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000, output


def compare_binary(folder: Path) -> None:
    """Time 10^7 points of four floats as .npy, and about as many bytes in the other formats."""
    values = np.random.default_rng(0).standard_normal((10**7, 4), np.float32)
    np.save(folder / "a.npy", values)
    properties = "".join(f"property float {name}\n" for name in "xyzw")
    for order, name in ("<", "little"), (">", "big"):
        header = f"ply\nformat binary_{name}_endian 1.0\nelement vertex {len(values)}\n"
        body = values.astype(order + "f4").tobytes()
        (folder / f"{name}.ply").write_bytes(f"{header}{properties}end_header\n".encode() + body)
    values.view(np.int32)[:, 0] = 3
    values.tofile(folder / "a.fvecs")
    (folder / "origin.csv").write_text("0\n")  # Of another dimension, so nothing follows the read.
    names = "a.npy", "little.ply", "big.ply", "a.fvecs"

    def seconds(name: str) -> float:
        command = BUILD / "bin" / "quantree", "evaluate", "origin.csv", "--data", name
        start = time.perf_counter()
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if "the grid has dimension 1" not in run.stderr:
            raise RuntimeError(run.stderr)
        return time.perf_counter() - start

    rounds = [[seconds(name) for name in names] for _ in range(3 * REPEATS)]
    print("| File | Seconds | Speed of .npy |\n|---|---|---|")
    for name, times in zip(names, np.array(rounds).T, strict=True):
        ratio = np.median(np.array(rounds)[:, 0] / times)
        print(f"| {name} | {np.median(times):.3f} | {ratio:.2f}x |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", action="store_true", help="the binary formats, not CSV")
    if parser.parse_args().binary:
        with tempfile.TemporaryDirectory() as folder:
            compare_binary(Path(folder))
        return
    print("| Rows | Digits | Seconds | MB | pandas' time | pandas' memory |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        table, grid = Path(folder) / "table.csv", Path(folder) / "origin.csv"
        grid.write_text("0,0,0\n")
        for digits in (6, 17):
            for rows in (10**6, 10**7):
                measure(sys.executable, "-c", WRITER, table, rows, f".{digits}g")
                ours, theirs = [], []
                for _ in range(REPEATS):
                    # The whole command is timed, although it also passes over the rows.
                    command = ("evaluate", grid, "--data", table, "--threads=1")
                    ours.append(measure(BUILD / "bin" / "quantree", *command))
                    theirs.append(measure(sys.executable, "-c", PANDAS, table))
                seconds = statistics.median(run[0] for run in ours)
                ratio = statistics.median(float(run[2]) for run in theirs) / seconds
                memory = ours[0][1]
                print(
                    f"| {rows} | {digits} | {seconds:.2f} | {memory:.0f} | {ratio:.2f}x "
                    f"| {theirs[0][1] / memory:.1f}x |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
