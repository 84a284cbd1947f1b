"""A program written against version 0.1, which uses its whole Python interface and its files.

Later versions must pass it unchanged: add to it, and never edit it.
"""

import pickle
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import quantree

STORED = Path(__file__).parents[1] / "compatibility" / "v0.1"


def test_the_whole_interface(tmp_path):
    law = quantree.Gaussian(dim=1, mean=[1], covariance=[[4]])
    box = quantree.Uniform(dim=1, low=0, high=1)
    assert (law.dim, law.mean[0], law.covariance[0, 0], box.dim, box.low[0], box.high[0]) == (
        1,
        1,
        4,
        1,
        0,
        1,
    )
    grid = quantree.optimize(
        source=[[0], [4]],
        size=1,
        weights=[1, 3],
        method="lloyd",
        effort="quick",
        power=2,
        start=quantree.Grid(points=np.ones((1, 1)), weights=None),
        samples=None,
        seed=1,
        threads=1,
        backend="kd",
        time_limit=1e6,
    )
    grid.save(path=tmp_path / "g.csv")
    back = quantree.Grid.load(path=tmp_path / "g.csv")
    assert (back.points[0, 0], back.weights[0], back.local_l2[0], back.local_l1[0]) == (
        3,
        1,
        3,
        1.5,
    )
    assert (
        grid.distortion,
        grid.standard_error,
        grid.expectation(f=np.ravel, vectorized=True),
    ) == (3, 0, 3)

    index = quantree.Index(points=[[0, 0], [3, 4]], backend="kd", expected_queries=1)
    assert (index.n, index.m, index.backend, index.data[1, 1]) == (2, 2, "kd", 4)
    assert index.query([6, 8], 1, 1, eps=0, p=2, distance_upper_bound=6) == (5, 1)
    assert index.query_ball_point(
        x=[0, 0], r=5, p=2, eps=0, workers=1, return_sorted=True, return_length=False
    ) == [0, 1]

    model = quantree.KMeans(n_clusters=1, effort="quick", init=[[0]], random_state=0, threads=1)
    model.fit(X=[[0], [4]], y=None, sample_weight=[1, 3])
    assert (model.cluster_centers_[0, 0], model.labels_[0], model.inertia_) == (3, 0, 12)
    assert (model.predict([[1]])[0], model.transform([[1]])[0, 0], model.score([[1]])) == (0, 2, -4)
    assert quantree.__version__[0].isdigit()


def test_stored_pickles():
    law, box, grid, index = pickle.loads((STORED / "objects.pickle").read_bytes())
    assert_allclose(quantree.optimize(law, 2).distortion, 4 * (1 - 2 / np.pi))
    assert_allclose(quantree.optimize(box, 2).points, grid.points)
    assert_allclose([grid.distortion, grid.expectation(sum)], [1 / 48, 0.5])
    assert index.query([6, 8]) == (5, 1)
    model = pickle.loads((STORED / "kmeans.pickle").read_bytes())
    assert model.score([[1]]) == -1
