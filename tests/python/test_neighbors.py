import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, spatial
from sklearn import neighbors
from sklearn.utils.estimator_checks import check_estimator

import quantree

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize(
    "name", ["NearestNeighbors", "KNeighborsTransformer", "RadiusNeighborsTransformer"]
)
def test_scikit_learns_checks(name):
    results = check_estimator(getattr(quantree, name)(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 30


@pytest.mark.parametrize(
    "metric", ["minkowski", "l1", "chebyshev", "cosine", "haversine", "canberra"]
)
def test_the_answers_are_scikit_learns(metric):
    points, queries = np.random.default_rng(0).uniform(-1, 1, (2, 200, 2))
    theirs = neighbors.NearestNeighbors(metric=metric, radius=0.3).fit(points)
    ours = quantree.NearestNeighbors(metric=metric, radius=0.3).fit(points)
    ours = pickle.loads(pickle.dumps(ours))
    for x in (queries, None):
        assert_allclose(ours.kneighbors(x), theirs.kneighbors(x), atol=1e-12)
        lists = (each.radius_neighbors(x, sort_results=True) for each in (ours, theirs))
        for found, expected in zip(*lists, strict=True):
            assert_allclose(np.concatenate(found), np.concatenate(expected), atol=1e-12)
        for mode in ("distance", "connectivity"):
            found, expected = (each.radius_neighbors_graph(x, mode=mode) for each in (ours, theirs))
            assert type(found) is type(expected)
            assert_allclose(found.toarray(), expected.toarray(), atol=1e-12)


def test_other_inputs_go_to_scikit_learn():
    points = np.array([[1.0, 0], [0, 2], [0, 0]])
    for fitted, asked in [
        (points, points),
        (points[:2], points),
        (points, sparse.csr_array(points)),
    ]:
        found, expected = (
            module.NearestNeighbors(metric="cosine").fit(fitted).kneighbors(asked, 2)[0]
            for module in (quantree, neighbors)
        )
        assert_allclose(found, expected)


def test_copies_and_a_radius_for_each_query():
    model = quantree.NearestNeighbors().fit([[0], [0], [0], [2]])
    assert model.kneighbors(n_neighbors=1, return_distance=False).tolist() == [[1], [0], [0], [0]]
    found = model.radius_neighbors(radius=[0, 0, 2, 1], return_distance=False)
    assert [each.tolist() for each in found] == [[1, 2], [0, 2], [0, 1, 3], []]
    with pytest.raises(ValueError, match="latitude and then longitude, in radians"):
        quantree.NearestNeighbors(metric="haversine").fit([[48.9, 2.4]])


def test_a_dynamic_index_answers_as_a_new_tree_does():
    points, queries = np.random.default_rng(1).normal(size=(2, 900, 3))
    index = quantree.DynamicIndex(3)
    assert index.query(queries[0]) == (np.inf, -1)
    assert_array_equal([*index.add(points[:-1]), *index.add(points[-1])], np.arange(900))
    index.remove(range(0, 900, 4))
    index = pickle.loads(pickle.dumps(index))
    ids = np.flatnonzero(np.arange(900) % 4)
    tree = spatial.KDTree(points[ids])
    assert len(index) == 675
    for k in (1, 3, [2, 5]):
        distances, rows = tree.query(queries, k, distance_upper_bound=0.4)
        found = index.query(queries, k, distance_upper_bound=0.4, workers=-1)
        assert_allclose(found[0], distances)
        assert_array_equal(found[1], np.append(ids, -1)[rows])
    for radius in (0.5, np.linspace(0, 1, 900)):
        lists = [ids[rows].tolist() for rows in tree.query_ball_point(queries, radius)]
        assert index.query_ball_point(queries, radius).tolist() == lists
    assert index.query_ball_point(points[1], 0) == [1]
    for bad, words in [([1, 4], "has been removed"), ([1.5], "whole"), ([True], "whole")]:
        with pytest.raises(ValueError, match=words):
            index.remove(bad)
    assert (len(index), index.add([0, 0, 0])) == (675, 900)
    assert len(pickle.loads(pickle.dumps(quantree.DynamicIndex(2)))) == 0


def test_the_examples_run(tmp_path):
    def run(name, *args):
        command = [sys.executable, EXAMPLES / name, *args, tmp_path / "picture.png"]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    # A robot that stands still sees the same three points each time.
    (tmp_path / "log").write_text("ROBOTLASER1 0 -1 2 1 50 0.1 0 3 1 2 3 0 5 5 0\n" * 4)
    assert "9 of 12 points" in run("sliding_map.py", tmp_path / "log")
    assert float(run("digits_map.py").split()[-1]) > 0.95
