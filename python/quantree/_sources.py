"""The distributions that `optimize` takes."""

import copy
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _core
from ._arrays import Array, drops_missing, real, rows, vector, whole
from ._callbacks import Callback, generator
from ._keywords import Keywords
from ._scipy_laws import Continuous, Discrete, scipy_source

_KEYWORDS = Keywords(_core.Topic.law)


def _make(**arguments: Any) -> _core.Source:
    return _core.make_law(_KEYWORDS.settings(arguments))


def _dimension(dim: int | None, *arrays: Array) -> int:
    lengths = [len(array) for array in arrays if array.ndim > 0]
    if dim is None and not lengths:
        raise ValueError("give the dimension, or an array that has it")
    return lengths[0] if dim is None else whole(dim, "dim", 1)


def _coordinates(values: Array, dim: int, name: str) -> Array:
    if values.ndim > 0 and len(vector(values, name)) != dim:
        raise ValueError(f"{name} has {len(values)} numbers, but the dimension is {dim}")
    return np.full(dim, values)


def precision_of(values: ArrayLike) -> DTypeLike:
    """Return float32 if that holds every value of the array's type, and else float64."""
    small = isinstance(values, np.ndarray) and np.can_cast(values.dtype, np.float32)
    return np.float32 if small else np.float64


def data_source(values: ArrayLike, weights: ArrayLike | None, threads: int = 1) -> _core.Data:
    """Use float32 or float64 in C order where it lies, and copy the rest to one that holds it."""
    if hasattr(values, "tocsr"):
        return _sparse_source(values, vector(weights, "weights"))
    data = rows(values, "the data", precision_of(values))
    return _core.view_data(data, vector(weights, "weights"), threads)


def _sparse_source(matrix: Any, weights: Array) -> _core.Data:
    if matrix.ndim != 2:
        raise ValueError(f"sparse data must have 2 dimensions, not {matrix.ndim}")
    csr = matrix.tocsr()
    starts, columns = (
        np.require(csr.indptr, np.int64, ["C", "A"]),
        np.require(csr.indices, np.int32, ["C", "A"]),
    )
    values = real(csr.data, "the data", precision_of(csr.data))
    return _core.copy_sparse(starts, columns, values, csr.shape[1], weights)


class Sampler:
    """A law given by `function(rng, count)`, which returns a count x dim array of draws.

    `rng` is a `numpy.random.Generator`. The results are reproducible if the draws depend on it
    alone. The function is called by one thread at a time, and what it raises passes through.
    """

    def __init__(self, function: Callable[[np.random.Generator, int], ArrayLike], dim: int) -> None:
        self.function, self.dim = function, whole(dim, "dim", 1)
        self._source()

    def _source(self) -> _core.Source:
        call, dim = Callback(self.function, "the sampler"), self.dim

        def draw(seed: int, count: int) -> Array:
            points = call((count, dim), generator(seed), count)
            if not np.abs(points).max(initial=0) <= 1e150:
                raise ValueError("the sampler returned NaN, or a number above 1e150 in size")
            return points

        return _core.make_sampler(draw, dim)


class Law:
    """A built-in distribution, by its name on the command line."""

    @_KEYWORDS.document
    def __init__(self, distribution: str, dim: int | None = None, **options: Any) -> None:
        """Check the arguments. `dim` may be left out if an array gives it."""
        self.distribution, self.options = distribution, copy.deepcopy(options)
        self.dim = _make(distribution=distribution, dim=dim, **options).dim

    def _source(self) -> _core.Source:
        return _make(distribution=self.distribution, dim=self.dim, **self.options)


