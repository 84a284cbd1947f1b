"""Time whole search jobs that are drawn at random, and chart the spread of the ratios.

"peers" sets quantree.KDTree against the faster of SciPy's KDTree and faiss's flat index.
"backends" sets the backend "auto" against the fastest of quantree's own, and "threads" two threads
against one. Above 1, the first is faster.
"""

import argparse
import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import faiss
import numpy as np
import scipy.spatial
from drawn_jobs import DrawnJob, draw_job
from report import Row, draw, print_mean, print_table

import quantree

BACKENDS = ("brute", "box", "projected", "qtree", "sorted", "kd")


def least_times(tasks: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Return each task's least time over a few turns. Those far behind take only one."""
    least = dict.fromkeys(tasks, np.inf)
    started = time.perf_counter()
    for turn in range(15):
        for name, task in tasks.items():
            if turn == 0 or least[name] < max(2.5 * min(least.values()), 0.05):
                start = time.perf_counter()
                task()
                least[name] = min(least[name], time.perf_counter() - start)
        if turn >= 2 and time.perf_counter() - started > 0.5:
            break
    return least


def hopeless_time(job: DrawnJob, build: Callable[..., object], limit: float) -> float | None:
    """Estimate a job's time from some queries. Return None if it is not far above `limit`."""
    start = time.perf_counter()
    tree = build(job.points)
    built = time.perf_counter()
    count = 4
    while count < len(job.queries) / 4:
        began = time.perf_counter()
        job.ask(tree, job.queries[:count])
        if (spent := time.perf_counter() - began) > max(0.05, limit / 2) and count >= 16:
            return built - start + spent * len(job.queries) / count
        count *= 4
    return None


def flat_search(job: DrawnJob) -> None:
    """Do a job of nearest neighbours with faiss, which works in float32 and so is not exact."""
    faiss.omp_set_num_threads(job.workers if job.kind == "nearest" else 1)
    index = faiss.IndexFlatL2(job.points.shape[1])
    index.add(job.points)
    for batch in [job.queries] if job.kind == "nearest" else job.queries[:, None]:
        index.search(batch, job.k)


def against_peers(job: DrawnJob) -> Row:
    """Check the answers against SciPy's, and time the job."""
    start = time.perf_counter()
    found = job.run(quantree.KDTree)
    slow = hopeless_time(job, scipy.spatial.KDTree, time.perf_counter() - start)
    expected = job.ask(scipy.spatial.KDTree(job.points), job.queries[:20])
    np.testing.assert_allclose(found[:20], expected, rtol=1e-12, err_msg=job.name)
    tasks: dict[str, Callable[[], object]] = {"": partial(job.run, quantree.KDTree)}
    if slow is None:
        tasks["SciPy"] = partial(job.run, scipy.spatial.KDTree)
    if job.kind in ("nearest", "one by one") and job.points.shape[1] > 5:
        tasks["faiss"] = partial(flat_search, job)
    times = least_times(tasks) | ({} if slow is None else {"SciPy": slow})
    ours = times.pop("")
    peer = min(times, key=times.__getitem__)
    return {"ms": 1e3 * ours, "against": peer, "ratio": times[peer] / ours}


def against_backends(job: DrawnJob) -> Row | None:
    """Time the job on each backend that has a chance. Leave it out if it takes under 10 ms."""
    builds = {
        name: partial(quantree.Index, backend=name, threads=job.workers)
        for name in ("auto", *BACKENDS)
        if job.points.shape[1] <= {"sorted": 1, "kd": 8, "box": 64}.get(name, np.inf)
    }
    limit = least_times({"": partial(job.run, builds["auto"])})[""]
    if limit < 0.01:
        return None
    hopeful = [
        name for name in builds if name == "auto" or not hopeless_time(job, builds[name], limit)
    ]
    times = least_times({name: partial(job.run, builds[name]) for name in hopeful})
    ours = times.pop("auto")
    best = min(times, key=times.__getitem__, default="auto")
    return {"ms": 1e3 * ours, "against": best, "ratio": times.get(best, ours) / ours}


def against_one_thread(job: DrawnJob) -> Row | None:
    """Time the queries of a new index, if they are a batch of over 0.1 s that makes no lists."""
    if job.kind not in ("nearest", "counts"):
        return None

    def seconds(workers: int) -> float:
        tree = quantree.KDTree(job.points)
        start = time.perf_counter()
        replace(job, workers=workers).ask(tree, job.queries)
        return time.perf_counter() - start

    if seconds(1) < 0.1:
        return None
    one, two = np.min([(seconds(1), seconds(2)) for _ in range(5)], axis=0)
    return {"ms": 1e3 * two, "against": "one thread", "ratio": one / two} if one > 0.1 else None


SECTIONS = {"peers": against_peers, "backends": against_backends, "threads": against_one_thread}


def results(section: str, seed: int) -> Iterator[Row]:
    """Draw and time jobs without end. A job depends only on the seed and its number."""
    for number in itertools.count():
        job = draw_job(np.random.default_rng([seed, number]))
        if (row := SECTIONS[section](job)) is not None:
            yield {"number": str(number), "job": job.name, **row, "d": str(job.points.shape[1])}


def plot(rows: list[Row], section: str, image: Path) -> None:
    """Draw the ratios against the dimension, and their distribution."""
    ranked = sorted(rows, key=lambda row: float(row["ratio"]))
    data = "".join(
        f"{row['d']} {row['ratio']} {100 * (i + 0.5) / len(rows)}\n" for i, row in enumerate(ranked)
    )
    rival = {"peers": "the faster peer", "backends": "the best backend"}.get(section, "one thread")
    tics = (
        "(0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)"
        if section == "peers"
        else "(0.25, 0.5, 0.75, 1, 1.5, 2)"
    )
    low, high = (
        min(0.5, 0.8 * float(ranked[0]["ratio"])),
        max(2.2, 1.3 * float(ranked[-1]["ratio"])),
    )
    script = f"""$jobs << END\n{data}END
        set terminal pngcairo size 1100,480 font 'sans,13'
        set multiplot layout 1,2 title '{len(rows)} random search jobs: above the line, faster'
        set ylabel 'Speed over that of {rival}'; set logscale y; set ytics {tics}; set grid ytics
        set yrange [{low}:{high}]; unset key
        set xlabel 'Dimension'; set logscale x 2; set xtics 1, 4; set xrange [0.7:1400]
        plot $jobs using 1:2 pt 7 ps 1.1 lc rgb '#0072b2', 1 lt -1
        set xlabel 'Jobs from the worst to the best (%)'; unset logscale x; set xtics 0, 25
        set xrange [0:100]
        plot $jobs using 3:2 pt 7 ps 1.1 lc rgb '#0072b2', 1 lt -1\n"""
    draw(script, image)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=SECTIONS, default="peers")
    parser.add_argument("--seed", type=int, default=0, help="for the jobs")
    parser.add_argument("--jobs", type=int, default=60, help="how many to time")
    parser.add_argument(
        "--plot", type=Path, default=Path("out/spread.png"), help="the PNG to write"
    )
    args = parser.parse_args()
    found = itertools.islice(results(args.section, args.seed), args.jobs)
    rows = print_table("The other's time as a multiple of ours", found)
    print_mean(rows, "ratio")
    plot(rows, args.section, args.plot)


if __name__ == "__main__":
    main()
