"""k-means as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, rows, vector, whole
from ._grid import Grid, from_core
from ._optimize import KEYWORDS
from ._sources import data_source

try:
    from scipy.spatial.distance import cdist
    from sklearn import base
    from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data
except ImportError as error:
    raise ImportError(
        "quantree.KMeans needs scikit-learn 1.6 or later: pip install scikit-learn"
    ) from error

_PRECISIONS = [np.float64, np.float32]


class KMeans(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.ClusterMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    """k-means by `quantree.optimize`, for dense data.

    Args:
        n_clusters: The number of centres. If the data has fewer distinct rows, some centres are
            repeated, with a warning.
        effort: "quick", "standard" or "record". It replaces `n_init`, `max_iter` and `tol`.
        init: Centres to start from, or None.
        random_state: An integer for the same result each time, a RandomState, or None.
        threads: 0 for all.

    Attributes:
        cluster_centers_: An array of shape (n_clusters, n_features).
        labels_: The nearest centre of each row that was fitted.
        inertia_: The weighted sum of their squared distances.
    """

    __module__ = "quantree"

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        effort: str = "standard",
        init: ArrayLike | None = None,
        random_state: int | np.random.RandomState | None = None,
        threads: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.effort = effort
        self.init = init
        self.random_state = random_state
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the centres. `y` is ignored."""
        data = validate_data(self, X, dtype=_PRECISIONS, order="C")
        size = whole(self.n_clusters, "n_clusters", 1)
        if len(data) < size:
            raise ValueError(f"n_samples={len(data)} should be >= n_clusters={size}")
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        start = self.init.points if isinstance(self.init, Grid) else self.init
        settings = KEYWORDS.settings(
            {
                "size": size,
                "effort": self.effort,
                "start": start,
                "seed": seed,
                "threads": self.threads,
            }
        )
        source = data_source(data, _weights(sample_weight, len(data)))
        found, self.labels_, self.inertia_, remarks = _core.cluster(source, settings)
        points = from_core(found, remarks).points
        self.cluster_centers_: Array = np.resize(points, (size, data.shape[1]))
        self._n_features_out = size
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.int32]:
        """Return the nearest centre of each row."""
        return self._assign(self._checked(X), None)[0]

    def transform(self, X: ArrayLike) -> Array:
        """Return the distance from each row to each centre."""
        return np.asarray(cdist(self._checked(X), self.cluster_centers_))

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return minus the weighted sum of squared distances to the nearest centres."""
        data = self._checked(X)
        return -self._assign(data, _weights(sample_weight, len(data)))[1]

    def _checked(self, X: ArrayLike) -> Any:
        check_is_fitted(self)
        return validate_data(self, X, dtype=_PRECISIONS, order="C", reset=False)

    def _assign(self, data: Array, weights: Array | None) -> tuple[NDArray[np.int32], float]:
        centres = rows(self.cluster_centers_, "cluster_centers_")
        threads = whole(self.threads, "threads", 0, bits=31)
        return _core.label_rows(data_source(data, weights), centres, threads)


def _weights(sample_weight: ArrayLike | None, count: int) -> Array | None:
    if sample_weight is None:
        return None
    one = np.asarray(sample_weight).ndim == 0
    weights = vector(np.full(count, sample_weight) if one else sample_weight, "sample_weight")
    if len(weights) != count:
        raise ValueError(f"the data has {count} rows, but {len(weights)} weights")
    return weights
