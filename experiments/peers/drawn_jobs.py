"""Search jobs drawn at random from all that quantree accepts, for the Python module."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scenes
from workloads import Array, Law, gaussian, surface, uniform


def log_uniform(random: np.random.Generator, low: float, high: float) -> int:
    """Draw a whole number whose logarithm is uniform."""
    return round(float(low * (max(high, low) / low) ** random.random()))


def mixture(random: np.random.Generator, count: int, dim: int) -> Array:
    """Gaussian clusters of unequal sizes, which may overlap or lie far apart."""
    shares = random.dirichlet(np.ones(log_uniform(random, 2, 500)))
    centres = log_uniform(random, 1, 30) * gaussian(random, len(shares), dim)
    return centres[random.choice(len(shares), count, p=shares)] + gaussian(random, count, dim)


def sheet(random: np.random.Generator, count: int, dim: int) -> Array:
    """A bent sheet of one to six dimensions, with a little noise."""
    inner = uniform(random, count, int(random.integers(1, 7)))
    waves = np.sin(inner @ gaussian(random, inner.shape[1], dim))
    return np.asarray(waves + 10 ** random.uniform(-5, -2) * gaussian(random, count, dim))


def walk(random: np.random.Generator, count: int, dim: int) -> Array:
    """The steps of a random walk, in a random order."""
    return random.permutation(gaussian(random, count, dim).cumsum(axis=0))


def spectrum(random: np.random.Generator, count: int, dim: int) -> Array:
    """A Gaussian whose variances fall as a power of their rank, as those of features do."""
    return gaussian(random, count, dim) * np.arange(1, dim + 1) ** -random.uniform(0.3, 1.5)


def tallies(random: np.random.Generator, count: int, dim: int) -> Array:
    """Small whole numbers, among which many distances tie."""
    return random.poisson(log_uniform(random, 2, 300), (count, dim)).astype(float)


def long_tails(random: np.random.Generator, count: int, dim: int) -> Array:
    """Points whose lengths span several powers of ten, far from the origin."""
    return surface(random, count, dim) * random.lognormal(0, 1.5, (count, 1)) + 1000


LAWS: dict[str, Law] = {
    law.__name__.replace("_", " "): law
    for law in (
        uniform,
        gaussian,
        mixture,
        scenes.clumps,
        sheet,
        walk,
        spectrum,
        tallies,
        long_tails,
    )
}
KINDS = {"nearest": 0.55, "one by one": 0.15, "lists": 0.15, "counts": 0.15}


@dataclass(frozen=True)
class DrawnJob:
    """A table and its queries. `radius` serves the lists and counts, and `k` the other kinds."""

    law: str
    kind: str
    points: Array
    queries: Array
    k: int
    radius: float
    workers: int

    @property
    def name(self) -> str:
        """A line that describes the job."""
        (size, dim), count = self.points.shape, len(self.queries)
        table = f"{self.law}, {size:,} by {dim} {self.points.dtype}"
        return f"{table}; {count:,} {self.kind}, k = {self.k}, workers = {self.workers}"

    def ask(self, tree: Any, queries: Array) -> Array:
        """Query a tree that has SciPy's interface, and return one figure of each answer."""
        if self.kind == "one by one":
            return np.array([np.ravel(tree.query(query, self.k)[0])[-1] for query in queries])
        if self.kind == "nearest":
            distances = tree.query(queries, self.k, workers=self.workers)[0]
            return np.reshape(distances, (len(queries), -1))[:, -1]
        counting = self.kind == "counts"
        found = tree.query_ball_point(
            queries, self.radius, workers=self.workers, return_length=counting
        )
        return np.asarray(found) if counting else np.fromiter(map(len, found), np.int64)

    def run(self, build: Callable[[Array], Any]) -> Array:
        """Build, and answer every query."""
        return self.ask(build(self.points), self.queries)


def draw_job(random: np.random.Generator) -> DrawnJob:
    """Draw a job whose every distance could be computed in a second or so, or a tree's be found."""
    law, kind = str(random.choice(list(LAWS))), str(random.choice(list(KINDS), p=[*KINDS.values()]))
    dim, k = log_uniform(random, 1, 1024), log_uniform(random, 1, 128)
    size = log_uniform(random, 200, min(3e6, 2e7 / dim))
    most = min(3e5, 3e6 / k, np.inf if dim <= 5 else 2e10 / (size * dim))
    count = log_uniform(random, 10, most / 50 if kind == "one by one" else most)
    both = LAWS[law](random, size + count, dim).astype(random.choice(["f4", "f8"]))
    points, queries = both[:size], both[size:]
    # The radius holds k points of the most crowded of a few queries.
    lengths = [np.linalg.norm(points - query, axis=1) for query in queries[:10].astype(float)]
    radius = min(float(np.partition(each, k - 1)[k - 1]) for each in lengths) * (1 + 1e-7)
    if kind == "lists":
        queries = queries[
            : int(1e7 / max(np.mean([(each <= radius).sum() for each in lengths]), 1))
        ]
    return DrawnJob(law, kind, points, queries, k, radius, int(random.integers(1, 3)))
