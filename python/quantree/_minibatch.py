"""k-means on a stream of batches, as a scikit-learn estimator."""

from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, whole
from ._clusterer import EFFORTS, NO_START, Clusterer, Fit, Init, Table, draw_seed
from ._sources import data_source

_STREAM_FORMAT = 1
_RESULTS = ("cluster_centers_", "labels_", "inertia_")


class _Stream(NamedTuple):
    """The library's stream, with what it was made from, so that it can be pickled."""

    core: _core.KMeansStream
    options: tuple[int, int, int, int, bool, int, int]
    start: Array
    dim: int

    @classmethod
    def begin(
        cls, options: tuple[int, int, int, int, bool, int, int], start: Array, dim: int
    ) -> Self:
        return cls(_core.KMeansStream(_core.KMeansOptions(*options), start), options, start, dim)

    def saved(self) -> tuple[Any, ...]:
        return _STREAM_FORMAT, self.options, self.start, self.dim, self.core.state()

    @classmethod
    def restored(cls, saved: tuple[Any, ...]) -> Self:
        if saved[0] != _STREAM_FORMAT:
            raise ValueError("this MiniBatchKMeans was pickled by a later release of quantree")
        _, options, start, dim, ((starts, columns, values, weights, narrow), count, guide) = saved
        values = values.astype(np.float32 if narrow else np.float64)
        if len(starts) > 0:
            coreset = _core.copy_sparse(starts, columns, values, dim, weights)
        else:
            coreset = _core.view_data(values.reshape(-1, dim), weights)
        stream = cls.begin(options, start, dim)
        stream.core.restore(coreset, count, guide)
        return stream


class MiniBatchKMeans(Clusterer):
    """k-means for rows that come in batches, with the arguments of scikit-learn's class.

    `partial_fit` keeps a weighted sample of all the rows so far, of at most 320 rows for each
    centre or 16,384 in all. The centres are fitted to it when they are next read, so the batches
    may come in any order. `fit` has the whole table, and does what `KMeans` does.

    Args:
        n_clusters, random_state, metric, threads: As for KMeans.
        init: For `fit`, as for KMeans. For `partial_fit`, centres only set the order of the result.
        n_init, max_iter: For `fit` from given centres, as for KMeans.
        compute_labels: Whether `partial_fit` gives `labels_` and `inertia_`, for its last batch.
        batch_size, tol, max_no_improvement, init_size, reassignment_ratio: These tune the small
            steps of scikit-learn's method, and have no effect here.
        verbose: Whether to print the inertia after `fit`.

    Attributes:
        cluster_centers_, labels_, inertia_, n_iter_: As for KMeans.
        n_steps_: The number of batches, where a `fit` counts as one.
    """

    __module__ = "quantree"

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        init: Init = "k-means++",
        max_iter: int = 100,
        batch_size: int = 1024,
        verbose: int = 0,
        compute_labels: bool = True,
        random_state: int | np.random.RandomState | None = None,
        tol: float = 0.0,
        max_no_improvement: int | None = 10,
        init_size: int | None = None,
        n_init: int | str = "auto",
        reassignment_ratio: float = 0.01,
        metric: str = "euclidean",
        threads: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.init = init
        self.max_iter = max_iter
        self.batch_size = batch_size
        self.verbose = verbose
        self.compute_labels = compute_labels
        self.random_state = random_state
        self.tol = tol
        self.max_no_improvement = max_no_improvement
        self.init_size = init_size
        self.n_init = n_init
        self.reassignment_ratio = reassignment_ratio
        self.metric = metric
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the centres of a whole table, and forget any earlier batch. `y` is ignored."""
        table = self._table(X, sample_weight, reset=True)
        size = self._check_parameters(table)
        self._n_init = self._count_starts(3)
        random = self._random()
        runs = self._n_init if callable(self.init) else -(-self._n_init // 3)
        best = min((self._run(table, random) for _ in range(runs)), key=lambda fit: fit.inertia)
        if self.verbose:
            print(f"The fit has reached an inertia of {best.inertia:.6g}")
        self._keep(best, table, size)
        for name in ("_stream", "_batch"):
            self.__dict__.pop(name, None)
        self._counts = np.bincount(best.labels, table.weights, size).astype(float)
        self.n_steps_ = 1
        return self

    def partial_fit(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Take in a batch of rows. The first needs at least `n_clusters`. `y` is ignored."""
        is_first = "n_steps_" not in vars(self)
        table = self._table(X, sample_weight, reset=is_first)
        if is_first:
            self._n_features_out = self._check_parameters(table)
        stream = vars(self).get("_stream") or self._begin_stream(table, is_first)
        stream.core.add(table.source)
        self._stream: _Stream = stream
        # The caller may fill the same array with the next batch before the labels are read.
        self._batch = None
        if self.compute_labels:
            self._batch = table.rows.copy(), None if table.weights is None else table.weights.copy()
        self.n_steps_ = 1 if is_first else self.n_steps_ + 1
        for name in _RESULTS:
            self.__dict__.pop(name, None)
        return self

    def _check_parameters(self, table: Table) -> int:
        whole(self.max_iter, "max_iter", 1)
        whole(self.batch_size, "batch_size", 1)
        return super()._check_parameters(table)

    def _options(self, random: Any) -> tuple[int, int, int, int, bool, int, int]:
        size, effort = int(self.n_clusters), EFFORTS.index("auto")
        return size, effort, draw_seed(random), self._threads(), self._is_spherical(), 0, 0

    def _run(self, table: Table, random: Any) -> Fit:
        start = NO_START if self._has_named_init() else self._given_start(table, random)
        options = _core.KMeansOptions(*self._options(random))
        if len(start) == 0:
            return Fit(*_core.kmeans(table.source, options, start, None))
        return Fit(
            *_core.plain_kmeans(table.source, options, start, int(self.max_iter), 1e-4, None)
        )

    def _begin_stream(self, table: Table, is_first: bool) -> _Stream:
        """Make the stream. After `fit`, each centre stands in it for the rows of its cluster."""
        random, dim = self._random(), table.rows.shape[1]
        if is_first:
            self._precision = table.rows.dtype
            start = NO_START if self._has_named_init() else self._given_start(table, random)
            return _Stream.begin(self._options(random), start, dim)
        centres = self._centres()
        self._precision = centres.dtype
        stream = _Stream.begin(self._options(random), centres.astype(float), dim)
        is_dense = isinstance(table.rows, np.ndarray)
        stream.core.add(
            data_source(centres if is_dense else type(table.rows)(centres), self._counts)
        )
        return stream

    def _find_result(self, name: str) -> Any:
        if name == "cluster_centers_":
            self._set_centres(self._stream.core.centres(), self._precision)
        elif self._batch is None:
            raise AttributeError(f"{name} needs compute_labels=True")
        else:
            self.labels_, self.inertia_ = self._label(data_source(*self._batch))
        return vars(self)[name]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Compute a result of `partial_fit` when it is first read."""
            if name in _RESULTS and "_stream" in vars(self):
                return self._find_result(name)
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        if "_stream" not in vars(self):
            return dict(super().__getstate__())
        centres = self.cluster_centers_  # A later release must predict with the same ones.
        saved = {"cluster_centers_": centres, "_stream": self._stream.saved()}
        return dict(super().__getstate__()) | saved

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_stream" in state:
            state = state | {"_stream": _Stream.restored(state["_stream"])}
        super().__setstate__(state)
