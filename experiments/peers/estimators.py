"""Race KMeans and MiniBatchKMeans against their peers, beyond plain fits of dense tables.

Both sides run at their defaults. Speed is the peer's time over ours, and error is ours over the
peer's.
"""

import argparse
import ast
import multiprocessing
import re
import statistics
import sysconfig
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from sklearn import cluster
from sklearn.feature_extraction.text import HashingVectorizer, TfidfVectorizer
from table_kinds import Table, clusters, pixels, tensors
from timing import timed

import quantree


class Outcome(NamedTuple):
    """One row of the report."""

    job: str
    seconds: float
    peer_seconds: float
    error: float | None = None
    remark: str = ""


def inertia(table: Any, centres: Table) -> float:
    """Return the sum of squares to the nearest centres, as scikit-learn measures it in double."""
    model = cluster.KMeans(len(centres), init=centres.astype(float), max_iter=1)
    model.fit(centres.astype(float)).cluster_centers_ = centres.astype(float)
    return -float(model.score(table.astype(float)))


def small_fits(rng: Generator) -> Iterator[Outcome]:
    """Fit many tiny tables, as a loop over groups does."""
    tables = rng.normal(size=(1000, 200, 5))

    def fit_all(kind: Any) -> float:
        return float(sum(kind(4, random_state=i).fit(t).inertia_ for i, t in enumerate(tables)))

    ours, theirs = timed(partial(fit_all, quantree.KMeans)), timed(partial(fit_all, cluster.KMeans))
    yield Outcome("1,000 fits of 200 x 5, N = 4", ours[0], theirs[0], ours[1] / theirs[1])


def docstring_paragraphs(count: int, rng: Generator) -> list[str]:
    """Return distinct paragraphs from the docstrings of some installed packages."""
    found = set()
    for package in ("scipy", "sklearn", "pandas", "numpy"):
        for file in Path(sysconfig.get_path("purelib"), package).rglob("*.py"):
            for node in [] if "tests" in file.parts else ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                    found.update((ast.get_docstring(node) or "").split("\n\n"))
    texts = sorted(text for text in found if len(re.findall("[a-z]{3,}", text)) >= 15)
    return [texts[i] for i in rng.choice(len(texts), count, replace=False)]


def memory_of_fit(model: Any, table: Any) -> float:
    """Return the MB by which a fit raises the peak memory of this process."""

    def status(field: str) -> float:
        return int(Path("/proc/self/status").read_text().split(field)[1].split()[0]) / 1024

    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = status("VmRSS:")
    model.fit(table)
    return status("VmHWM:") - before


def texts(rng: Generator) -> Iterator[Outcome]:
    """Cluster real texts, as TF-IDF and hashed."""
    paragraphs = docstring_paragraphs(20_000, rng)
    for name, vectorizer in (("TF-IDF", TfidfVectorizer()), ("Hashed", HashingVectorizer())):
        table = vectorizer.fit_transform(paragraphs)
        figures = []
        for kind in (quantree.KMeans, cluster.KMeans):
            runs = [timed(partial(kind(20, random_state=seed).fit, table)) for seed in range(3)]
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                memory = pool.apply(memory_of_fit, (kind(20, random_state=0), table))
            errors = [inertia(table, model.cluster_centers_) for _, model in runs]
            seconds = statistics.median(run[0] for run in runs)
            figures.append((seconds, statistics.median(errors), memory))
        ours, theirs = figures
        job = f"{name}, 20,000 texts x {table.shape[1]:,}, N = 20"
        remark = f"{ours[2]:.0f} MB against {theirs[2]:.0f}"
        yield Outcome(job, ours[0], theirs[0], ours[1] / theirs[1], remark)


def after_fit(rng: Generator) -> Iterator[Outcome]:
    """Time predict and transform, on one row and on a million."""
    for dim, size, precision in (
        (2, 8, "float64"),
        (16, 64, "float64"),
        (100, 8, "float32"),
        (100, 20, "float64"),
        (128, 256, "float32"),
    ):
        table = rng.standard_normal((10**6, dim), np.float32).astype(precision)
        theirs = cluster.KMeans(size, random_state=0).fit(table[:5000])
        ours = quantree.KMeans(size).fit(table[:5000])
        ours.cluster_centers_ = theirs.cluster_centers_
        for method in ("predict", "transform"):
            for rows, repeats in ((1, 200), (10**6, 1)):

                def call(function: Callable[[Table], Any], part: Table, repeats: int) -> None:
                    for _ in range(repeats):
                        function(part)

                own, peer = (
                    timed(partial(call, getattr(model, method), table[:rows], repeats))[0] / repeats
                    for model in (ours, theirs)
                )
                yield Outcome(f"{method}, {rows:,} x {dim} {precision}, N = {size}", own, peer)


