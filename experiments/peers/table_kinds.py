"""Tables that differ in kind, for k-means. All are made here, or come with a package or a model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Table = NDArray[Any]
MODEL = "sentence-transformers/all-MiniLM-L6-v2"


@dataclass(frozen=True)
class Kind:
    """A way to make a table, and the numbers of centres to ask of it."""

    make: Callable[[Generator], Table]
    sizes: tuple[int, ...]


@cache
def tensors() -> dict[str, Table]:
    """Return the weights of a small public sentence model."""
    from huggingface_hub import hf_hub_download
    from safetensors.numpy import load_file

    return dict(load_file(hf_hub_download(MODEL, "model.safetensors")))


def layer_weights(layers: int) -> Table:
    """Return the feed-forward weights of the model's first layers, flat."""
    names = [f"encoder.layer.{i}.intermediate.dense.weight" for i in range(layers)]
    return np.concatenate([tensors()[name].ravel() for name in names])


def clusters(rng: Generator, rows: int, dim: int, count: int, spread: float) -> Table:
    """Return unit Gaussian clusters of unequal size, sorted by cluster."""
    labels = np.sort(rng.choice(count, rows, p=rng.dirichlet(np.full(count, 4.0))))
    return np.asarray(spread * rng.normal(size=(count, dim))[labels] + rng.normal(size=(rows, dim)))


def rare_groups(rng: Generator) -> Table:
    """Return a cloud, and three groups of four rows far from it."""
    table = rng.normal(size=(300_000, 3))
    table[:12] += 700 * np.repeat(np.eye(3), 4, axis=0)
    return rng.permutation(table)


def traffic(rng: Generator) -> Table:
    """Return records like those of a network: flags, counts, and byte totals with heavy tails."""
    rows = 400_000
    service = rng.choice(12, rows, p=rng.dirichlet(np.full(12, 0.4)))
    flags = rng.random((rows, 20)) < rng.beta(0.2, 0.6, (12, 20))[service]
    counts = rng.poisson(rng.gamma(0.7, 120, (12, 8))[service])
    sizes = rng.lognormal(rng.uniform(2, 7, (12, 4))[service], 2.2) * (rng.random((rows, 4)) < 0.6)
    return np.hstack([flags, counts, sizes.round()])


def pixels(name: str) -> Table:
    """Return the colours of one of scikit-learn's two photographs."""
    from sklearn.datasets import load_sample_image

    return np.asarray(load_sample_image(name).reshape(-1, 3), dtype=np.float64)


def bundled(name: str) -> Table:
    """Return a small table that comes with scikit-learn."""
    from sklearn import datasets

    return np.asarray(getattr(datasets, f"load_{name}")().data, dtype=np.float64)


def low_rank(rng: Generator, rows: int, dim: int) -> Table:
    """Return overlapping clusters whose variance falls along the axes, like those of features."""
    scales = np.arange(1, dim + 1) ** -0.5
    return np.asarray(rng.permutation(clusters(rng, rows, dim, 300, 0.7)) * scales, np.float32)


def cloud(rows: int, dim: int) -> Callable[[Generator], Table]:
    """Return a maker of Gaussian rows, which have no clusters at all."""
    return lambda rng: rng.normal(size=(rows, dim))


def towns(rng: Generator) -> Table:
    """Return addresses in metres, far from the origin, around towns whose sizes follow Zipf."""
    town = np.minimum(rng.zipf(1.3, 600_000), 3000) - 1
    centres = rng.uniform([3e5, 5.2e6], [9e5, 6.1e6], (3000, 2))
    radii = 9000 / np.arange(1, 3001) ** 0.3
    return np.asarray(centres[town] + rng.laplace(size=(len(town), 2)) * radii[town, None])


def windows(rng: Generator) -> Table:
    """Return overlapping windows of a signal with two periods and bursts of noise."""
    time = np.arange(80_000)
    noise = rng.normal(size=len(time)) * np.repeat(rng.lognormal(-1, 0.8, 400), 200)
    signal = np.sin(time / 7) + 0.6 * np.sin(time / 43) + noise
    return np.lib.stride_tricks.sliding_window_view(signal, 40)


def baskets(rng: Generator) -> Table:
    """Return sparse counts of goods, as bought by customers of some habits."""
    habits = rng.dirichlet(np.full(200, 0.05), 25)
    return np.asarray(
        rng.poisson(habits[rng.integers(25, size=60_000)] * rng.gamma(2, 6, (60_000, 1))),
        np.float32,
    )


def shells(rng: Generator) -> Table:
    """Return three nested spheres, with noise."""
    rows = rng.normal(size=(2_000_000, 3))
    rows *= rng.choice([1, 3, 9], (len(rows), 1)) / np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows + 0.05 * rng.normal(size=rows.shape))


KINDS: dict[str, Kind] = {
    "rare-groups": Kind(rare_groups, (6,)),
    "student": Kind(lambda rng: rng.standard_t(1.5, (400_000, 2)), (32,)),
    "student-wide": Kind(lambda rng: rng.standard_t(2.5, (50_000, 24)), (64,)),
    "traffic": Kind(traffic, (25, 100)),
    "unequal-scales": Kind(
        lambda rng: rng.gamma(2, np.logspace(-2, 4, 12), (200_000, 12)), (3, 40)
    ),
    "integers": Kind(lambda rng: rng.poisson([1, 2, 3, 5], (1_000_000, 4)).astype(float), (20,)),
    "pixels": Kind(lambda _: pixels("china.jpg"), (16, 256)),
    "embeddings": Kind(lambda _: tensors()["embeddings.word_embeddings.weight"], (16, 256, 1024)),
    "weights-by-8": Kind(lambda _: layer_weights(2).reshape(-1, 8), (256, 4096)),
    "separated": Kind(lambda rng: rng.permutation(clusters(rng, 100_000, 16, 500, 10)), (500,)),
    "few-separated": Kind(lambda rng: rng.permutation(clusters(rng, 500_000, 32, 8, 5)), (8,)),
    "sorted": Kind(lambda rng: clusters(rng, 200_000, 5, 60, 4), (60,)),
    "features": Kind(lambda rng: low_rank(rng, 50_000, 768), (2, 100)),
    "cloud-small": Kind(cloud(1000, 2), (2, 10, 100)),
    "cloud-long": Kind(cloud(10_000_000, 2), (2, 16)),
    "cloud-wide": Kind(cloud(100_000, 50), (10,)),
    "digits": Kind(lambda _: bundled("digits"), (10, 100)),
    # No constant was tuned on these five.
    "towns": Kind(towns, (150,)),
    "windows": Kind(windows, (30,)),
    "baskets": Kind(baskets, (20,)),
    "shells": Kind(shells, (50,)),
    "tumours": Kind(lambda _: np.log1p(bundled("breast_cancer")), (7,)),
}

COLUMNS: dict[str, Callable[[Generator, int], Table]] = {
    "prices": lambda rng, rows: rng.lognormal(3, 1, rows).round(2),
    "lognormal": lambda rng, rows: rng.lognormal(0, 2.5, rows),
    "weights": lambda _, rows: np.concatenate(
        [t.ravel() for t in tensors().values() if t.ndim == 2 and t.dtype == np.float32]
    )[-rows:],
}
