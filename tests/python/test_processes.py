"""Laws from Python, paths, chains and optimal stopping."""

import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import quantree


def test_a_frozen_law_gives_the_points_of_the_built_in_one():
    theirs = quantree.optimize(stats.lognorm(1), 100)
    ours = quantree.optimize(quantree.Law("lognormal", 1), 100)
    np.testing.assert_allclose(theirs.points, ours.points, atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    "law",
    [
        stats.triang(0.3, loc=-5),
        stats.dgamma(0.7),
        stats.pareto(2.6),
        stats.ncf(27, 27, 0.4),
        stats.rv_histogram((np.array([1.0, 0, 5, 2]), np.arange(5.0))),
    ],
)
def test_awkward_laws_keep_their_mean_and_variance(law):
    grid = quantree.optimize(law, 30)
    assert grid.expectation(lambda x: x[0]) == pytest.approx(law.mean(), abs=1e-8)
    between = grid.expectation(lambda x: (x[0] - law.mean()) ** 2)
    assert between + grid.distortion == pytest.approx(law.var(), rel=1e-7)


def test_a_class_whose_functions_take_only_numbers_is_a_law():
    class Ramp:
        def pdf(self, x):
            return 2 * x if 0 <= x <= 1 else 0

        def ppf(self, share):
            return math.sqrt(share)

    assert quantree.optimize(Ramp(), 1).distortion == pytest.approx(1 / 18, rel=1e-12)
    table = pd.DataFrame({"pdf": [0.0, 2], "ppf": [0.0, 2]})
    assert quantree.optimize(table, 1).points.tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (stats.cauchy(), "infinite from order 1,"),
        (stats.t(2), "infinite from order 2,"),
        (stats.gamma(-1), "check its parameters"),
        (stats.multivariate_normal([0, 0]), "use a Sampler"),
    ],
)
def test_bad_laws_are_refused(law, words):
    with pytest.raises(ValueError, match=words):
        quantree.optimize(law, 4)


def test_a_sampler_is_reproducible_on_any_threads():
    square = quantree.Sampler(lambda rng, count: rng.random((count, 2)), 2)
    grid = quantree.optimize(square, 4, effort="quick")
    assert grid.distortion == pytest.approx(1 / 24, rel=0.02)
    assert (quantree.optimize(square, 4, effort="quick", threads=1).points == grid.points).all()


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda rng, count: 1 / 0, ZeroDivisionError, "the sampler"),
        (lambda rng, count: rng.random((2, count)), ValueError, "must return the shape"),
        (lambda rng, count: None, ValueError, "returned None"),
        (lambda rng, count: np.full((count, 2), np.nan), ValueError, "NaN"),
        (lambda rng, count: np.full((count, 2), "a"), ValueError, "real numbers"),
    ],
)
def test_a_bad_sampler_gives_a_clear_error(function, error, words):
    with pytest.raises(error, match=words):
        quantree.optimize(quantree.Sampler(function, 2), 50)


@pytest.mark.parametrize("process", ["brownian", np.minimum, min])
def test_paths_of_a_name_or_a_covariance(process, tmp_path):
    paths = pickle.loads(
        pickle.dumps(quantree.paths(process, 2, times=11, horizon=2, effort="quick"))
    )
    assert paths.distortion == pytest.approx(2 - 32 / math.pi**3, rel=1e-8)
    assert (paths.dim, paths.values.shape) == (1, (2, 11))
    assert paths.expectation(lambda x: x[-1] ** 2) == pytest.approx(32 / math.pi**3, rel=1e-7)
    paths.save(tmp_path / "p.csv")
    saved = np.loadtxt(tmp_path / "p.csv", delimiter=",", skiprows=1)
    assert (saved[:, 1:] == paths.values).all()


def grow(rng, prices, time, span):
    return prices * np.exp(0.04 * span + 0.2 * span**0.5 * rng.standard_normal(prices.shape))


def test_a_users_step_prices_a_european_put_as_black_and_scholes_do(tmp_path):
    chain = quantree.chain(grow, 100, start=36, steps=4, effort="quick")
    again = quantree.chain(grow, 100, start=36, steps=4, effort="quick", threads=1)
    assert (chain.transitions[3].data == again.transitions[3].data).all()
    chain = pickle.loads(pickle.dumps(chain))
    found = chain.optimal_stopping(
        lambda t, s: np.maximum(40 - s, 0) - 99 * (t < 1), rate=0.06, paths=10**5
    )
    assert found.value == pytest.approx(3.844, abs=0.05)
    assert found.lower_bound == pytest.approx(3.844, abs=4 * found.standard_error)

    step = chain.transitions[2]
    matrix = sparse.csr_array((step.data, step.indices, step.indptr), step.shape)
    np.testing.assert_allclose(step @ chain.grids[3].points, matrix @ chain.grids[3].points)
    np.testing.assert_allclose(chain.grids[2].weights @ step.toarray(), chain.grids[3].weights)
    chain.save(tmp_path)
    assert (quantree.Grid.load(tmp_path / "grid_4.csv").points == chain.grids[4].points).all()


