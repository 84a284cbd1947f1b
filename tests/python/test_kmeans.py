import pickle
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn import cluster
from sklearn.utils.estimator_checks import check_estimator

import quantree


@pytest.mark.parametrize("kind", [quantree.KMeans, quantree.MiniBatchKMeans])
def test_scikit_learns_checks(kind):
    reason = "a weight of 2 and a repeated row give one objective, but other random draws"
    results = check_estimator(
        kind(),
        expected_failed_checks={
            f"check_sample_weight_equivalence_on_{form}_data": reason
            for form in ("dense", "sparse")
        },
    )
    assert sum(result["status"] == "passed" for result in results) > 40


def test_a_weighted_fit_by_hand():
    X, weights = np.array([[0], [4], [100], [102]]), [3, 1, 1, 1]
    model = quantree.KMeans(2, random_state=0).fit(X, sample_weight=weights)
    assert_array_equal(model.cluster_centers_[model.labels_].ravel(), [1, 1, 101, 101])
    assert model.inertia_ == 14 == -model.score(X, sample_weight=weights)
    assert model.predict([[60]])[0] == model.labels_[3]
    assert_allclose(np.sort(model.transform([[0]])), [[1, 101]])


def test_float32_is_not_copied_and_gives_the_result_of_float64():
    X = np.random.default_rng(0).normal(size=(40_000, 32)).astype(np.float32)
    model = quantree.KMeans(5, effort="quick", random_state=0)
    expected = model.fit(X.astype(np.float64)).cluster_centers_
    tracemalloc.start()
    model.fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 2
    assert model.cluster_centers_.dtype == model.transform(X[:1]).dtype == np.float32
    assert_array_equal(model.cluster_centers_, expected.astype(np.float32))
    assert_array_equal(model.labels_, model.predict(X))


BLOBS = np.random.default_rng(1).normal(size=(600, 40)) + np.arange(600)[:, None] % 5 * 0.3


@pytest.mark.parametrize("name", ["KMeans", "MiniBatchKMeans"])
def test_it_has_the_parameters_and_defaults_of_scikit_learn(name):
    ours, theirs = getattr(quantree, name)(), getattr(cluster, name)()
    assert theirs.get_params().items() <= ours.get_params().items()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("max_iter", [1, 3, 19, 300])
def test_iterations_from_given_centres_are_those_of_scikit_learn(max_iter, form):
    ours, theirs = (
        kind(5, init=BLOBS[:5], max_iter=max_iter).fit(form(BLOBS))
        for kind in (quantree.KMeans, cluster.KMeans)
    )
    assert_allclose(ours.cluster_centers_, theirs.cluster_centers_, atol=1e-12)
    assert_allclose(ours.transform(BLOBS), theirs.transform(BLOBS))
    assert_array_equal(ours.labels_, theirs.labels_)
    assert ours.n_iter_ == theirs.n_iter_


@pytest.mark.parametrize("init", ["k-means++", "random", lambda X, k, random_state: X[:k].copy()])
def test_every_init_does_as_well_as_scikit_learn(init):
    ours, theirs = (
        kind(5, init=init, n_init=10, tol=0, algorithm="elkan", random_state=0).fit(BLOBS)
        for kind in (quantree.KMeans, cluster.KMeans)
    )
    assert ours.inertia_ <= theirs.inertia_ * 1.001
    means = [BLOBS[ours.labels_ == i].mean(axis=0) for i in range(5)]
    assert_allclose(ours.cluster_centers_, means, atol=1e-12)


def test_masked_values_are_refused():
    with pytest.raises(ValueError, match="masked"):
        quantree.KMeans(3).fit(np.ma.masked_less(BLOBS, 0))


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("count", "dim", "size"), [(1, 5, 3), (50, 2, 9), (9000, 3, 70), (9000, 37, 5), (5000, 70, 60)]
)
def test_predict_transform_and_score_are_those_of_a_plain_loop(count, dim, size, precision):
    rng = np.random.default_rng(count + dim)
    for offset, scale in (0, 1), (4096, 1), (0, 2.0**-70), (0, 2.0**60):
        rows, centres = (
            (scale * (rng.integers(3, size=(n, dim)) + offset)).astype(precision)  # With ties.
            for n in (count, size)
        )
        model = quantree.KMeans(size).fit(rng.random((size, dim)))
        model.cluster_centers_ = centres
        squared = cdist(rows, centres, "sqeuclidean")
        assert_array_equal(model.predict(rows), squared.argmin(axis=1))
        assert_allclose(model.transform(rows), np.sqrt(squared), rtol=1e-4)
        assert_allclose(-model.score(rows), squared.min(axis=1).sum())
    rows[-1, -1] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        model.predict(rows)