def cosine(rng: Generator) -> Iterator[Outcome]:
    """Cluster word embeddings by direction, beside spherical faiss."""
    import faiss

    table = tensors()["embeddings.word_embeddings.weight"]
    units = table / np.linalg.norm(table, axis=1, keepdims=True)
    seed = int(rng.integers(1000))
    ours, model = timed(
        partial(quantree.KMeans(256, metric="cosine", random_state=seed).fit, table)
    )
    peer = faiss.Kmeans(table.shape[1], 256, spherical=True, seed=seed)
    theirs = timed(partial(peer.train, units))[0]
    own, other = (
        float((1 - (units @ centres.T).max(axis=1)).sum(dtype=float))
        for centres in (model.cluster_centers_, np.asarray(peer.centroids))
    )
    yield Outcome("Cosine, 30,522 embeddings x 384, N = 256", ours, theirs, own / other, "faiss")


def equal_sizes(rng: Generator) -> Iterator[Outcome]:
    """Make clusters of equal size, beside k-means-constrained where that can."""
    from k_means_constrained import KMeansConstrained

    for name, table in (
        ("a square", rng.random((5000, 2))),
        ("a cloud in 10", rng.normal(size=(5000, 10))),
        ("12 groups in 5", clusters(rng, 5000, 5, 12, 4)),
        ("pixels", rng.choice(pixels("china.jpg"), 5000)),
    ):
        ours, theirs = (
            timed(partial(kind(20, size_min=250, size_max=250, random_state=0).fit, table))
            for kind in (quantree.KMeans, KMeansConstrained)
        )
        own, other = (
            float(((table - model.cluster_centers_[model.labels_]) ** 2).sum())
            for model in (ours[1], theirs[1])
        )
        job = f"Equal sizes, 5,000 rows of {name}, N = 20"
        yield Outcome(job, ours[0], theirs[0], own / other, "k-means-constrained")
    for dim in (2, 32):
        model = quantree.KMeans(100, size_min=10**4, size_max=10**4, random_state=0)
        seconds = timed(partial(model.fit, clusters(rng, 10**6, dim, 30, 3)))[0]
        yield Outcome(f"Equal sizes, 10⁶ x {dim}, N = 100", seconds, np.nan, None, "no peer")


def streams(rng: Generator) -> Iterator[Outcome]:
    """Feed a million rows in batches. Error is over that of our own full fit."""

    def feed(kind: Any, table: Table, size: int) -> Table:
        model = kind(size, random_state=0)
        for first in range(0, len(table), 1024):
            model.partial_fit(table[first : first + 1024])
        return np.asarray(model.cluster_centers_)

    for dim, size, groups in ((2, 16, 40), (16, 100, 60), (64, 20, 50)):
        table = clusters(rng, 10**6, dim, groups, 3)
        full = quantree.KMeans(size, random_state=0).fit(table).inertia_
        for order, rows in (("shuffled", rng.permutation(table)), ("sorted", table)):
            ours, theirs = (
                timed(partial(feed, kind, rows, size))
                for kind in (quantree.MiniBatchKMeans, cluster.MiniBatchKMeans)
            )
            job = f"partial_fit, 10⁶ x {dim} {order}, N = {size}"
            remark = f"its error is {inertia(table, theirs[1]) / full:.3f}"
            yield Outcome(job, ours[0], theirs[0], inertia(table, ours[1]) / full, remark)


RACES = {
    race.__name__: race for race in (small_fits, texts, after_fit, cosine, equal_sizes, streams)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("races", nargs="*", default=list(RACES), help=", ".join(RACES))
    parser.add_argument("--seed", type=int, default=0, help="of the tables")
    args = parser.parse_args()
    if unknown := set(args.races) - set(RACES):
        parser.error(f"there is no race {min(unknown)!r}")
    print("| Job | Ours, s | Speed | Error | |\n|---|---|---|---|---|")
    for name in args.races:
        for job, seconds, peer_seconds, error, remark in RACES[name](
            np.random.default_rng(args.seed)
        ):
            ratio = "" if error is None else f"{error:.4f}"
            speed = "" if np.isnan(peer_seconds) else f"{peer_seconds / seconds:.2f}"
            print(f"| {job} | {seconds:.3g} | {speed} | {ratio} | {remark} |", flush=True)


if __name__ == "__main__":
    main()
