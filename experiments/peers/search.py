"""Compare quantree's search with nanoflann, SciPy, pykdtree and faiss, on the same points."""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import contenders
import report
from contenders import Builder, Quantree
from race import best_nanoflann, check, query_times, race, total_times
from report import Row, print_mean, print_table
from workloads import AWKWARD, draw, gaussian, uniform

QTREE: Builder = partial(Quantree, backend="qtree")
AUTO: Builder = partial(Quantree, backend="auto", expected=10**9)
PYPI_TREES: dict[str, Builder] = {
    "scipy": contenders.scipy_tree,
    "pykdtree": contenders.pykdtree_tree,
}
PAPER_SETS = ((gaussian, 5000), (gaussian, 10000), (uniform, 5000))


def paper() -> Iterator[Row]:
    """The paper's 21 cells: ns per query, and speed as a multiple of nanoflann's."""
    for law, size in PAPER_SETS:
        for dim in range(2, 9):
            points, queries = draw(law, size, 800_000 // dim**2, dim)
            builders: dict[str, Builder] = {"qtree": QTREE, "kd": partial(Quantree, backend="kd")}
            t = query_times(
                points, queries, builders | {"nanoflann": best_nanoflann(points, queries)}
            )
            ratios = {"ratio": t["nanoflann"] / t["qtree"], "kd ratio": t["nanoflann"] / t["kd"]}
            yield {"set": f"{size} {law.__name__}", "d": dim, **t, **ratios}


def dimensions() -> Iterator[Row]:
    """5,000 Gaussian points: ns per query, and speed as a multiple of the fastest peer's."""
    for dim in (2, 4, 8, 10, 12, 16, 32, 128):
        points, queries = draw(gaussian, 5000, 20_000 if dim < 8 else 4096, dim)
        t = query_times(points, queries, {"auto": AUTO, "faiss": contenders.FaissFlat}, rounds=5)
        if dim <= 16:  # Beyond this, a tree visits every point. Before it, trees are slow enough.
            trees = PYPI_TREES | {"nanoflann": best_nanoflann(points, queries)}
            t |= query_times(points, queries[: len(queries) // 4], trees, rounds=3)
        fastest = min(time for name, time in t.items() if name != "auto")
        yield {"d": dim, "ratio": fastest / t["auto"], **t}


def ten_nearest() -> Iterator[Row]:
    """k = 10 among 5,000 Gaussian points: ns per query."""
    for dim in (3, 8):
        points, queries = draw(gaussian, 5000, 160_000 // dim**2, dim)
        builders = {"qtree": QTREE, "nanoflann": best_nanoflann(points, queries, 10)}
        t = query_times(points, queries, builders, k=10)
        yield {"d": dim, **t, "ratio": t["nanoflann"] / t["qtree"]}


def million() -> Iterator[Row]:
    """10^6 Gaussian points: seconds to build and answer 10^6 queries."""
    for dim in (3, 8):
        points, queries = draw(gaussian, 10**6, 10**6, dim)
        check(points, queries[:300], 1, {"qtree": QTREE(points)})
        builders = {"qtree": QTREE, "nanoflann": best_nanoflann(points, queries)}
        t = total_times(points, queries, builders, rounds=3 if dim == 3 else 1)
        yield {"d": dim, **t, "ratio": t["nanoflann"] / t["qtree"]}


def awkward() -> Iterator[Row]:
    """Data that is not a neat cloud: ns per query."""
    for name, (law, dim) in AWKWARD.items():
        for size in (5000, 100_000):
            points, queries = draw(law, size, 20_000, dim)
            t = query_times(
                points, queries, {"qtree": QTREE, "nanoflann": best_nanoflann(points, queries)}
            )
            yield {"set": name, "d": dim, "N": size, **t, "ratio": t["nanoflann"] / t["qtree"]}


def threads() -> Iterator[Row]:
    """5,000 Gaussian points: ns per query on one thread and on two."""
    for dim in (3, 8):
        points, queries = draw(gaussian, 5000, 2_000_000 // dim**2, dim)
        t = query_times(
            points,
            queries,
            {"one": QTREE, "two": partial(Quantree, backend="qtree", threads=2)},
            rounds=25,
        )
        yield {"d": dim, **t, "ratio": t["one"] / t["two"]}


def growth() -> Iterator[Row]:
    """qtree's build time over N log2 N, and its memory beside 3 times the points plus 4 MB."""
    for dim, size in (
        (3, 10**5),
        (3, 10**6),
        (3, 10**7),
        (1, 10**6),
        (2, 10**6),
        (8, 10**4),
        (8, 10**6),
        (16, 10**5),
    ):
        points = draw(gaussian, size, 0, dim)[0]
        before = contenders.heap_bytes()
        index = QTREE(points)
        used = contenders.heap_bytes() - before
        del index
        seconds = race({"build": partial(QTREE, points)}, 3 if size * dim < 5e6 else 1)["build"]
        yield {
            "d": dim,
            "N": size,
            "seconds": seconds,
            "ns per N log N": 1e9 * seconds / (size * math.log2(size)),
            "MB": used / 1e6,
            "limit MB": 3 * points.nbytes / 1e6 + 4,
        }


SECTIONS: dict[str, Callable[[], Iterator[Row]]] = {
    section.__name__: section
    for section in (paper, dimensions, ten_nearest, million, awkward, threads, growth)
}


def plot(rows: list[Row], target: str, image: Path) -> None:
    """Draw the ratios of the paper's cells."""
    styles = ("'#0072b2' pt 7", "'#d55e00' pt 5", "'#009e73' pt 9")
    sets = list(dict.fromkeys(str(row["set"]) for row in rows))
    curves = [
        f"'-' with linespoints lw 2 lc rgb {s} title '{n} points'"
        for n, s in zip(sets, styles, strict=True)
    ]
    script = f"""set terminal pngcairo size 900,540 font 'sans,13'
        set title 'qtree against nanoflann: one thread, {target}'
        set xlabel 'Dimension'; set ylabel "Speed, as a multiple of nanoflann's"
        set xrange [1.7:8.3]; set yrange [0:*]; set grid ytics; set key below
        plot {", ".join(curves)}\n"""
    for name in sets:
        script += "".join(f"{r['d']} {r['ratio']}\n" for r in rows if r["set"] == name) + "e\n"
    report.draw(script, image)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default all)")
    parser.add_argument("--avx2", action="store_true", help="keep quantree from using AVX-512")
    parser.add_argument("--plot", type=Path, default=Path("out/peers.png"), help="the PNG to write")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section is named {unknown.pop()}")
    target = contenders.choose_target(args.avx2).replace("AVX3", "AVX-512")
    print(f"quantree runs on {target}.")
    for name in args.sections or SECTIONS:
        rows = print_table(SECTIONS[name].__doc__, SECTIONS[name]())
        if name == "paper":
            print_mean(rows, "ratio")
            print_mean(rows, "kd ratio")
            plot(rows, target, args.plot)


if __name__ == "__main__":
    main()
