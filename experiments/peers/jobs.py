"""Time whole search jobs, the build and the queries together, with every library's defaults."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import contenders
import numpy as np
import scenes
from contenders import Array, Indices, KdTree, Nanoflann, Quantree
from race import race, squared_distances
from report import Row, print_mean, print_table
from table_kinds import pixels
from workloads import Law, gaussian, uniform

Library = Callable[[Array], Quantree | Nanoflann | KdTree]

PEERS: dict[str, Library] = {
    "nanoflann": Nanoflann,
    "pykdtree": contenders.pykdtree_tree,
    "SciPy": contenders.scipy_tree,
}
SHAPES: dict[str, Law] = {
    "cube": uniform,
    "Gaussian": gaussian,
    "clumps": scenes.clumps,
    "surface": scenes.mesh,
    "scan": lambda random, count, _: random.permutation(scenes.scan(random, count)),
}


@dataclass(frozen=True)
class Job:
    """A search by radius if that is above 0, and otherwise for k neighbours."""

    name: str
    points: Array
    queries: Array
    k: int = 1
    radius: float = 0.0
    singly: bool = False

    def run(self, library: Library) -> Indices:
        """Build, and answer every query."""
        index = library(self.points)
        if self.radius > 0:
            return index.within(self.queries, self.radius)
        # The copy of a few rows outlives the index, which may own the rest.
        found = (index.query_singly if self.singly else index.query)(self.queries, self.k)
        return found[:1000].copy()

    def check(self, name: str, found: Indices, expected: Indices) -> None:
        """Raise unless two libraries agree. They may break ties their own way."""
        if self.radius == 0:
            measure = partial(squared_distances, self.points, self.queries[: len(found)])
            found, expected = measure(found), measure(expected)
        if not np.allclose(found, expected, rtol=1e-12, atol=0):
            raise AssertionError(f"{name} and quantree disagree on: {self.name}")


def rounds_for(seconds: float) -> int:
    """Return how often to repeat a task that takes so long."""
    return int(np.clip(2 / seconds, 1, 25)) | 1


def compare(job: Job, peers: dict[str, Library], ours: Library) -> Row:
    """Return quantree's time, and each peer's as a multiple of it."""
    able = {n: peer for n, peer in peers.items() if job.radius == 0 or n != "pykdtree"}
    start = time.perf_counter()
    expected = job.run(ours)
    for name, peer in able.items():
        job.check(name, job.run(peer), expected)
    rounds = rounds_for((time.perf_counter() - start) / len(able))
    t = race({n: partial(job.run, library) for n, library in ({"": ours} | able).items()}, rounds)
    ratios: Row = {name: t[name] / t[""] if name in t else "" for name in peers}
    return {"job": job.name, "ms": 1e3 * t[""], **ratios}


def scan_jobs(name: str, first: Array, second: Array) -> Iterator[Job]:
    """Register two scans, and find the normals of one. Rays with no return lie at the origin."""
    one, other = (scan[scan.any(axis=1)] for scan in (first, second))
    yield Job(f"{name} against the next", one, other)
    yield Job(f"The same, with {len(first) - len(one):,} equal points", first, second)
    yield Job(f"{name} against itself, k = 20", one, one, k=20)
    yield Job(f"{name} against itself, radius 0.15", one, one, radius=0.15)


def usual_jobs(random: np.random.Generator, files: list[Path]) -> Iterator[Job]:
    """The jobs that users bring most often."""
    if files:
        yield from scan_jobs(files[0].name, *map(scenes.read_cloud, files))
    else:
        lost = (random.random((2, 70_000, 1)) > 0.07).astype(float)
        yield from scan_jobs(
            "A scan", *(scenes.scan(random, 70_000, i / 2) * lost[i] for i in (0, 1))
        )
    mesh = scenes.mesh(random, 134_000)
    yield Job("A mesh against a noisy copy", mesh, mesh + 0.005 * gaussian(random, *mesh.shape))
    for k in (8, 100):
        yield Job(f"The mesh against itself, k = {k}", mesh, mesh, k)
    yield Job("The mesh from all around it", mesh, random.uniform(-2, 2, (100_000, 3)))
    cube, queries = uniform(random, 100_000, 3), uniform(random, 100_000, 3)
    yield Job("A cube, one query per call", cube, queries, singly=True)
    yield Job("The cube, 100 queries in all", cube, queries[:100])
    yield Job("The cube from far away", cube, queries[:10_000] + np.array([5e5, 4e6, 0]))
    yield Job("10,000 by 10,000 in the plane", *uniform(random, 20_000, 2).reshape(2, -1, 2))
    cloud = gaussian(random, 30_000, 6)
    yield Job("30,000 Gaussian points against themselves, d = 6, k = 4", cloud, cloud, 4)
    photo = pixels("china.jpg")
    yield Job("A photo against 256 colours", random.permutation(photo)[:256].copy(), photo)


def awkward_jobs(random: np.random.Generator) -> Iterator[Job]:
    """Jobs that suit a tree least: tiny ones, ties, clumps, and few queries among many points."""
    yield Job("300 against 300, k = 8", uniform(random, 300, 3), uniform(random, 300, 3), 8)
    voxels = np.ascontiguousarray(np.indices((40, 40, 40)).reshape(3, -1).T * 0.05)
    yield Job("Voxels against themselves, k = 27", voxels, voxels, 27)
    clumps = scenes.clumps(random, 100_000, 2)
    yield Job("Clumps in the plane, by radius", clumps, clumps, radius=2e-5)
    yield Job("Clumps in the plane, k = 10", clumps, clumps, 10)
    yield Job("The same, k = 30, one query per call", clumps, clumps[:20_000], 30, singly=True)
    walk = gaussian(random, 200_000, 2).cumsum(axis=0)
    yield Job("A walk in the plane, k = 5", walk, walk + 0.3, 5)
    turns = [scenes.scan(random, 40_000, i / 4) + np.array([i / 4, 0, 0]) for i in range(26)]
    yield Job("A scan against a map 25 times its size", np.concatenate(turns[1:]), turns[0])


def middling_job(random: np.random.Generator) -> Job:
    """Draw a job in up to 16 dimensions that takes nanoflann up to about a second."""
    shape = str(random.choice(list(SHAPES)))
    dim = 3 if shape == "scan" else int(random.choice([2, 2, 3, 3, 4, 5, 6, 8, 10, 12, 16]))
    size = round(10 ** random.uniform(2.5, 5.7 if dim <= 6 else 4.7))
    count = round(min(size * 10 ** random.uniform(-1.5, 1), 2e5 if dim <= 6 else 5e3))
    k, singly = int(random.choice([1, 1, 3, 8, 16, 40])), random.random() < 0.15
    both = SHAPES[shape](random, size + count, dim)
    name = f"{shape}, d = {dim}, {size:,} points, {count:,} queries{' singly' * singly}, k = {k}"
    return Job(name, both[:size], both[size:], k, singly=singly)


def random_job(random: np.random.Generator, most_seconds: float) -> Job:
    """Draw a job. Queries are dropped if nanoflann would take more than `most_seconds` on them."""
    shape = str(random.choice(list(SHAPES)))
    dim = 3 if shape == "scan" else int(random.integers(2, 9))
    size, count, k = (round(10 ** random.uniform(*powers)) for powers in ((2, 7), (0, 6), (0, 2)))
    kind = random.choice(["one", "several", "radius"])
    both = SHAPES[shape](random, size + count, dim)
    job = Job("", both[:size], both[size:], 1 if kind == "one" else k)
    peer, sample = Nanoflann(job.points), job.queries[:300]
    trial = partial(peer.query, sample, job.k)
    if kind == "radius":  # One that holds about k points where they are dense.
        reach = squared_distances(job.points, sample, trial())[:, -1]
        job = replace(job, radius=float(np.sqrt(np.quantile(reach, 0.25))) * 1.001)
        trial = partial(peer.within, sample, job.radius)
        count = min(count, int(1e8 / max(1.0, trial().mean())))  # What fits in memory.
    count = min(count, max(1, int(most_seconds * len(sample) / race({"": trial}, 1)[""])))
    wanted = f"radius for {k}" if kind == "radius" else f"k = {job.k}"
    name = f"{shape}, d = {dim}, {size:,} points, {count:,} queries, {wanted}"
    return replace(job, name=name, queries=job.queries[:count])


def builds(random: np.random.Generator) -> Iterator[Row]:
    """Time the build alone, on one thread and on two."""
    for shape in ("cube", "surface", "clumps"):
        for size in (10**4, 10**5, 10**6, 10**7):
            points = SHAPES[shape](random, size, 3)
            tasks: dict[str, Callable[[], object]] = {
                "nanoflann": partial(Nanoflann, points),
                "one": partial(Quantree, points),
                "two": partial(Quantree, points, threads=2),
            }
            t = race(tasks, max(3, rounds_for(5e-7 * size)))
            ratios = {"nanoflann": t["nanoflann"] / t["one"], "two threads": t["one"] / t["two"]}
            yield {"shape": shape, "N": size, "ms": 1e3 * t["one"], **ratios}


def counts(random: np.random.Generator) -> Iterator[Row]:
    """Time counts within a radius that holds a tenth of the points, for 2,000 of them."""

    def run(library: Callable[[Array], Quantree | KdTree], points: Array, radius: float) -> Indices:
        return library(points).within(points[:2000], radius, listing=False)

    for shape, dim in (("cube", 2), ("cube", 3), ("surface", 3), ("clumps", 3), ("Gaussian", 6)):
        for size in (10**4, 10**6 if dim < 6 else 10**5):
            points = SHAPES[shape](random, size, dim)
            gaps = np.linalg.norm(points[: size // 2] - points[size // 2 :], axis=1)
            tasks: dict[str, Callable[[], object]] = {
                name: partial(run, library, points, float(np.quantile(gaps, 0.1)))
                for name, library in (("ours", Quantree), ("SciPy", contenders.scipy_tree))
            }
            np.testing.assert_array_equal(tasks["ours"](), tasks["SciPy"]())
            t = race(tasks, 3)
            ratio = t["SciPy"] / t["ours"]
            yield {"shape": shape, "d": dim, "N": size, "ms": 1e3 * t["ours"], "SciPy": ratio}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sections = ["usual", "awkward", "middling", "random", "builds", "counts"]
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)} (default all)")
    parser.add_argument(
        "--scans",
        nargs=2,
        type=Path,
        default=[],
        metavar="FILE",
        help="two point clouds to use in place of the generated scans: .ply, .npy or .csv",
    )
    parser.add_argument("--seed", type=int, default=0, help="for the points and the random jobs")
    parser.add_argument("--jobs", type=int, default=40, help="how many jobs to draw at random")
    parser.add_argument(
        "--seconds", type=float, default=20, help="the most for nanoflann's queries in a random job"
    )
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS, help="for usual jobs")
    parser.add_argument("--backend", default="auto", help="quantree's backend in the jobs")
    parser.add_argument("--avx2", action="store_true", help="keep quantree from using AVX-512")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(sections):
        parser.error(f"no section is named {unknown.pop()}")
    target = contenders.choose_target(args.avx2).replace("AVX3", "AVX-512")
    print(f"quantree runs on {target}, and nanoflann is {contenders.nanoflann_version()}.")
    print("A peer's column is its time as a multiple of quantree's.")
    ours = partial(Quantree, backend=args.backend)
    for section in args.sections or sections:
        random = np.random.default_rng(args.seed)
        if section == "usual":
            peers = {name: PEERS[name] for name in args.peers}
            rows = (compare(job, peers, ours) for job in usual_jobs(random, args.scans))
            table = print_table("Usual jobs", rows)
            for name in peers:
                print_mean(table, name)
        elif section in ("awkward", "middling"):
            chosen = (
                awkward_jobs(random)
                if section == "awkward"
                else map(middling_job, random.spawn(14))
            )
            rows = (compare(job, {"nanoflann": Nanoflann}, ours) for job in chosen)
            print_mean(print_table(f"{section.title()} jobs", rows), "nanoflann")
        elif section == "random":
            jobs = (random_job(own, args.seconds) for own in random.spawn(args.jobs))
            rows = (compare(job, {"nanoflann": Nanoflann}, ours) for job in jobs)
            print_mean(print_table("Random jobs", rows), "nanoflann")
        elif section == "builds":
            print_table("The build alone, d = 3", builds(random))
        else:
            print_table("Counts within a radius", counts(random))


if __name__ == "__main__":
    main()
