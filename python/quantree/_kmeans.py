"""k-means as a scikit-learn estimator."""

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, whole
from ._clusterer import EFFORTS, NO_START, Clusterer, Fit, Init, Table, dense, draw_seed

_MIN_ITERATIONS_TO_OPTIMIZE = 20
_USUAL_TOLERANCE = 1e-4
# From this many rows times clusters, k-means++ alone takes longer than a whole fit of ours.
_COSTLY_SEEDING = 500_000


class KMeans(Clusterer):
    """k-means with the arguments of sklearn.cluster.KMeans.

    The optimiser splits, merges and moves clusters. So it usually finds a lower inertia than
    scikit-learn, and other centres. Sparse data stays sparse. Data of float32 gives centres of
    float32.

    Args:
        n_clusters: The number of centres. If the data has fewer distinct rows, some centres are
            repeated, with a warning.
        init: "k-means++", "random" and None let the optimiser choose its start. An array, or the
            result of `init(X, n_clusters, random_state)`, gets scikit-learn's plain iterations. At
            another effort than "auto", the optimiser starts from it instead, or from random rows,
            and keeps their order. If the centres are too few, it adds more.
        n_init: The number of starts, of which the best is kept. One run of the optimiser stands
            for 3, or for 10 at another effort than "auto".
        max_iter: The most plain iterations. Under 20, the fit is just those, from `init`, as in
            scikit-learn; but at the effort "auto" a large table gets the optimiser in place of
            k-means++, as that is quicker.
        tol: Plain iterations end once the squared moves of the centres add up to at most this share
            of the mean variance. Under 1e-4, such iterations also follow the optimiser.
        verbose: Whether to print each step.
        random_state: An integer for the same result each time, a RandomState, or None.
        copy_x: Has no effect, as the data is never changed.
        algorithm: "lloyd" or "elkan". It has no effect, as the search chooses its own way.
        effort: "auto" for the best result in well under scikit-learn's time, or one of the efforts
            of `quantree.optimize`: "quick", "standard" or "record".
        threads: 0 for all.
        metric: "euclidean" or "cosine". With "cosine", rows count by their direction, the centres
            have length 1, and the inertia is the sum of 1 - cos. A row of zeros counts for nothing,
            and gets the label 0.
        size_min, size_max: The fewest and the most rows in a cluster, or None. `labels_` obeys
            them, but `predict` gives the nearest centre.

    Attributes:
        cluster_centers_: An array of shape (n_clusters, n_features).
        labels_: The cluster of each row that was fitted.
        inertia_: The weighted sum of their squared distances.
        n_iter_: The plain iterations that were made, where the optimiser counts as one.
        n_features_in_, feature_names_in_: As in scikit-learn.
    """

    __module__ = "quantree"

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        init: Init = "k-means++",
        n_init: int | str = "auto",
        max_iter: int = 300,
        tol: float = _USUAL_TOLERANCE,
        verbose: int = 0,
        random_state: int | np.random.RandomState | None = None,
        copy_x: bool = True,
        algorithm: str = "lloyd",
        effort: str = "auto",
        threads: int = 0,
        metric: str = "euclidean",
        size_min: int | None = None,
        size_max: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.verbose = verbose
        self.random_state = random_state
        self.copy_x = copy_x
        self.algorithm = algorithm
        self.effort = effort
        self.threads = threads
        self.metric = metric
        self.size_min = size_min
        self.size_max = size_max

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The pickles of earlier releases have fewer parameters.
        super().__setstate__(vars(KMeans(effort="standard")) | state)

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the centres. `y` is ignored."""
        table = self._table(X, sample_weight, reset=True)
        size = self._check_parameters(table)
        if self.algorithm not in ("lloyd", "elkan"):
            raise ValueError(f'algorithm must be "lloyd" or "elkan", not {self.algorithm!r}')
        if self.effort not in EFFORTS:
            raise ValueError(
                f'effort must be "auto", "quick", "standard" or "record", not {self.effort!r}'
            )
        plain = self._is_plain(table)
        self._n_init = self._count_starts(10)
        runs = math.ceil(self._n_init / (1 if plain else 3 if self.effort == "auto" else 10))
        random = self._random()
        fits = (self._run(table, random, plain) for _ in range(runs))
        self._keep(min(fits, key=lambda fit: fit.inertia), table, size)
        return self

    def _is_plain(self, table: Table) -> bool:
        """Return whether the fit is to be plain iterations, without the optimiser."""
        is_brief = whole(self.max_iter, "max_iter", 1) < _MIN_ITERATIONS_TO_OPTIMIZE
        if self.effort != "auto":
            return is_brief
        if not self._has_named_init():
            return True
        is_large = table.rows.shape[0] * int(self.n_clusters) >= _COSTLY_SEEDING
        return is_brief and (self.init == "random" or not is_large)

    def _run(self, table: Table, random: Any, plain: bool) -> Fit:
        start = self._start(table, random, plain)
        if plain and len(start) == self.n_clusters:
            return self._iterate(table, start, 0)
        report = _print_progress if self.verbose else None
        found = Fit(*_core.kmeans(table.source, self._options(draw_seed(random)), start, report))
        if self.verbose:
            print(f"The optimiser has reached an inertia of {found.inertia:.6g}")
        if self.tol >= _USUAL_TOLERANCE or self.max_iter == 1:
            return found
        return self._iterate(table, found.centres, 1)

    def _options(self, seed: int) -> _core.KMeansOptions:
        return _core.KMeansOptions(
            int(self.n_clusters),
            EFFORTS.index(self.effort),
            seed,
            self._threads(),
            self._is_spherical(),
            0 if self.size_min is None else whole(self.size_min, "size_min", 0),
            0 if self.size_max is None else whole(self.size_max, "size_max", 1),
        )

    def _start(self, table: Table, random: Any, plain: bool) -> Array:
        if not self._has_named_init():
            return self._given_start(table, random, may_lack=True)
        data, weights, size = table.rows, table.weights, int(self.n_clusters)
        # The optimiser of sparse rows takes no start.
        takes_rows = self.effort != "auto" and isinstance(data, np.ndarray)
        if self.init == "random" and (plain or takes_rows):
            return np.asarray(
                dense(data[_random_rows(data.shape[0], size, weights, random)]), float
            )
        if not plain:
            return NO_START
        from sklearn.cluster import kmeans_plusplus  # Few fits need this slow import.

        start = kmeans_plusplus(data, size, sample_weight=weights, random_state=random)[0]
        return np.asarray(start, float)

    def _iterate(self, table: Table, start: Array, done: int) -> Fit:
        report = _print_iteration if self.verbose else None
        most, tolerance = int(self.max_iter) - done, float(self.tol)
        if self.verbose:
            print("Initialization complete")
        fit = Fit(
            *_core.plain_kmeans(table.source, self._options(0), start, most, tolerance, report)
        )
        if self.verbose and fit.iterations < most:
            cause = "center shift is within tolerance" if tolerance else "strict convergence"
            print(f"Converged at iteration {fit.iterations - 1}: {cause}")
        return fit._replace(iterations=done + fit.iterations)


def _print_progress(fraction: float, distortion: float) -> None:
    print(f"{fraction:4.0%} done, mean squared error {distortion:.6g}")


def _print_iteration(number: int, inertia: float) -> None:
    print(f"Iteration {number}, inertia {inertia:.6g}")


def _random_rows(count: int, size: int, weights: Array | None, random: Any) -> NDArray[np.intp]:
    """Draw distinct rows by weight, with the same random numbers as scikit-learn."""
    chances = np.ones(count) if weights is None else weights
    size = min(size, int(np.count_nonzero(chances)))
    return np.asarray(random.choice(count, size, replace=False, p=chances / chances.sum()))
