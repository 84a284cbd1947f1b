"""The search for a grid."""

from typing import Any, cast

from numpy.typing import ArrayLike

from . import _core
from ._core import Topic
from ._grid import Grid, from_core
from ._keywords import Keywords
from ._sources import Continuous, Gaussian, Law, Sampler, Uniform, data_source, line_source

KEYWORDS = Keywords(Topic.optimizer, Topic.backend, Topic.tree, Topic.seed, Topic.threads)


@KEYWORDS.document
def optimize(
    source: Law | Gaussian | Uniform | Sampler | Continuous | ArrayLike,
    size: int,
    *,
    weights: ArrayLike | None = None,
    start: Grid | ArrayLike | None = None,
    **options: Any,
) -> Grid:
    """Find the `size` points that best stand for a distribution or a data set.

    The same arguments give the same bytes, whatever the backend and the threads, unless the time
    limit stops the run. Data with fewer distinct rows than `size` gives fewer, and a warning.

    Args:
        source: A distribution, or an array with one point per row. A distribution may also be a
            frozen continuous law of scipy.stats, or any object with its `pdf` and `ppf`.
        weights: One for each row of the data.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    if isinstance(start, Grid):
        start = start.points
    settings = KEYWORDS.settings({"size": size, "start": start, **options})
    own = isinstance(source, Law | Gaussian | Uniform | Sampler)
    core = cast(Law, source)._source() if own else line_source(source)
    if core is None:
        core = data_source(cast(ArrayLike, source), weights)
    elif weights is not None:
        raise ValueError("weights go with data, not with a distribution")
    found, distortion, standard_error, remarks = _core.optimize(core, settings)
    grid = from_core(found, remarks)
    grid.distortion, grid.standard_error = distortion, standard_error
    return grid
