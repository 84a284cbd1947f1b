"""Sparse rows, cosine, limits on the sizes, and streams."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from sklearn.datasets import dump_svmlight_file

import quantree

TEXTS = sparse.random_array((300, 5000), density=0.004, format="csr", rng=0)


def least_cost_within_limits(costs, least, most):
    """The transportation problem, as a linear programme."""
    count, size = costs.shape
    sizes = sparse.kron(np.ones((1, count)), sparse.eye(size))
    return linprog(
        costs.ravel(),
        sparse.vstack([sizes, -sizes]),
        [most] * size + [-least] * size,
        sparse.kron(sparse.eye(count), np.ones((1, size))),
        np.ones(count),
    ).fun


@pytest.mark.filterwarnings("ignore:Number of distinct clusters")
@pytest.mark.parametrize("seed", range(36))
def test_labels_within_limits_are_optimal_for_the_centres(seed):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(12, 200), rng.integers(2, 12)
    rows = np.round(rng.standard_t(3, (count, rng.integers(2, 5))) * rng.choice([1, 100])) + 0.5
    least, most = count // size - rng.integers(2), -(-count // size) + rng.integers(3)
    weights = rng.integers(4, size=count) if seed % 4 == 0 else np.ones(count)
    metric = "cosine" if seed % 5 == 0 else "euclidean"
    model = quantree.KMeans(size, size_min=least, size_max=most, metric=metric, random_state=0)
    model.set_params(**[{}, {"effort": "quick"}, {"init": rows[:size]}][seed % 3])
    model.fit(sparse.csr_array(rows) if seed % 2 else rows, sample_weight=weights)
    sizes = np.bincount(model.labels_, minlength=size)
    assert least <= sizes.min() and sizes.max() <= most
    costs = cdist(rows, model.cluster_centers_, metric.replace("euc", "sqeuc"))
    assert_allclose(costs[np.arange(count), model.predict(rows)], costs.min(axis=1), atol=1e-12)
    costs *= weights[:, None]
    assert_allclose(costs[np.arange(count), model.labels_].sum(), model.inertia_, atol=1e-9)
    assert_allclose(model.inertia_, least_cost_within_limits(costs, least, most), atol=1e-6)


@pytest.mark.parametrize("limits", [{"size_min": 4}, {"size_max": 3}])
def test_limits_that_cannot_be_met_are_refused_with_the_numbers(limits):
    with pytest.raises(ValueError, match="rows, but the data has 10"):
        quantree.KMeans(3, **limits).fit(np.eye(10))


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_matrix, lambda x: x.toarray()])
def test_cosine_counts_rows_by_direction(form):
    scales = 2.0 ** np.random.default_rng(0).integers(-30, 30, (300, 1))
    scales[7] = 0
    model = quantree.KMeans(4, metric="cosine", random_state=0).fit(form(TEXTS * scales))
    assert_allclose(np.linalg.norm(model.cluster_centers_, axis=1), 1)
    distances = cdist(TEXTS.toarray(), model.cluster_centers_, "cosine")
    distances[7] = 1
    assert_allclose(model.transform(form(TEXTS * scales)), distances)
    assert_array_equal(model.labels_, distances.argmin(axis=1))
    assert_allclose(model.inertia_, distances.min(axis=1).sum() - 1)


def test_entries_that_are_repeated_or_out_of_order_are_added_up():
    rows = sparse.csr_array(([1.0, 2, 3, 0, 9], [2, 0, 2, 1, 0], [0, 3, 4, 5]), (3, 3))
    assert_allclose(quantree.KMeans(1).fit(rows).cluster_centers_, [[11 / 3, 0, 4 / 3]])
    assert_array_equal(rows.indices, [2, 0, 2, 1, 0])


@pytest.mark.usefixtures("in_folder")
@pytest.mark.parametrize("name", ["csr.npz", "csc.npz", "coo.npz", "texts.mtx", "texts.libsvm"])
def test_sparse_files_give_the_result_of_the_matrix(name):
    if name.endswith("npz"):
        sparse.save_npz(name, TEXTS.asformat(name[:3]), compressed=name != "csc.npz")
    elif name.endswith("mtx"):
        scipy.io.mmwrite(name, TEXTS)
    else:
        dump_svmlight_file(TEXTS, np.zeros(300), name, zero_based=False)
    Path("job.cfg").write_text(f"command = optimize\ndata = {name}\nsize = 3\neffort = quick\n")
    (row,) = quantree.run("job.cfg", out="results")
    assert row["method"] == "breathing"
    assert_allclose(row["distortion"], quantree.optimize(TEXTS, 3, effort="quick").distortion)
    read = quantree.read(name)
    assert_allclose(read, TEXTS.toarray()[:, : read.shape[1]])


@pytest.mark.usefixtures("in_folder")
@pytest.mark.parametrize(
    "change",
    [{"indices": [0, 2]}, {"indptr": [0, 2, 1]}, {"data": [1.0]}, {"format": "dia"}],
)
def test_a_damaged_sparse_file_is_refused(change):
    whole = {"format": "csr", "shape": [2, 2], "data": [1, 2], "indices": [0, 1]}
    np.savez("bad.npz", **whole | {"indptr": [0, 1, 2]} | change)
    with pytest.raises(ValueError, match=r"bad\.npz.* sparse"):
        quantree.read("bad.npz")


@pytest.mark.parametrize("form", [np.float32, sparse.csr_array])
def test_a_stream_goes_on_from_a_pickle_as_if_it_had_not_been_read(form):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(50_000, 3)) + 20 * (np.arange(50_000) // 10_000)[:, None]
    left_alone, pickled = (quantree.MiniBatchKMeans(5, random_state=0) for _ in range(2))
    for batch in np.split(rows, 25):
        left_alone.partial_fit(form(batch))
        pickled = pickle.loads(pickle.dumps(pickled.partial_fit(form(batch))))
    assert_array_equal(pickled.cluster_centers_, left_alone.cluster_centers_)
    assert_array_equal(pickled.labels_, pickled.predict(form(batch)))
    assert -pickled.score(rows) / len(rows) == pytest.approx(3, rel=0.02)
    assert len(pickle.dumps(pickled)) < rows.nbytes


def test_a_bad_batch_leaves_the_stream_as_it_was():
    model = quantree.MiniBatchKMeans(2).fit([[0], [2], [10]])
    for batch in [[np.nan]], [[1, 2]]:
        with pytest.raises(ValueError, match="NaN|features"):
            model.partial_fit(batch)
    assert sorted(model.partial_fit([[4]]).cluster_centers_.ravel()) == [2, 10]
