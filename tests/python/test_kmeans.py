import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.utils.estimator_checks import check_estimator

import quantree


def test_scikit_learns_checks():
    reason = "a weight of 2 and a repeated row give one objective, but other random draws"
    results = check_estimator(
        quantree.KMeans(),
        expected_failed_checks={"check_sample_weight_equivalence_on_dense_data": reason},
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
    assert_array_equal(model.cluster_centers_, expected)
    assert_array_equal(model.labels_, model.predict(X))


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
