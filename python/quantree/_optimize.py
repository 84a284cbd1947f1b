"""The search for a grid."""

from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import Topic
from ._grid import Grid, from_core
from ._keywords import Keywords
from ._progress import Progress, watcher
from ._sources import AnySource, source_of

KEYWORDS = Keywords(Topic.optimizer, Topic.backend, Topic.tree, Topic.seed, Topic.threads)
_TRACE_FIELDS = [("step", int), ("searches", int), ("seconds", float), ("distortion", float)]


@KEYWORDS.document
def optimize(
    source: AnySource,
    size: int,
    *,
    weights: ArrayLike | None = None,
    missing: str = "error",
    start: Grid | ArrayLike | None = None,
    progress: bool = False,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    trace: bool | str | PathLike[str] = False,
    animate: str | PathLike[str] | None = None,
    **options: Any,
) -> Grid:
    """Find the `size` points that best stand for a distribution or a data set.

    The same arguments give the same bytes, whatever the backend and the threads, unless the time
    limit stops the run. Data with fewer distinct rows than `size` gives fewer, and a warning.

    Args:
        source: A distribution, or an array with one point per row, which may be one of
            scipy.sparse. A distribution may also be a frozen law of scipy.stats, or any object
            with its `ppf` and its `pdf` or `pmf`.
        weights: One for each row of the data.
        missing: "error", or "drop" to leave out the rows of the data that have NaN.
        progress: Whether to show a bar on standard error.
        callback: Gets a Progress after each step, and may return False to stop with the grid so
            far. What it raises passes through.
        checkpoint: A file in which the run saves itself as it goes, also on Ctrl-C. If it exists,
            the run resumes from it, to the same bytes. The command line uses the same files.
        trace: Whether to fill the grid's `trace`, or a CSV file to write it to as well.
        animate: In the plane, a GIF file in which to draw the points and cells as they move.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    if isinstance(start, Grid):
        start = start.points
    settings = KEYWORDS.settings({"size": size, "start": start, **options})
    found, distortion, standard_error, snr_db, steps, remarks = _core.optimize(
        source_of(source, weights, missing),
        settings,
        watcher(callback, progress),
        checkpoint or "",
        bool(trace),
        trace if isinstance(trace, str | PathLike) else "",
        animate or "",
    )
    grid = from_core(found, remarks)
    grid.distortion, grid.standard_error, grid.snr_db = distortion, standard_error, snr_db
    if trace:
        grid.trace = np.array(steps, _TRACE_FIELDS)
    return grid
