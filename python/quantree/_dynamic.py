"""Exact search among points that come and go."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, doubles, real, threads_of, whole


class DynamicIndex:
    """Exact Euclidean search among points that are added and removed. Ties go to the lowest id.

    Many threads may use it at once: queries run side by side, and a change waits for them. It
    pickles with its ids. A bad argument raises ValueError, and leaves the index as it was.

    Args:
        dim: The dimension.
        threads: For building trees; 0 for all.
    """

    def __init__(self, dim: int, *, threads: int = 0) -> None:
        self._dim = whole(dim, "dim", 1, bits=31)
        self._threads = whole(threads, "threads", 0, bits=31)
        self._index = _core.DynamicIndex(self._dim, self._threads)

    def __len__(self) -> int:
        return self._index.size()

    def __repr__(self) -> str:
        return f"<quantree.DynamicIndex of {len(self)} points in dimension {self._dim}>"

    def __getstate__(self) -> dict[str, Any]:
        points, ids, next_id = self._index.contents()
        return {"points": points, "ids": ids, "next_id": next_id, "threads": self._threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._dim, self._threads = state["points"].shape[1], state["threads"]
        self._index = _core.DynamicIndex.restore(
            state["points"], state["ids"], state["next_id"], self._threads
        )

    @property
    def dim(self) -> int:
        """The dimension."""
        return self._dim

    def contents(self) -> tuple[NDArray[np.int64], Array]:
        """Return the ids in rising order, and a copy of their points."""
        points, ids, _ = self._index.contents()
        return ids, points

    def add(self, points: ArrayLike) -> NDArray[np.int64]:
        """Add one point, or one for each row, and return their ids.

        Ids count up from 0, and are never used again. On the line, a flat array is many points.
        """
        given = doubles(points, "points")
        if given.ndim > 2:
            raise ValueError(f"points must have 1 or 2 dimensions, not {given.ndim}")
        if given.ndim < 2:
            is_many = self._dim == 1 or given.size == 0
            given = given.reshape(-1, self._dim if is_many else given.size)
        first = self._index.add(given)
        return np.arange(first, first + len(given), dtype=np.int64)

    def remove(self, ids: ArrayLike) -> None:
        """Remove the points with these ids, each of which must be in the index."""
        given = np.asarray(list(ids) if isinstance(ids, set | frozenset) else ids).ravel()
        if given.size > 0 and given.dtype.kind not in "iu":
            raise ValueError(f"ids must be whole numbers, not {given.dtype}")
        self._index.remove(np.require(given, np.int64, ["C", "A"]))

    def _queries(self, x: ArrayLike) -> Array:
        queries = doubles(x, "x")
        if queries.shape[-1:] == (self._dim,):
            return queries
        if queries.ndim == 0:
            return self._queries(queries.reshape(1))
        raise ValueError(
            f"the queries have dimension {queries.shape[-1]}, "
            f"but the points have dimension {self._dim}"
        )

    def query(
        self,
        x: ArrayLike,
        k: int | Sequence[int] = 1,
        *,
        distance_upper_bound: float = math.inf,
        workers: int = 1,
    ) -> tuple[Any, Any]:
        """Return the distances and the ids of the nearest points, as `KDTree.query` does.

        A missing neighbour has an infinite distance and the id -1.
        """
        queries = self._queries(x)
        is_list = type(k) is not int and np.ndim(k) > 0
        ranks = [whole(rank, "k", 1, bits=31) for rank in ([k] if type(k) is int else np.ravel(k))]
        distances, ids = self._index.nearest(
            queries.reshape(-1, self._dim), max(ranks), distance_upper_bound, threads_of(workers)
        )
        if is_list:
            columns = np.array(ranks) - 1
            distances, ids = distances[:, columns], ids[:, columns]
        shape = queries.shape[:-1] + (ids.shape[1:] if is_list or ranks[0] > 1 else ())
        return distances.reshape(shape)[()], ids.reshape(shape)[()]

    def query_ball_point(
        self, x: ArrayLike, r: ArrayLike, *, workers: int = 1, return_length: bool = False
    ) -> Any:
        """Return the ids of the points at most `r` away, in rising order.

        As in `KDTree.query_ball_point`, that is a list for one query, or an array of lists.
        """
        queries, radii, threads = self._queries(x), real(r, "r"), threads_of(workers)
        shape, flat = queries.shape[:-1], queries.reshape(-1, self._dim)
        if radii.ndim == 0:
            offsets, ids = self._index.within(flat, float(radii), threads)
            lists = [ids[begin:end] for begin, end in pairwise(offsets.tolist())]
        else:
            each = zip(flat, np.broadcast_to(radii, shape).ravel(), strict=True)
            lists = [self._index.within(row[None], float(radius), 1)[1] for row, radius in each]
        if return_length:
            return np.fromiter(map(len, lists), np.intp).reshape(shape)[()]
        return np.fromiter((ids.tolist() for ids in lists), object).reshape(shape)[()]
