"""Each nearest-neighbour library behind one interface: construct to build, then `query`."""

import ctypes
import os
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_double, c_int, c_int64, c_void_p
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
        "peer_query": (c_void_p, c_void_p, c_void_p, c_int64, c_int64, c_int),
        "peer_query_singly": (None, c_void_p, c_void_p, c_int64, c_int64, c_void_p, c_void_p),
        "peer_within": (None, c_void_p, c_void_p, c_int64, c_double, c_int, c_bool, c_void_p),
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
        "peer_within": (None, c_void_p, c_void_p, c_int64, c_double, c_void_p),
        "peer_version": (c_int,),
        "peer_free": (None, c_void_p),
    },
)

# A view of raw memory. numpy.ctypeslib takes as long to make one as a small job does.
_memory_at = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_ssize_t, c_int)(
    ("PyMemoryView_FromMemory", ctypes.pythonapi)
)
_READ_ONLY = 0x100


def choose_target(without_avx512: bool) -> str:
    """Set the instruction set of quantree's kernels, and return its name."""
    return str(_QUANTREE.peer_target(without_avx512).decode())


def nanoflann_version() -> str:
    """Return the version that the bridge was compiled with."""
    digits = f"{_NANOFLANN.peer_version():x}"
    width = 1 if len(digits) == 3 else 2
    return ".".join(str(int(part, 16)) for part in (digits[0], digits[1:-width], digits[-width:]))


def heap_bytes() -> int:
    """Return the bytes that the process has allocated and not freed."""
    return int(_QUANTREE.peer_heap_bytes())


class Quantree:
    """A quantree index, through `make_index` and `Index::nearest`."""

    def __init__(
        self,
        points: Array,
        backend: str = "auto",
        threads: int = 1,
        expected: int = 0,
        leaf_size: int = 0,
    ) -> None:
        self._threads = threads
        self._handle = _QUANTREE.peer_build(
            points.ctypes.data, *points.shape, backend.encode(), leaf_size, expected, threads
        )

    def __del__(self) -> None:
        _QUANTREE.peer_free(self._handle)

    @property
    def name(self) -> str:
        """The backend in use."""
        return str(_QUANTREE.peer_name(self._handle).decode())

    def query(self, queries: Array, k: int) -> Indices:
        found = _QUANTREE.peer_query(
            self._handle, queries.ctypes.data, len(queries), k, self._threads
        )
        return np.ndarray(
            (len(queries), k), np.int32, _memory_at(found, 4 * len(queries) * k, _READ_ONLY)
        )

    def query_singly(self, queries: Array, k: int) -> Indices:
        """As `query`, with one call for each row."""
        indices, distances = np.empty((len(queries), k), np.int32), np.empty((len(queries), k))
        outputs = indices.ctypes.data, distances.ctypes.data
        _QUANTREE.peer_query_singly(self._handle, queries.ctypes.data, len(queries), k, *outputs)
        return indices

    def within(self, queries: Array, radius: float, listing: bool = True) -> Indices:
        """Make sorted lists of the points within a radius, and return their lengths."""
        counts = np.empty(len(queries), np.int64)
        arguments = len(queries), radius, self._threads, listing, counts.ctypes.data
        _QUANTREE.peer_within(self._handle, queries.ctypes.data, *arguments)
        return counts


class Nanoflann:
    """nanoflann, compiled for this dimension and this processor."""

    def __init__(self, points: Array, leaf_size: int = 10) -> None:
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

    query_singly = query

    def within(self, queries: Array, radius: float) -> Indices:
        """Make sorted lists of the points within a radius, and return their lengths."""
        counts = np.empty(len(queries), np.int64)
        arguments = len(queries), radius, counts.ctypes.data
        _NANOFLANN.peer_within(self._handle, queries.ctypes.data, *arguments)
        return counts


class KdTree:
    """SciPy's or pykdtree's tree, which share an interface."""

    def __init__(self, tree: Any) -> None:
        self._tree = tree

    def query(self, queries: Array, k: int) -> Indices:
        return np.reshape(self._tree.query(queries, k=k)[1], (len(queries), k))

    def query_singly(self, queries: Array, k: int) -> Indices:
        """As `query`, with one call from Python for each row."""
        return np.reshape([self._tree.query(row, k=k)[1] for row in queries[:, None]], (-1, k))

    def within(self, queries: Array, radius: float, listing: bool = True) -> Indices:
        """Make lists of the points within a radius, and return their lengths. SciPy only."""
        found = self._tree.query_ball_point(queries, radius, return_length=not listing)
        return np.fromiter(map(len, found), np.int64) if listing else np.asarray(found)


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
