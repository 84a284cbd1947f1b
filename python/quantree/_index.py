"""Exact nearest-neighbour search, on a backend of one's choice."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, doubles, is_float32, real, rows, threads_of, whole
from ._keywords import Keywords

_KEYWORDS = Keywords(_core.Topic.backend, _core.Topic.tree, _core.Topic.threads)


def _threads(workers: int, p: float) -> int:
    if p != 2:
        raise ValueError(f"distances are Euclidean, so p must be 2, not {p}")
    return threads_of(workers)


class Index:
    """Exact search among a copy of some points. Ties go to the lowest index.

    An index may be queried from many threads at once. It pickles as its points.

    A bad argument, here or in a query, raises ValueError with its cause.
    """

    @_KEYWORDS.document
    def __init__(
        self,
        points: ArrayLike,
        backend: str = "auto",
        *,
        expected_queries: int | None = None,
        **options: Any,
    ) -> None:
        """Build the index. No option changes an answer.

        Args:
            points: One per row; a flat array is points on the line. Finite, and at most 1e150.
                float32 points stay float32, and give the answers that they would in float64.
            expected_queries: Lets "auto" build its structure at the first query, where it would
                wait to see.
        """
        queries = 0 if expected_queries is None else whole(expected_queries, "expected_queries", 1)
        self._asked = backend
        settings = _KEYWORDS.settings({"backend": backend, **options})
        if is_float32(points):
            floats = rows(points, "points", np.float32)
            self._index = _core.make_float_index(floats, settings, queries)
            return
        array = rows(points, "points")
        self._index = _core.make_index(array, settings, queries)
        if warning := _core.underflow_warning(array):
            warnings.warn(warning, stacklevel=2)

    @property
    def data(self) -> Array:
        """The points in float64, read-only."""
        points = self._index.points
        points.flags.writeable = False
        return points

    @property
    def n(self) -> int:
        """The number of points."""
        return self._index.size

    @property
    def m(self) -> int:
        """The dimension."""
        return self._index.dim

    @property
    def backend(self) -> str:
        """The backend in use. That of "auto" may change as queries come."""
        return self._index.name

    def __reduce__(self) -> tuple[type["Index"], tuple[Array, str]]:
        return type(self), (np.array(self.data), self._asked)

    def _queries(self, x: ArrayLike) -> Array:
        queries = np.atleast_1d(doubles(x, "x"))
        if queries.shape[-1] != self.m:
            raise ValueError(
                f"the queries have dimension {queries.shape[-1]}, "
                f"but the points have dimension {self.m}"
            )
        return queries

    def query(
        self,
        x: ArrayLike,
        k: int | Sequence[int] = 1,
        workers: int = 1,
        *,
        eps: float = 0,
        p: float = 2,
        distance_upper_bound: float = math.inf,
    ) -> tuple[Any, Any]:
        """Return the plain distances and the indices of the nearest points, nearest first.

        Args:
            x: Queries, of shape (..., m).
            k: How many neighbours, or a list of their ranks from 1.
            workers: Threads, or -1 for all.
            eps: Ignored, since every answer is exact.
            p: Must be 2.
            distance_upper_bound: Only nearer points count.

        Returns:
            Two arrays of shape (..., k), without the last axis if `k` is 1. A missing neighbour
            has infinite distance and index `n`.
        """
        queries = self._queries(x)
        is_list = type(k) is not int and np.ndim(k) > 0
        ranks = [
            whole(rank, "k", 1, bits=31) for rank in (np.ravel(k) if type(k) is not int else [k])
        ]
        most = max(ranks)
        distances, indices = self._index.nearest(
            queries.reshape(-1, self.m), min(most, self.n), _threads(workers, p)
        )
        if most > self.n:
            missing = ((0, 0), (0, most - self.n))
            distances = np.pad(distances, missing, constant_values=math.inf)
            indices = np.pad(indices, missing, constant_values=self.n)
        if distance_upper_bound < math.inf:
            beyond = distances >= distance_upper_bound
            distances[beyond], indices[beyond] = math.inf, self.n
        shape = queries.shape[:-1]
        if is_list:
            columns = np.array(ranks) - 1
            distances, indices = distances[:, columns], indices[:, columns]
        if is_list or most > 1:
            shape = (*shape, distances.shape[1])
        return distances.reshape(shape)[()], indices.reshape(shape)[()]

    def query_ball_point(
        self,
        x: ArrayLike,
        r: ArrayLike,
        p: float = 2,
        eps: float = 0,
        workers: int = 1,
        return_sorted: bool | None = None,
        return_length: bool = False,
    ) -> Any:
        """Return the indices of the points at most `r` away, in rising order.

        Args:
            x: Queries, of shape (..., m).
            r: A radius, or an array of them that broadcasts to shape (...).
            p: Must be 2.
            eps: Ignored, since every answer is exact.
            workers: Threads, or -1 for all.
            return_sorted: Ignored, since every list is sorted.
            return_length: Whether to return only how many points there are.

        Returns:
            A list for one query, and otherwise an array of lists of shape (...).
        """
        queries, radii, threads = self._queries(x), real(r, "r"), _threads(workers, p)
        radii = np.abs(radii)  # SciPy squares a radius, whatever its sign.
        shape, flat = queries.shape[:-1], queries.reshape(-1, self.m)
        if radii.ndim == 0 and return_length:
            counts = self._index.count_within(flat, float(radii), threads)
            return counts.view(np.intp).reshape(shape)[()]
        if radii.ndim == 0:
            lists = self._index.within(flat, float(radii), threads)
        else:
            each = zip(flat, np.broadcast_to(radii, shape).ravel(), strict=True)
            lists = [self._index.within(row[None], float(radius), 1)[0] for row, radius in each]
        found = (
            np.fromiter(map(len, lists), np.intp) if return_length else np.fromiter(lists, object)
        )
        return found.reshape(shape)[()]
