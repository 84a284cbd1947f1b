"""Subclasses of scikit-learn's neighbours, which replace their search.

Whatever this search does not offer goes on to the base class, which is fitted too.
"""

import numbers
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Array, real

try:
    from joblib import effective_n_jobs
    from scipy import sparse
    from sklearn import get_config, neighbors
    from sklearn.utils.validation import validate_data
except ImportError as error:
    raise ImportError(
        "quantree's estimators need scikit-learn 1.6 or later: pip install scikit-learn"
    ) from error

_KINDS = _core.DistanceKind.__members__
_SYNONYMS = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
_MINKOWSKI = {1: "manhattan", 2: "euclidean", np.inf: "chebyshev"}
_Result = TypeVar("_Result")


class _Search:
    """The fit, and the choice between our search and scikit-learn's."""

    algorithm: str
    metric: Any
    metric_params: dict[str, Any] | None
    p: float | None
    n_jobs: int | None
    n_samples_fit_: int
    _fit_X: Any  # noqa: N815
    _kind: str | None = None
    _index: _core.DistanceIndex | None = None

    def fit(self, X: Any, y: object = None) -> Self:
        """Index the rows of X."""
        base: Any = super()
        self._kind = self._index = None
        kind, algorithm = self._kind_for(X), self.algorithm
        if kind is None:
            base.fit(X, y)
            return self
        # The base class checks the arguments and keeps the rows. With "brute" it builds nothing.
        self.algorithm = "brute"
        try:
            base.fit(X, y)
        finally:
            self.algorithm = algorithm
        self._kind = kind
        if self._attempt(self._built, self._fit_X) is None:
            self._kind = None
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the index, which the first query builds again."""
        base: Any = super()
        return dict(base.__getstate__()) | {"_index": None}

    def _kind_for(self, X: Any) -> str | None:
        """Return our name for the metric, or None to leave the fit to scikit-learn."""
        is_table = isinstance(X, list | tuple) or hasattr(X, "__array__")
        if not is_table or self.metric_params or not isinstance(self.metric, str):
            return None
        if self.algorithm != "auto" and self.metric not in neighbors.VALID_METRICS.get(
            str(self.algorithm), ()
        ):
            return None
        if self.metric == "minkowski":
            return _MINKOWSKI.get(self.p) if isinstance(self.p, int | float) else None
        name = _SYNONYMS.get(self.metric, self.metric)
        return name if name in _KINDS else None

    def _threads(self) -> int:
        return 0 if self.n_jobs is None else int(effective_n_jobs(self.n_jobs))

    def _built(self) -> _core.DistanceIndex:
        if self._index is None:
            kind, table = _KINDS[str(self._kind)], self._fit_X
            if table.dtype == np.float32:
                floats = real(table, "X", np.float32)
                self._index = _core.DistanceIndex.of_floats(floats, kind, self._threads())
            else:
                self._index = _core.DistanceIndex.of_doubles(
                    real(table, "X"), kind, self._threads()
                )
        return self._index

    def _queries(self, X: Any) -> Array | None:
        """Return the checked queries, or None if they are for scikit-learn's search."""
        if self._kind is None or sparse.issparse(X):
            return None
        if X is None:
            return real(self._fit_X, "X")
        return real(validate_data(self, X, reset=False, order="C"), "X")

    def _attempt(self, work: Callable[[], _Result], table: Any) -> _Result | None:
        """Return None if the work refuses a table that scikit-learn takes."""
        try:
            return work()
        except ValueError:
            has_zero_row = self._kind == "cosine" and not table.any(axis=1).all()
            if has_zero_row or table.shape[1] > 2**16 or float(np.abs(table).max()) > 1e150:
                return None
            raise


