"""Prints the rows of a comparison as a Markdown table, and draws charts."""

import statistics
import subprocess
from collections.abc import Iterable
from pathlib import Path

Row = dict[str, str | float]


def show(value: str | float) -> str:
    """Round a figure for reading."""
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def print_table(title: str | None, source: Iterable[Row]) -> list[Row]:
    """Print each row as it comes, and return them all."""
    print(f"\n{title}\n")
    rows: list[Row] = []
    for row in source:
        if not rows:
            print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
        print("| " + " | ".join(map(show, row.values())) + " |", flush=True)
        rows.append(row)
    return rows


def print_mean(rows: list[Row], key: str) -> None:
    """Print the geometric mean and the least of the figures in a column."""
    ratios = [value for row in rows if isinstance(value := row[key], float)]
    mean = statistics.geometric_mean(ratios)
    print(f"\n{key}: geometric mean {mean:.3g}, least {min(ratios):.3g}")


def draw(script: str, image: Path) -> None:
    """Write what gnuplot prints for a script."""
    drawn = subprocess.run(["gnuplot"], input=script.encode(), stdout=subprocess.PIPE, check=True)
    image.parent.mkdir(parents=True, exist_ok=True)
    image.write_bytes(drawn.stdout)