class Gaussian:
    """A normal distribution: N(0, I) unless a mean or a covariance is given.

    `dim` may be left out if an array gives it. One number stands for every coordinate of the mean,
    or for the variance in every direction. The covariance may be singular, but must be symmetric
    and have no negative eigenvalue.
    """

    def __init__(
        self, dim: int | None = None, *, mean: ArrayLike = 0, covariance: ArrayLike = 1
    ) -> None:
        centre, spread = real(mean, "mean"), real(covariance, "covariance")
        self.dim = _dimension(dim, centre, spread)
        _core.check_dim(self.dim)  # Refuses a huge dimension before anything is allocated.
        if spread.ndim not in (0, 2):
            raise ValueError("covariance must be a matrix or one number")
        self.mean = _coordinates(centre, self.dim, "mean")
        self.covariance = spread.copy() if spread.ndim == 2 else spread * np.eye(self.dim)
        self._source()

    def _source(self) -> _core.Source:
        return _make(
            distribution="gaussian", dim=len(self.mean), mean=self.mean, covariance=self.covariance
        )


class Uniform:
    """The uniform distribution on a box: the unit cube unless corners are given.

    `dim` may be left out if an array gives it. One number stands for every coordinate of a corner.
    """

    def __init__(self, dim: int | None = None, *, low: ArrayLike = 0, high: ArrayLike = 1) -> None:
        first, last = real(low, "low"), real(high, "high")
        self.dim = _dimension(dim, first, last)
        _core.check_dim(self.dim)  # Refuses a huge dimension before anything is allocated.
        self.low = _coordinates(first, self.dim, "low")
        self.high = _coordinates(last, self.dim, "high")
        self._source()

    def _source(self) -> _core.Source:
        return _make(distribution="uniform", dim=len(self.low), low=self.low, high=self.high)


class Density:
    """The law on a box that has the density `function`, up to a factor, in 1 to 3 dimensions.

    `function` maps an n x dim array to n values. It is called here, at the centres of a mesh of
    2**18, 1024**2 or 128**3 cells, and is taken to be constant in each. One number stands for
    every coordinate of a corner, and two plain numbers give an interval of the line.
    """

    def __init__(
        self, function: Callable[[Array], ArrayLike], low: ArrayLike, high: ArrayLike
    ) -> None:
        first, last = real(low, "low"), real(high, "high")
        self.function = function
        self.dim = _dimension(None, first, last) if first.ndim or last.ndim else 1
        self.low = _coordinates(first, self.dim, "low")
        self.high = _coordinates(last, self.dim, "high")
        call = Callback(function, "the density")
        self._mesh = _core.make_density(lambda x: call((len(x),), x), self.low, self.high)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Density, (self.function, self.low, self.high)

    def _source(self) -> _core.Source:
        return self._mesh


AnySource: TypeAlias = (
    Law | Density | Gaussian | Uniform | Sampler | Continuous | Discrete | ArrayLike
)


def _complete_rows(values: ArrayLike, weights: ArrayLike | None) -> tuple[Array, Array | None]:
    """Leave out each row that has NaN or a masked value, or NaN for its weight."""
    masked = np.ma.isMaskedArray(values)
    filled: ArrayLike = np.ma.asarray(values, float).filled(np.nan) if masked else values
    data, masses = rows(filled, "the data", precision_of(filled)), vector(weights, "weights")
    if weights is not None and len(masses) != len(data):
        raise ValueError(f"the data has {len(data)} rows, but {len(masses)} weights")
    kept = ~np.isnan(data).any(axis=1) & (True if weights is None else ~np.isnan(masses))
    if kept.all():
        return data, masses
    if not kept.any():
        raise ValueError("every row of the data has a missing value")
    message = f"rows dropped for a missing value: {np.sum(~kept)}; kept: {np.sum(kept)}"
    warnings.warn(message, stacklevel=4)
    return data[kept], None if weights is None else masses[kept]


def source_of(source: AnySource, weights: ArrayLike | None, missing: str = "error") -> _core.Source:
    """Return the library's source for a distribution, or for an array with one point per row."""
    drops = drops_missing(missing)
    own = isinstance(source, Law | Density | Gaussian | Uniform | Sampler)
    core = cast(Law, source)._source() if own else scipy_source(source)
    if core is None:
        data = cast(ArrayLike, source)
        return data_source(*(_complete_rows(data, weights) if drops else (data, weights)))
    if weights is not None:
        raise ValueError("weights go with data, not with a distribution")
    return core
