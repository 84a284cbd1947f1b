"""What KMeans and MiniBatchKMeans share: their checks of input, and all that follows a fit."""

import numbers
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, refuse_masked, refuse_times, rows, vector, whole
from ._grid import Grid
from ._sources import data_source

try:
    from scipy import sparse
    from sklearn import base
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.utils import assert_all_finite
    from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data
except ImportError as error:
    raise ImportError(
        "quantree's estimators need scikit-learn 1.6 or later: pip install scikit-learn"
    ) from error

Init: TypeAlias = str | Grid | ArrayLike | Callable[..., ArrayLike] | None

# In the order of the library's Effort.
EFFORTS = ("quick", "standard", "record", "auto")
NO_START = np.empty((0, 0))
_PRECISIONS = (np.dtype(np.float64), np.dtype(np.float32))
# Programs filter and match scikit-learn's messages, so ours open with its words.
_ONE_START = "Explicit initial center position passed: performing only one init"
_FEW_CLUSTERS = (
    "Number of distinct clusters ({0}) found smaller than n_clusters ({1}). Possibly due to "
    "duplicate points in X. Here the data has {0} distinct rows, fewer than {1} clusters"
)
_WRONG_START = (
    "The shape of the initial centers {0} does not match the number of {1}: "
    "init has the shape {0}, not {2}"
)
_per_thread = threading.local()


class Table(NamedTuple):
    """Checked rows, as an array or a CSR matrix, and as the library's source."""

    rows: Any
    weights: Array | None
    source: _core.Data


class Fit(NamedTuple):
    """The library's Clustering."""

    centres: Array
    labels: NDArray[np.int32]
    inertia: float
    iterations: int
    warnings: list[str]