class _Nearest(_Search):
    n_neighbors: int

    def kneighbors(
        self, X: Any = None, n_neighbors: int | None = None, return_distance: bool = True
    ) -> Any:
        """Return the distances and the indices of the nearest rows. Ties go to the lowest index.

        Without X, the queries are the fitted rows, and none is its own neighbour.
        """
        k, own = self.n_neighbors if n_neighbors is None else n_neighbors, int(X is None)
        queries, found = self._queries(X), None
        is_valid = isinstance(k, numbers.Integral) and 0 < int(k) <= self.n_samples_fit_ - own
        if queries is not None and is_valid:
            search = partial(self._built().nearest, queries, int(k) + own, self._threads())
            found = self._attempt(search, queries)
        if found is None:
            base: Any = super()
            return base.kneighbors(X, n_neighbors, return_distance)
        distances, indices = found
        if own:
            others = indices != np.arange(len(indices))[:, None]
            # A row with many copies before it is not in its own list.
            others[others.all(axis=1), -1] = False
            distances, indices = distances[others].reshape(-1, k), indices[others].reshape(-1, k)
        return (distances, indices) if return_distance else indices


class _Within(_Search):
    radius: float

    def radius_neighbors(
        self,
        X: Any = None,
        radius: Any = None,
        return_distance: bool = True,
        sort_results: bool = False,
    ) -> Any:
        """Return the distances and the indices of the rows within a radius, nearest first.

        Without X, the queries are the fitted rows, and none is its own neighbour.
        """
        lists = None if sort_results and not return_distance else self._lists(X, radius)
        if lists is None:
            base: Any = super()
            return base.radius_neighbors(X, radius, return_distance, sort_results)
        offsets, indices, distances = lists
        found = _split(indices.astype(np.intp), offsets)
        return (_split(distances, offsets), found) if return_distance else found

    def radius_neighbors_graph(
        self,
        X: Any = None,
        radius: Any = None,
        mode: str = "connectivity",
        sort_results: bool = False,
    ) -> Any:
        """Return the same lists as a CSR matrix, of distances or of ones."""
        lists = self._lists(X, radius) if mode in ("connectivity", "distance") else None
        if lists is None:
            base: Any = super()
            return base.radius_neighbors_graph(X, radius, mode, sort_results)
        offsets, indices, values = lists
        if mode == "connectivity":
            values.fill(1)
        wants_array = get_config().get("sparse_interface") == "sparray"
        return (sparse.csr_array if wants_array else sparse.csr_matrix)(
            (values, indices, offsets), shape=(len(offsets) - 1, self.n_samples_fit_)
        )

    def _lists(self, X: Any, radius: Any) -> tuple[Any, Any, Array] | None:
        """Return offsets, indices and distances, or None to leave the search to scikit-learn."""
        queries = self._queries(X)
        if queries is None:
            return None
        radii = real(self.radius if radius is None else radius, "radius")
        lists = self._attempt(partial(self._within, queries, radii), queries)
        if lists is None or X is not None:
            return lists
        offsets, indices, distances = lists
        # Each row is at distance 0 from itself, and so is in its own list.
        others = indices != np.repeat(np.arange(len(queries), dtype=np.int32), np.diff(offsets))
        return offsets - np.arange(len(offsets)), indices[others], distances[others]

    def _within(self, queries: Array, radii: Array) -> tuple[Any, Any, Array]:
        index = self._built()
        if radii.ndim == 0:
            return index.within(queries, float(radii), self._threads())
        each = zip(queries, np.broadcast_to(radii, len(queries)), strict=True)
        _, rows, lengths = zip(*(index.within(x[None], float(r), 1) for x, r in each), strict=True)
        return np.cumsum([0, *map(len, rows)]), np.concatenate(rows), np.concatenate(lengths)


def _split(values: NDArray[Any], offsets: NDArray[np.int64]) -> NDArray[np.object_]:
    parts = (values[begin:end] for begin, end in pairwise(offsets.tolist()))
    return np.fromiter(parts, object, len(offsets) - 1)


class NearestNeighbors(_Nearest, _Within, neighbors.NearestNeighbors):  # type: ignore[misc]
    """scikit-learn's class of this name, with its arguments, on quantree's exact search."""

    __module__ = "quantree"


class KNeighborsTransformer(_Nearest, neighbors.KNeighborsTransformer):  # type: ignore[misc]
    """scikit-learn's class of this name, with its arguments, on quantree's exact search."""

    __module__ = "quantree"


class RadiusNeighborsTransformer(_Within, neighbors.RadiusNeighborsTransformer):  # type: ignore[misc]
    """scikit-learn's class of this name, with its arguments, on quantree's exact search."""

    __module__ = "quantree"