def test_bad_chains_are_refused():
    with pytest.raises(ValueError, match="steps is required"):
        quantree.chain("brownian", 5)
    with pytest.raises(ValueError, match="starts at 0"):
        quantree.chain("ou", 5, steps=2, start=1)
    with pytest.raises(ValueError, match="the step must return the shape"):
        quantree.chain(lambda rng, x, time, span: x[:1], 5, steps=2, start=[0, 0])
    chain = quantree.chain("ou", 5, steps=2, covariance=np.eye(2), parameters=[2], effort="quick")
    with pytest.raises(ValueError, match="the payoff must return the shape"):
        chain.optimal_stopping(lambda time, x: x)


def test_a_chain_does_not_depend_on_the_units_of_its_coordinates():
    def price(unit):
        def step(rng, x, time, span):
            return x + span**0.5 * rng.standard_normal(x.shape) * [1, unit]

        chain = quantree.chain(step, 60, start=[0, unit], steps=3, effort="quick")
        assert (chain.cells(chain.grids[2].points, 2) == np.arange(60)).all()
        return chain.optimal_stopping(lambda t, x: np.maximum(x[:, 1] / unit - 1, 0), paths=10**5)

    usual = price(1)
    assert usual.price == pytest.approx(1 / math.sqrt(2 * math.pi), abs=usual.error)
    assert price(1e-4).price == pytest.approx(usual.price, rel=1e-9)


def test_a_diffusion_is_used_saved_and_loaded(tmp_path):
    process = quantree.Diffusion(lambda t, x: -x, lambda t, x: 0.5)
    chain = quantree.chain(process, 80, start=2, steps=4, horizon=2, substeps=5)
    # Each of Euler's steps multiplies the mean by 0.9.
    means = chain.conditional_expectation(lambda x: x[:, 0], 4, given=3)
    np.testing.assert_allclose(means[20:60], 0.9**5 * chain.grids[3].points[20:60, 0], atol=2e-3)
    assert chain.conditional_expectation(chain.grids[4].points) == pytest.approx(2 * 0.9**20)
    assert (chain.transitions[1].tocsr().toarray() == chain.transitions[1].toarray()).all()

    found = chain.optimal_stopping(lambda t, x: np.maximum(1 - x, 0), rate=0.5)
    chain.plot(tmp_path / "chain.svg", stopping=found)
    assert "Exercise boundary" in (tmp_path / "chain.svg").read_text()
    chain.save(tmp_path)
    again = quantree.Chain.load(tmp_path).optimal_stopping(
        lambda t, x: np.maximum(1 - x, 0), rate=0.5
    )
    assert (again.value, again.lower_bound, again.error) == (found.value, None, math.inf)
    (tmp_path / "chain_dates.csv").unlink()
    with pytest.warns(UserWarning, match="pass horizon"):
        quantree.Chain.load(tmp_path)


@pytest.mark.parametrize(
    ("drift", "words"),
    [
        (lambda t, x: np.log(x), "the drift is NaN"),
        (lambda t, x: np.zeros(7), "the drift must return the shape"),
        (lambda t, x: None, "returned None"),
    ],
)
def test_a_bad_drift_is_refused(drift, words):
    with pytest.raises(ValueError, match=words):
        quantree.chain(quantree.Diffusion(drift, lambda t, x: 1), 20, start=1, steps=3)


@pytest.mark.parametrize("payoff", ["call", "put"])
def test_cev_has_its_closed_form(payoff):
    # By Schroder (1989), for beta 1/2 and no rates. At the money, calls and puts are equal.
    level = 4 / 0.8**2
    truth = 100 * (stats.ncx2.sf(level, 4, level) - stats.ncx2.cdf(level, 2, level))
    found = quantree.bermudan(
        payoff,
        spot=100,
        strike=100,
        volatility=0.8,
        steps=2,
        model="cev",
        parameters=0.5,
        effort="quick",
        paths=0,
    )
    assert found.price == pytest.approx(truth, abs=min(found.error, 0.04))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_put_on_a_wild_asset_is_worth_its_strike():
    heston = {"model": "heston", "parameters": [0.8, 16, 2, -0.3], "size": 600, "paths": 0}
    found = quantree.bermudan(
        "put", spot=100, strike=60, volatility=3, horizon=30, steps=6, **heston
    )
    assert found.price == pytest.approx(60, abs=0.01)


def test_a_doubtful_price_warns():
    with pytest.warns(UserWarning) as caught:
        found = quantree.bermudan(
            "put", spot=1, strike=1, volatility=0.2, steps=200, size=12, paths=0
        )
    assert any("too few" in str(warning.message) for warning in caught)
    assert found.price == pytest.approx(math.erf(0.1 / math.sqrt(2)), abs=found.error)


def test_the_example_prices_its_option():
    example = runpy.run_path(Path(__file__).parents[2] / "examples" / "bermudan_option.py")
    assert example["price"].extrapolated == pytest.approx(13.902, rel=0.003)