class Clusterer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.ClusterMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    """An estimator whose model is a set of centres."""

    n_clusters: int
    init: Init
    n_init: int | str
    tol: float
    random_state: int | np.random.RandomState | None
    metric: str
    threads: int
    cluster_centers_: Array
    labels_: NDArray[np.int32]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def fit_predict(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> NDArray[np.int32]:
        """Find the centres, and return the cluster of each row."""
        labels: NDArray[np.int32] = self.fit(X, y, sample_weight).labels_
        return labels

    def fit_transform(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Any:
        """Find the centres, and return the distance from each row to each of them."""
        return self.fit(X, y, sample_weight).transform(X)

    def predict(self, X: ArrayLike) -> NDArray[np.int32]:
        """Return the nearest centre of each row."""
        data = self._rows(X)
        if _is_plain_array(data) and not self._is_spherical():
            labels = _core.label_by_few_centres(data, self._centres(), self._threads())
            if labels is not None:
                return labels
        return self._label(self._with_source(data, None).source)[0]

    def transform(self, X: ArrayLike) -> Any:
        """Return the distance from each row to each centre, which for cosine is 1 - cos."""
        table, centres = self._table(X), self._centres()
        centres = centres.astype(np.promote_types(table.rows.dtype, centres.dtype), copy=False)
        return _core.centre_distances(table.source, centres, self._is_spherical(), self._threads())

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return minus the inertia of these rows, each with its nearest centre."""
        return -self._label(self._table(X, sample_weight).source)[1]

    def _label(self, source: _core.Data) -> tuple[NDArray[np.int32], float]:
        return _core.label_rows(source, self._centres(), self._is_spherical(), self._threads())

    def _centres(self) -> Array:
        centres = self.cluster_centers_
        return centres if _is_plain_array(centres) else rows(centres, "cluster_centers_")

    def _is_spherical(self) -> bool:
        if self.metric not in ("euclidean", "cosine"):
            raise ValueError(f'metric must be "euclidean" or "cosine", not {self.metric!r}')
        return self.metric == "cosine"

    def _threads(self) -> int:
        return whole(self.threads, "threads", 0, bits=31)

    def _table(self, X: Any, sample_weight: ArrayLike | None = None, reset: bool = False) -> Table:
        data = self._rows(X, reset)
        return self._with_source(data, _weights(sample_weight, data.shape[0]))

    def _rows(self, X: Any, reset: bool = False) -> Any:
        """Check all but the values. Plain rows are spared scikit-learn's slow checks."""
        known = vars(self)
        if not reset and "_n_features_out" not in known:
            check_is_fitted(self)
        if (
            (_is_plain_array(X) or _is_plain_matrix(X))
            and "feature_names_in_" not in known
            and (reset or X.shape[1] == known.get("n_features_in_"))
        ):
            self.n_features_in_ = X.shape[1]
            return X
        refuse_masked(X, "X")
        refuse_times(X, "X")
        return self._validate(X, reset)

    def _with_source(self, data: Any, weights: Array | None) -> Table:
        try:
            return Table(data, weights, data_source(data, weights, self._threads()))
        except ValueError:
            # For NaN, programs expect scikit-learn's message.
            assert_all_finite(data, estimator_name=type(self).__name__, input_name="X")
            raise

    def _validate(self, X: ArrayLike, reset: bool) -> Any:
        return validate_data(
            self,
            X,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            order="C",
            ensure_all_finite=False,
            reset=reset,
        )

    def _check_parameters(self, table: Table) -> int:
        """Check what both estimators take, and return the number of clusters."""
        size = whole(self.n_clusters, "n_clusters", 1)
        if table.rows.shape[0] < size:
            raise ValueError(f"n_samples={table.rows.shape[0]} should be >= n_clusters={size}")
        if not (isinstance(self.tol, numbers.Real) and self.tol >= 0):
            raise ValueError(f"tol must be a number from 0 up, not {self.tol!r}")
        if isinstance(self.init, str) and self.init not in ("k-means++", "random"):
            raise ValueError(f'init must be "k-means++", "random" or centres, not {self.init!r}')
        return size

    def _has_named_init(self) -> bool:
        return self.init is None or isinstance(self.init, str)

    def _count_starts(self, default: int) -> int:
        """Resolve n_init. `default` is for an `init` that is not k-means++."""
        named = self._has_named_init()
        if self.n_init == "auto":
            return default if callable(self.init) or (named and self.init == "random") else 1
        starts = whole(self.n_init, 'n_init, unless it is "auto",', 1)
        if starts > 1 and not named and not callable(self.init):
            warnings.warn(f"{_ONE_START}, so n_init={starts} is ignored", RuntimeWarning, 3)
            return 1
        return starts

    def _random(self) -> Any:
        """Return a RandomState. Seeding one that exists is many times quicker than making one."""
        if type(self.random_state) is not int or callable(self.init):
            return check_random_state(self.random_state)
        if not hasattr(_per_thread, "random"):
            _per_thread.random = np.random.RandomState()
        _per_thread.random.seed(self.random_state)
        return _per_thread.random

    def _given_start(self, table: Table, random: Any, may_lack: bool = False) -> Array:
        """Return the centres of an `init` that is an array, a grid or a function."""
        init: Any = self.init
        shape = (int(self.n_clusters), table.rows.shape[1])
        if callable(init):
            init = init(table.rows, shape[0], random_state=random)
        start = rows(init.points if isinstance(init, Grid) else dense(init), "init")
        if len(start) > shape[0] or (len(start) < shape[0] and not may_lack):
            raise ValueError(_WRONG_START.format(start.shape, "clusters", shape))
        if start.shape[1] != shape[1]:
            raise ValueError(_WRONG_START.format(start.shape, "features of the data", shape))
        return start

    def _set_centres(self, centres: Array, precision: np.dtype[Any]) -> None:
        size = self._n_features_out
        if len(centres) < size:
            centres = np.resize(centres, (size, centres.shape[1]))
        self.cluster_centers_ = centres.astype(precision, copy=False)

    def _keep(self, fit: Fit, table: Table, size: int) -> None:
        distinct = np.count_nonzero(np.bincount(fit.labels))
        if distinct < size and (len(fit.centres) < size or fit.inertia == 0):
            message = _FEW_CLUSTERS.format(distinct, size)
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        for message in fit.warnings:
            warnings.warn(message, stacklevel=3)
        self._n_features_out = size
        self._set_centres(fit.centres, table.rows.dtype)
        self.labels_, self.inertia_, self.n_iter_ = fit.labels, fit.inertia, fit.iterations


def dense(values: Any) -> Any:
    """Return a sparse matrix as an array, and anything else as it is."""
    return values.toarray() if sparse.issparse(values) else values


def draw_seed(random: Any) -> int:
    """Return a seed for the library."""
    return int(random.randint(2**31 - 1))


def _is_plain_array(values: Any) -> bool:
    return (
        type(values) is np.ndarray
        and values.ndim == 2
        and values.size > 0
        and values.dtype in _PRECISIONS
        and values.flags.c_contiguous
        and values.flags.aligned
    )


def _is_plain_matrix(values: Any) -> bool:
    return (
        type(values) in (sparse.csr_matrix, sparse.csr_array)
        and values.ndim == 2
        and min(values.shape) > 0
        and values.dtype in _PRECISIONS
    )


def _weights(sample_weight: ArrayLike | None, count: int) -> Array | None:
    if sample_weight is None:
        return None
    one = np.asarray(sample_weight).ndim == 0
    weights = vector(np.full(count, sample_weight) if one else sample_weight, "sample_weight")
    if len(weights) != count:
        raise ValueError(f"the data has {count} rows, but {len(weights)} weights")
    return weights
