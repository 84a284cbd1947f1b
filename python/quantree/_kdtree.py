"""SciPy's KDTree, argument for argument."""

import math
import operator
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, doubles, is_float32, real, threads_of, vector

_ENTRY = np.dtype([("i", np.intp), ("j", np.intp), ("v", np.float64)], align=True)


def _coordinates(values: ArrayLike, name: str) -> Array:
    if values.dtype.kind == "c" if type(values) is np.ndarray else np.iscomplexobj(values):
        raise TypeError(f"{name} must be real, not complex data")
    return doubles(values, name)


def _widening(eps: float) -> float:
    """Scripts give `eps` to keep the points of a lattice that rounding puts just past a radius."""
    return 1 + min(max(eps, 0), 1e-12)


def _weights(values: ArrayLike | None, count: int) -> Array:
    weights = vector(values, "weights")
    if values is not None and len(weights) != count:
        raise ValueError(f"a tree has {count} points, but {len(weights)} weights")
    return weights


class KDTree:
    """Exact nearest-neighbour search, with the arguments and results of scipy.spatial.KDTree.

    Ties go to the lowest index, and every list is sorted. Answers are exact whatever `eps` is,
    but it widens a radius by up to 1e-12, for rounding. `p` is Minkowski's, from 1 to infinity.
    `workers` is a number of threads, or -1 for all. Many threads may query a tree at once.

    Args:
        data: One point per row. The search has a copy of its own, in float32 if they are.
        leafsize: Only kept, as are `compact_nodes` and `balanced_tree`: the tree shapes itself.
        copy_data: Whether the attribute `data` is a copy even of a float64 array.
        boxsize: The period of each axis, or one for all; 0 leaves an axis open. The data must lie
            from 0 to below the period, and queries are wrapped.

    Attributes:
        data, n, m, leafsize, boxsize, mins, maxes: As in SciPy.
        tree, size, indices: Those of SciPy's own tree, which is built when one is first asked for.
    """

    def __init__(
        self,
        data: ArrayLike,
        leafsize: int = 10,
        compact_nodes: bool = True,
        copy_data: bool = False,
        balanced_tree: bool = True,
        boxsize: ArrayLike | None = None,
    ) -> None:
        narrow = is_float32(data)
        points = real(data, "data", np.float32) if narrow else _coordinates(data, "data")
        if points.ndim != 2:
            raise ValueError(f"data must have the shape (n, m), not {points.shape}")
        if leafsize < 1:
            raise ValueError(f"leafsize must be at least 1, not {leafsize}")
        self.n, self.m = points.shape
        self.leafsize = int(leafsize)
        self.boxsize = None if boxsize is None else np.full(self.m, real(boxsize, "boxsize"))
        self._shape = {"compact_nodes": compact_nodes, "balanced_tree": balanced_tree}
        periods = vector(self.boxsize, "boxsize")
        if narrow:
            self._index = _core.MetricIndex.of_floats(points, periods, 1)
            return
        self._index = _core.MetricIndex(points, periods, 1)
        self.data = points.copy() if copy_data else points
        if warning := _core.underflow_warning(points):
            warnings.warn(warning, stacklevel=2)

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if name != "_scipy"}
        return kept | {"data": self._index.points, "_index": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, data=np.array(state["data"]))
        self._index = _core.MetricIndex(self.data, vector(self.boxsize, "boxsize"), 1)

    @cached_property
    def data(self) -> Array:
        """The points in float64. Those of float32 are widened only when this is first read."""
        return np.array(self._index.points)

    @cached_property
    def mins(self) -> Array:
        """The least value of each coordinate."""
        return np.asarray(self._index.points.min(axis=0)) if self.n else np.zeros(self.m)

    @cached_property
    def maxes(self) -> Array:
        """The greatest value of each coordinate."""
        return np.asarray(self._index.points.max(axis=0)) if self.n else np.zeros(self.m)

    @cached_property
    def _scipy(self) -> Any:
        from scipy.spatial import _kdtree  # The public name may have been bound to this class.

        return _kdtree.KDTree(self.data, self.leafsize, boxsize=self.boxsize, **self._shape)

    tree = property(operator.attrgetter("_scipy.tree"))
    size = property(operator.attrgetter("_scipy.size"))
    indices = property(operator.attrgetter("_scipy.indices"))

    def _queries(self, x: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        queries = _coordinates(x, "x")
        if queries.ndim == 0:
            queries = queries.reshape(1)
        if queries.shape[-1] != self.m:
            raise ValueError(f"x must hold vectors of length {self.m}, not {queries.shape}")
        return queries.reshape(-1, self.m), queries.shape[:-1]

    def _index_of(self, other: "KDTree") -> _core.MetricIndex:
        """Return an index of another tree's points, in this tree's box. It may be SciPy's."""
        if not hasattr(other, "query_ball_tree"):
            raise TypeError(f"other must be a KDTree, not {type(other).__name__}")
        if other.m != self.m:
            raise ValueError(f"the trees have dimensions {self.m} and {other.m}")
        periods = vector(self.boxsize, "boxsize")
        if isinstance(other, KDTree) and np.array_equal(periods, vector(other.boxsize, "boxsize")):
            return other._index
        return _core.MetricIndex(other.data, periods, 1)

    def query(
        self,
        x: ArrayLike,
        k: int | Sequence[int] = 1,
        eps: float = 0.0,
        p: float = 2.0,
        distance_upper_bound: float = math.inf,
        workers: int = 1,
    ) -> tuple[Any, Any]:
        """Return the distances and the indices of the nearest points, nearest first.

        Args:
            x: Queries, of shape (..., m).
            k: How many neighbours, or a list of their ranks from 1.
            distance_upper_bound: Only nearer points count.

        Returns:
            Two arrays of shape (..., k), without the last axis if `k` is 1. A missing neighbour
            has infinite distance and index `n`.
        """
        ranks: Any = None
        if type(k) is int:
            most = k
        elif type(k) is list and len(k) == 1 and type(k[0]) is int and k[0] >= 1:
            most, ranks = k[0], slice(k[0] - 1, None)  # The usual way to ask for one rank.
        else:
            given = real(k, "k") if k is not None else np.empty(0)
            if given.size == 0 or given.ndim > 1 or np.any((given < 1) | (given % 1 != 0)):
                raise ValueError(f"k must be an integer or a list of them, from 1 up, not {k!r}")
            most = int(given.max())
            ranks = given.astype(np.intp) - 1 if given.ndim == 1 else None
        queries = _coordinates(x, "x")
        if queries.shape == (self.m,) and workers == 1 and 1 <= most <= self.n:
            lengths, rows = np.empty(most), np.empty(most, np.int64)
            self._index.nearest_into(queries, distance_upper_bound, p, lengths, rows)
            if ranks is not None:
                return lengths[ranks], rows[ranks]
            return (lengths, rows) if most > 1 else (lengths.item(), rows[0])
        queries, shape = self._queries(queries)
        distances, indices = self._index.nearest(
            queries, most, distance_upper_bound, p, threads_of(workers)
        )
        indices = indices.view(np.intp)  # The binding's 64-bit integer is another type to NumPy.
        if ranks is not None:
            distances, indices = distances[:, ranks].copy(), indices[:, ranks].copy()
        if ranks is not None or most > 1:
            shape = (*shape, distances.shape[1])
        elif not shape:
            return distances.item(), indices[0, 0]
        return distances.reshape(shape), indices.reshape(shape)

    def query_ball_point(
        self,
        x: ArrayLike,
        r: ArrayLike,
        p: float = 2.0,
        eps: float = 0.0,
        workers: int = 1,
        return_sorted: bool | None = None,
        return_length: bool = False,
    ) -> Any:
        """Return the indices of the points at most `r` away, or only how many they are.

        Args:
            x: Queries, of shape (..., m).
            r: A radius, or an array of them that broadcasts to shape (...).

        Returns:
            A list for one query, and otherwise an array of lists of shape (...).
        """
        queries, shape = self._queries(x)
        radii = np.array(r) if type(r) is float else real(r, "r")
        radii = (radii if radii.size == 1 else np.broadcast_to(radii, shape)).ravel()
        radii = radii * _widening(eps) if eps else radii
        threads = threads_of(workers)
        if return_length:
            counts = self._index.count_within(queries, radii, p, threads)
            return counts.view(np.intp).reshape(shape)[()]
        lists = self._index.within(queries, radii, p, threads).lists(self.n)
        return np.fromiter(lists, object, len(lists)).reshape(shape) if shape else lists[0]

    def _near(self, index: _core.MetricIndex, r: float, p: float, workers: int) -> _core.IndexLists:
        return index.within(self._index.points, np.full(1, r, float), p, threads_of(workers))

    def query_ball_tree(
        self, other: "KDTree", r: float, p: float = 2.0, eps: float = 0.0, *, workers: int = 1
    ) -> list[list[int]]:
        """Return for each point of this tree the points of `other` at most `r` away."""
        return self._near(self._index_of(other), r * _widening(eps), p, workers).lists(other.n)

    def query_pairs(
        self,
        r: float,
        p: float = 2.0,
        eps: float = 0.0,
        output_type: str = "set",
        *,
        workers: int = 1,
    ) -> Any:
        """Return the pairs (i, j) at most `r` apart, with i < j, as a "set" or an "ndarray"."""
        if output_type not in ("set", "ndarray"):
            raise ValueError(f'output_type must be "set" or "ndarray", not {output_type!r}')
        lists = self._index.pairs_within(r * _widening(eps), p, threads_of(workers))
        return lists.set_of_pairs(self.n) if output_type == "set" else lists.pairs().view(np.intp)

    def count_neighbors(
        self,
        other: "KDTree",
        r: ArrayLike,
        p: float = 2.0,
        weights: ArrayLike | tuple[ArrayLike | None, ArrayLike | None] | None = None,
        cumulative: bool = True,
        *,
        workers: int = 1,
    ) -> Any:
        """Count the pairs of a point of this tree and one of `other` that are at most `r` apart.

        Args:
            r: A radius, or a list of them.
            weights: A tuple of those of each tree, where None is all 1, or one array if `other` is
                this tree. A pair then counts as the product of its weights.
            cumulative: If false, each count leaves out the pairs within the radius before.
        """
        index, radii = self._index_of(other), real(r, "r")
        if radii.ndim > 1 or np.isnan(radii).any():
            raise ValueError("r must be a number, or a list of numbers")
        if not cumulative and np.any(radii.ravel()[1:] < radii.ravel()[:-1]):
            raise ValueError("r must not fall, unless the counts are cumulative")
        if weights is not None and not isinstance(weights, tuple) and other is not self:
            raise ValueError("two trees need a tuple of two arrays of weights")
        ours, theirs = weights if isinstance(weights, tuple) else (weights, weights)
        if p < math.inf and p % 2 == 0:
            radii = np.abs(radii)  # SciPy takes the power first, which loses the sign.
        order = np.argsort(radii.ravel(), kind="stable")
        order = order[radii.ravel()[order] >= 0]
        bins = index.count_pairs(
            self._index.points,
            radii.ravel()[order],
            p,
            threads_of(workers),
            _weights(ours, self.n),
            _weights(theirs, other.n),
        )
        counts = np.zeros(radii.size, np.intp if ours is None and theirs is None else np.float64)
        counts[order] = bins.cumsum() if cumulative else bins
        if radii.ndim == 1:
            return counts
        return int(counts[0]) if counts.dtype == np.intp else counts[0]

    def sparse_distance_matrix(
        self,
        other: "KDTree",
        max_distance: float,
        p: float = 2.0,
        output_type: str = "dok_matrix",
        *,
        workers: int = 1,
    ) -> Any:
        """Return the distances of at most `max_distance` from this tree's points to `other`'s.

        Args:
            output_type: "dict", "ndarray" with the fields i, j and v, or SciPy's "dok_matrix",
                "coo_matrix", "dok_array" or "coo_array".
        """
        kinds = ("dict", "ndarray", "dok_matrix", "coo_matrix", "dok_array", "coo_array")
        if output_type not in kinds:
            raise ValueError(f"output_type must be one of {kinds}, not {output_type!r}")
        index = self._index_of(other)
        lists = self._near(index, max_distance, p, workers)
        i, j = lists.pairs().T
        values = index.distances(self._index.points, lists, p)
        if output_type == "dict":
            return dict(zip(zip(i.tolist(), j.tolist(), strict=True), values.tolist(), strict=True))
        if output_type == "ndarray":
            entries = np.empty(len(values), _ENTRY)
            entries["i"], entries["j"], entries["v"] = i, j, values
            return entries
        from scipy import sparse

        matrix = getattr(sparse, "coo" + output_type[3:])((values, (i, j)), (self.n, other.n))
        return matrix.todok() if output_type.startswith("dok") else matrix
