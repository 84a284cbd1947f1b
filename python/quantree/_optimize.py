"""The search for a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import rows, vector, whole
from ._grid import Grid, from_core
from ._sources import Gaussian, Uniform


def optimize(
    source: Gaussian | Uniform | ArrayLike,
    size: int,
    *,
    weights: ArrayLike | None = None,
    method: str = "auto",
    effort: str = "standard",
    power: float = 2,
    start: Grid | ArrayLike | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int = 0,
    backend: str = "auto",
    time_limit: float | None = None,
) -> Grid:
    """Find the `size` points that best stand for a distribution or a data set.

    The same arguments give the same bytes, whatever the backend and the threads.

    Args:
        source: A distribution, or an array with one point per row.
        size: The number of points. Data with fewer distinct rows gives fewer, and a warning.
        weights: One for each row of the data.
        method: "auto", "anneal", "lloyd", "clvq", "swap" or "newton".
        effort: "quick", "standard" or "record".
        power: The distortion is the mean of distance^power, for a power from 1 up.
        start: Points to polish, or to grow from if they are fewer than `size`.
        samples: Replaces the budget of `effort`, in a method that draws samples.
        seed: Of the random numbers.
        threads: 0 for all.
        backend: The search structure, as for `Index`.
        time_limit: Seconds after which to stop with the grid so far, which is not reproducible.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    if not isinstance(source, Gaussian | Uniform):
        core: _core.Source = _core.Data(rows(source, "the data"), vector(weights, "weights"))
    elif weights is None:
        core = source._source()
    else:
        raise ValueError("weights go with data, not with a distribution")
    if isinstance(start, Grid):
        start = start.points
    found, distortion, standard_error, remarks = _core.optimize(
        core,
        whole(size, "size", 1),
        method,
        effort,
        float(power),
        np.empty((0, 0)) if start is None else rows(start, "start"),
        0 if samples is None else whole(samples, "samples", 1),
        whole(seed, "seed", 0, bits=64),
        whole(threads, "threads", 0, bits=31),
        backend,
        math.inf if time_limit is None else float(time_limit),
    )
    grid = from_core(found, remarks)
    grid.distortion, grid.standard_error = distortion, standard_error
    return grid
