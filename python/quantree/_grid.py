"""A quantizer, and its files."""

import warnings
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, rows, vector


@dataclass(eq=False, repr=False)
class Grid:
    """A quantizer: its points and, where they are known, the statistics of their cells.

    Attributes:
        points: An array of shape (size, dim).
        weights: The probability of each cell.
        local_l2: The mean squared distance within each cell.
        local_l1: The mean distance within each cell.
        distortion: The mean of distance^power to the nearest point, not divided by the dimension.
        standard_error: Of the distortion; 0 for data.
    """

    points: Array
    weights: Array | None = None
    _: KW_ONLY
    local_l2: Array | None = None
    local_l1: Array | None = None
    distortion: float | None = None
    standard_error: float | None = None

    def __repr__(self) -> str:
        return f"<quantree.Grid of shape {np.shape(self.points)}, distortion {self.distortion}>"

    def expectation(self, f: Callable[[Array], ArrayLike], *, vectorized: bool = False) -> Any:
        """Return the sum of weight * f(point), which approximates E f(X).

        `f` takes one point, and returns a number or an array. If `vectorized`, it takes all the
        points at once, and returns one value per row. Raises ValueError without weights.
        """
        if self.weights is None:
            raise ValueError("this grid has no weights")
        values = np.asarray(f(self.points) if vectorized else [f(x) for x in self.points])
        return np.tensordot(self.weights, values, axes=1)[()]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the format that the name chooses, whole or not at all."""
        _core.write_grid(to_core(self), path)

    save.__doc__ = f"{save.__doc__} The names are {_core.grid_endings}."

    @staticmethod
    def load(path: str | PathLike[str]) -> "Grid":
        """Read a grid file or a table of points. What the file lacks is None.

        A file does not record the power, so `distortion` is the mean squared distance.
        """
        found, notes = _core.read_grid(path)
        grid = from_core(found, notes)
        if grid.weights is not None and grid.local_l2 is not None:
            grid.distortion = float(grid.weights @ grid.local_l2)
        return grid


def to_core(grid: Grid) -> _core.Grid:
    """Convert a grid for the library, which checks it."""
    statistics = (vector(getattr(grid, name), name) for name in ("weights", "local_l2", "local_l1"))
    return _core.Grid(rows(grid.points, "points"), *statistics)


def from_core(grid: _core.Grid, remarks: list[str]) -> Grid:
    """Convert a grid of the library, and warn the caller's caller of its remarks."""
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    points, *statistics = grid.arrays()
    weights, local_l2, local_l1 = (values if len(values) else None for values in statistics)
    return Grid(points, weights, local_l2=local_l2, local_l1=local_l1)
