"""Each nearest-neighbour library behind one interface: construct to build, then `query`."""

import ctypes
import os
from collections.abc import Callable
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any, Protocol

import faiss
import numpy as np
import pykdtree.kdtree
import scipy.spatial
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[Any]

BUILD = Path(os.environ.get("QUANTREE_BUILD", Path(__file__).resolve().parents[2] / "build"))


class Contender(Protocol):
    """An index that has been built."""

    def query(self, queries: Array, k: int) -> Indices:
        """Find indices and distances, and return the indices, valid until the next call."""


Builder = Callable[[Array], Contender]


def _load(name: str, functions: dict[str, tuple[Any, ...]]) -> ctypes.CDLL:
    library = ctypes.CDLL(str(BUILD / "peers" / f"libpeer_{name}.so"))
    for function, (result, *arguments) in functions.items():
        getattr(library, function).restype = result
        getattr(library, function).argtypes = arguments
    return library


_QUANTREE = _load(
    "quantree",
    {
        "peer_build": (c_void_p, c_void_p, c_int64, c_int64, c_char_p, c_int64, c_int64, c_int),
        "peer_query": (None, c_void_p, c_void_p, c_int64, c_int64, c_int, c_void_p, c_void_p),
        "peer_name": (c_char_p, c_void_p),
        "peer_free": (None, c_void_p),
        "peer_heap_bytes": (c_int64,),
        "peer_target": (c_char_p, c_bool),
    },
)
_NANOFLANN = _load(
    "nanoflann",
    {
        "peer_build": (c_void_p, c_void_p, c_int64, c_int64, c_int64),
        "peer_query": (None, c_void_p, c_void_p, c_int64, c_int64, c_void_p, c_void_p),
        "peer_free": (None, c_void_p),
    },
)


def choose_target(without_avx512: bool) -> str:
    """Set the instruction set of quantree's kernels, and return its name."""
    return str(_QUANTREE.peer_target(without_avx512).decode())


def heap_bytes() -> int:
    """Return the bytes that the process has allocated and not freed."""
    return int(_QUANTREE.peer_heap_bytes())


class Quantree:
    """A quantree index, through `make_index` and `Index::nearest`."""

    def __init__(
        self, points: Array, backend: str, threads: int = 1, expected: int = 0, leaf_size: int = 0
    ) -> None:
        self._threads = threads
        self._handle = _QUANTREE.peer_build(
            points.ctypes.data, *points.shape, backend.encode(), leaf_size, expected, threads
        )

    def __del__(self) -> None:
        _QUANTREE.peer_free(self._handle)

    @property
    def name(self) -> str:
        """The backend that was built."""
        return str(_QUANTREE.peer_name(self._handle).decode())

    def query(self, queries: Array, k: int) -> Indices:
        indices, distances = POINTER(c_int32)(), POINTER(c_double)()
        outputs = byref(indices), byref(distances)
        _QUANTREE.peer_query(
            self._handle, queries.ctypes.data, len(queries), k, self._threads, *outputs
        )
        return np.ctypeslib.as_array(indices, (len(queries), k))


class Nanoflann:
    """nanoflann, compiled for this dimension and this processor."""

    def __init__(self, points: Array, leaf_size: int) -> None:
        self._points = points
        self._handle = _NANOFLANN.peer_build(points.ctypes.data, *points.shape, leaf_size)
        if not self._handle:
            raise ValueError(f"nanoflann was not compiled for dimension {points.shape[1]}")

    def __del__(self) -> None:
        _NANOFLANN.peer_free(self._handle)

    def query(self, queries: Array, k: int) -> Indices:
        indices, distances = np.empty((len(queries), k), np.uint32), np.empty((len(queries), k))
        outputs = indices.ctypes.data, distances.ctypes.data
        _NANOFLANN.peer_query(self._handle, queries.ctypes.data, len(queries), k, *outputs)
        return indices


class KdTree:
    """SciPy's or pykdtree's tree, which share an interface."""

    def __init__(self, tree: Any) -> None:
        self._tree = tree

    def query(self, queries: Array, k: int) -> Indices:
        return np.reshape(self._tree.query(queries, k=k)[1], (len(queries), k))


def scipy_tree(points: Array) -> KdTree:
    """Build SciPy's KDTree."""
    return KdTree(scipy.spatial.KDTree(points))


def pykdtree_tree(points: Array) -> KdTree:
    """Build pykdtree's KDTree."""
    return KdTree(pykdtree.kdtree.KDTree(points))


class FaissFlat:
    """faiss's flat index. It works in float32, so it is not exact."""

    def __init__(self, points: Array) -> None:
        # By default faiss leaves BLAS out for all but large batches, and is then much slower.
        faiss.cvar.distance_compute_blas_threshold = 20
        self._index = faiss.IndexFlatL2(points.shape[1])
        self._index.add(points.astype(np.float32))

    def query(self, queries: Array, k: int) -> Indices:
        return np.asarray(self._index.search(queries.astype(np.float32), k)[1])
