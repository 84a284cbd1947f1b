import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import spatial

import quantree

RANDOM = np.random.default_rng(0)
POINTS, OTHERS = RANDOM.random((700, 3)), RANDOM.random((600, 3))
QUERIES = 3 * RANDOM.random((4, 5, 3)) - 1
METHODS = ["query", "query_ball_point", "query_ball_tree", "query_pairs", "count_neighbors"]


@pytest.fixture(params=[None, 1, [1, 0, 1.5]])
def trees(request):
    kinds = quantree.KDTree, spatial.KDTree
    return [[kind(data, boxsize=request.param) for data in (POINTS, OTHERS)] for kind in kinds]


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(ours, tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
    elif isinstance(ours, np.ndarray | float) and np.asarray(ours).dtype != object:
        assert np.shape(ours) == np.shape(theirs) and np.result_type(ours) == np.result_type(theirs)
        assert_allclose(ours, theirs, rtol=1e-12)
    else:
        assert np.array_equal(ours, theirs) if isinstance(ours, np.ndarray) else ours == theirs


@pytest.mark.parametrize("name", ["__init__", *METHODS, "sparse_distance_matrix"])
def test_the_arguments_are_scipys(name):
    ours, theirs = (
        [(x.name, x.default) for x in inspect.signature(getattr(kind, name)).parameters.values()]
        for kind in (quantree.KDTree, spatial.KDTree)
    )
    assert ours[: len(theirs)] == theirs


@pytest.mark.parametrize("p", [1, 2, 3.5, np.inf])
def test_the_results_are_scipys(trees, p):
    radii, weights = np.linspace(0, 0.4, 5), (POINTS[:, 0], OTHERS[:, 1])
    for search in (
        lambda a, b: a.query(QUERIES[0, 0], p=p),
        lambda a, b: a.query(OTHERS, 3, p=p, workers=-1),
        lambda a, b: a.query(OTHERS[:9], [1], p=p),
        lambda a, b: a.query(OTHERS[:9], [5, 2, 900], 0, p, 0.15),
        lambda a, b: a.query_ball_point([0.5, 0, 0.5], 0.2, p, return_sorted=True),
        lambda a, b: a.query_ball_point(QUERIES, radii, p),
        lambda a, b: a.query_ball_point(QUERIES, 0.5, p, return_length=True),
        lambda a, b: a.query_ball_point(OTHERS[0], 0.5, p, return_length=True),
        lambda a, b: a.query_ball_tree(b, 0.1, p),
        lambda a, b: a.query_pairs(0.1, p),
        lambda a, b: np.unique(a.query_pairs(0.1, p, output_type="ndarray"), axis=0),
        lambda a, b: a.count_neighbors(b, 0.2, p),
        lambda a, b: a.count_neighbors(b, [0.3, 0.1, 0.3], p),
        lambda a, b: a.count_neighbors(b, radii, p, weights, cumulative=False),
        lambda a, b: a.count_neighbors(a, 0.2, p, weights[0]),
        lambda a, b: a.sparse_distance_matrix(b, 0.05, p).toarray(),
        lambda a, b: a.sparse_distance_matrix(b, 0.05, p, "dict").keys(),
        lambda a, b: np.sort(a.sparse_distance_matrix(b, 0.05, p, "ndarray"))["v"],
    ):
        assert_same(*(search(*pair) for pair in trees))


def test_attributes_pickles_and_a_tree_of_scipy_as_the_other(trees):
    (ours, _), (theirs, other) = trees
    copy = pickle.loads(pickle.dumps(ours))
    for name in "data", "n", "m", "leafsize", "mins", "maxes", "boxsize", "size", "indices":
        assert_array_equal(getattr(copy, name), getattr(theirs, name))
    assert copy.count_neighbors(other, 0.1) == theirs.count_neighbors(other, 0.1)


def test_eps_keeps_a_point_that_rounding_puts_past_the_radius():
    tree = quantree.KDTree([[0], [0.1 + 0.2]])
    assert (tree.query_pairs(0.3), tree.query_pairs(0.3, eps=0.1)) == (set(), {(0, 1)})


def test_the_bound_is_strict_and_a_tree_may_be_empty():
    assert quantree.KDTree([[0], [3]]).query([1], distance_upper_bound=1) == (np.inf, 2)
    empty = quantree.KDTree(np.empty((0, 2)))
    assert empty.query([0, 0]) == (np.inf, 0) and empty.query_pairs(1) == set()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda tree: quantree.KDTree([1, 2]), "shape"),
        (lambda tree: quantree.KDTree(POINTS, boxsize=0.5), "outside the periodic box"),
        (lambda tree: quantree.KDTree(np.ma.masked_less(POINTS, 0.1)), "masked"),
        (lambda tree: tree.query([0, 0]), "length 3"),
        (lambda tree: tree.query(POINTS, 0), "k must be"),
        (lambda tree: tree.query(POINTS, p=0.5), "p must be"),
        (lambda tree: tree.query_ball_point(POINTS, np.nan), "radius"),
        (lambda tree: tree.count_neighbors(tree, 1, weights=[1]), "700 points, but 1 weights"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(quantree.KDTree(POINTS))


@pytest.mark.parametrize("p", [1, 2, 3, 4, np.inf])
@pytest.mark.parametrize("radius", [-1e-15, -0.1])
def test_a_negative_radius_gives_what_scipy_does(p, radius):
    def answers(tree):
        radii = np.where(np.arange(9) % 2, radius, 0.1)
        return (
            [sorted(found) for found in tree.query_ball_point(POINTS[:9], radii, p)],
            tree.query_ball_point(POINTS[:9], radius, p, return_length=True).tolist(),
            tree.query_pairs(radius, p),
            [sorted(found) for found in tree.query_ball_tree(tree, radius, p)],
            tree.count_neighbors(tree, radius, p),
        )

    assert answers(quantree.KDTree(POINTS)) == answers(spatial.KDTree(POINTS))


def test_the_older_name_of_scipy():
    assert quantree.cKDTree is quantree.KDTree


def test_a_high_power_is_right_or_refused():
    assert quantree.KDTree([[0], [3], [2]]).query([2.25], p=100) == (pytest.approx(0.25), 2)
    tree = quantree.KDTree([[0], [3e-5], [2e-5]])
    with pytest.raises(ValueError, match="underflow"):
        tree.query([2.25e-5], p=100)
    with pytest.raises(ValueError, match="underflow"):
        tree.query_ball_point([2.25e-5], 5e-6, p=100)


@pytest.mark.parametrize("dim", [3, 50])
def test_float32_points_give_the_answers_of_float64(dim):
    points = np.random.default_rng(dim).normal(size=(900, dim)).astype(np.float32)
    queries = points[:60] + 0.1
    narrow, wide = quantree.KDTree(points[::-1][::-1]), quantree.KDTree(points.astype(float))
    radius = float(np.median(wide.query(queries, [8])[0]))
    for tree in (narrow, pickle.loads(pickle.dumps(narrow)), quantree.Index(points)):
        np.testing.assert_array_equal(tree.query(queries, 5), wide.query(queries, 5))
        np.testing.assert_array_equal(
            tree.query(queries[0], [3]), np.array(wide.query(queries, 3))[:, 0, 2:]
        )
        assert list(tree.query_ball_point(queries, radius)) == list(
            wide.query_ball_point(queries, radius)
        )
        assert tree.data.dtype == np.float64 and np.array_equal(tree.data, points)
    points[7, 1] = np.nan
    with pytest.raises(ValueError, match="row 8, column 2"):
        quantree.KDTree(points)
