"""The paths that best stand for a Gaussian process."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, vector
from ._callbacks import elementwise
from ._core import Topic
from ._grid import Grid, to_core
from ._keywords import Keywords
from ._picture import Picture

_KEYWORDS = Keywords(
    Topic.paths, Topic.effort, Topic.backend, Topic.tree, Topic.seed, Topic.threads
)


@dataclass(eq=False, repr=False)
class Paths:
    """A quantizer of the paths of a process.

    Attributes:
        times: Evenly spaced, from 0 to the horizon.
        values: A row for each path, with its value at each time.
        weights: The probability of each path.
        eigenvalues: The first 64 of the Karhunen-Loeve expansion.
        coefficients: Each path in that expansion, with a column for each term that was used.
        distortion: The mean of the integral of the squared error, with the terms left out.
        standard_error: Of the distortion.
    """

    times: Array
    values: Array
    weights: Array
    eigenvalues: Array
    coefficients: Array
    distortion: float
    standard_error: float

    def __repr__(self) -> str:
        return f"<quantree.Paths of shape {self.values.shape}, distortion {self.distortion}>"

    @property
    def dim(self) -> int:
        """The number of terms that were used."""
        return int(self.coefficients.shape[1])

    def expectation(self, f: Callable[[Array], ArrayLike], *, vectorized: bool = False) -> Any:
        """Return the sum of weight * f(path), where a path is its values at `times`.

        If `vectorized`, `f` takes all the paths at once, and returns one value per row.
        """
        return Grid(self.values, self.weights).expectation(f, vectorized=vectorized)

    def plot(self, path: str | PathLike[str] | None = None, *, title: str = "") -> Picture:
        """Return a picture of the paths, and write it if there is a path. Needs gnuplot."""
        times, grid = vector(self.times, "times"), to_core(Grid(self.values, self.weights))
        return Picture(lambda to: _core.plot_paths(times, grid, to, title), path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write CSV, whole or not at all: the weight and the values of each path."""
        grid = to_core(Grid(self.values, self.weights))
        _core.write_paths(vector(self.times, "times"), grid, path)


@_KEYWORDS.document
def paths(process: str | Callable[[Any, Any], ArrayLike], size: int, **options: Any) -> Paths:
    """Find the `size` paths that best stand for a centred Gaussian process.

    `process` is a name, or a covariance function of two times, which may take arrays.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    covariance = None
    if not callable(process):
        options["process"] = process
    elif options.get("parameters") is not None:
        raise ValueError("parameters go with a named process, not with a covariance function")
    else:
        covariance = elementwise(process, "the covariance", 0.0, 0.0)
    return Paths(*_core.find_paths(covariance, _KEYWORDS.settings({"size": size, **options})))