@pytest.mark.filterwarnings("ignore:Number of distinct clusters")
@pytest.mark.parametrize("seed", range(40))
def test_awkward_tables_get_consistent_results(seed):
    rng = np.random.default_rng(seed)
    count, dim = rng.choice([2, 9, 80, 600]), rng.choice([1, 2, 12, 700])
    rows = np.round(rng.standard_cauchy((count, dim)) * (rng.random((count, dim)) < 0.3))
    rows = rows[rng.integers(count, size=count)] * 10.0 ** rng.integers(-40, 40)
    rows[0] *= 1e9
    weights = rng.integers(3, size=count) + (np.arange(count) == 1)
    size = rng.integers(1, min(count, 40) + 1)
    table = sparse.csr_array(rows) if seed % 2 else rows
    model = quantree.KMeans(size, random_state=0).fit(table, sample_weight=weights)
    squared = cdist(rows, model.cluster_centers_, "sqeuclidean")
    assert_allclose(squared[np.arange(count), model.labels_], squared.min(axis=1), rtol=1e-9)
    assert_allclose(model.inertia_, weights @ squared.min(axis=1), rtol=1e-9)
    peer = cluster.KMeans(size, random_state=0).fit(rows, sample_weight=weights).cluster_centers_
    rounding = 1e-28 * (rows**2).sum()
    assert model.inertia_ <= 1.05 * weights @ cdist(rows, peer, "sqeuclidean").min(1) + rounding


def test_a_model_of_the_first_release_fits_again():
    stored = Path(__file__).parents[1] / "compatibility" / "v0.1" / "kmeans.pickle"
    model = pickle.loads(stored.read_bytes()).set_params(n_clusters=1)
    assert model.fit([[0], [4]]).inertia_ == 8 and "KMeans" in repr(model)


def test_too_few_distinct_rows():
    with pytest.warns(UserWarning, match="distinct"):
        model = quantree.KMeans(3).fit([[0], [0], [1]])
    assert model.cluster_centers_.shape == (3, 1) and model.inertia_ == 0


def test_one_thread_starts_no_other():
    code = """
import os, numpy, quantree
data = numpy.random.default_rng(0).normal(size=(100_000, 2))
model = quantree.KMeans(1, threads=1).fit(data[:9])
model.cluster_centers_ = data[:20_000]
before = len(os.listdir("/proc/self/task"))
model.predict(data)
print(len(os.listdir("/proc/self/task")) - before)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"


def test_scikit_learn_is_optional():
    code = "import sys; sys.modules['sklearn'] = None; import quantree; quantree.KMeans"
    ending = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install scikit-learn" in ending.stderr.splitlines()[-1]


def test_weights_may_be_given_by_position():
    data, weights = [[0], [4], [100]], [3, 1, 1]
    for method in "fit", "fit_predict", "fit_transform":
        model = quantree.KMeans(2)
        getattr(model, method)(data, None, weights)
        assert sorted(model.cluster_centers_.ravel()) == [1, 100]
    assert model.score(data, None, weights) == -12


@pytest.mark.parametrize("weighted", [False, True])
def test_a_random_start_is_that_of_scikit_learn(weighted):
    rng = np.random.default_rng(0)
    data = rng.normal(size=(200, 2))
    weights = rng.random(200) ** 4 if weighted else None
    options = {"init": "random", "n_init": 1, "max_iter": 1, "random_state": 3}
    ours, theirs = (
        kind(5, **options).fit(data, sample_weight=weights).cluster_centers_
        for kind in (quantree.KMeans, cluster.KMeans)
    )
    assert np.allclose(ours, theirs)
