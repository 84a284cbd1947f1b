"""Price options beside QuantLib, and test the error that comes with each price.

`race` gives our error and time at the defaults, and the time that QuantLib's finite differences
need for the same error. Its least-squares Monte Carlo gets 100,000 paths. `random` draws options
that have independent references, and counts how often those lie within our error.
"""

import argparse
import math
import statistics
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import QuantLib as ql
from numpy.random import Generator
from option_references import InQuantLib, Option, by_convolution, reference
from timing import timed

import quantree

# Finite differences are not refined further once a price takes this long.
MAX_SECONDS = 20


class Race(NamedTuple):
    """One option, with a way to price it for each side."""

    name: str
    truth: float
    ours: Callable[..., quantree.Stopping]
    # Takes the fineness of the grid, where 1 is QuantLib's default.
    differences: Callable[[float], float]
    monte_carlo: Callable[[], float] | None = None
    # What the differences converge to, if that is not the truth.
    their_truth: float | None = None


def our_price(option: Option, **options: Any) -> quantree.Stopping:
    return quantree.bermudan(**option._asdict(), **options)


def on_the_line(peer: InQuantLib, volatility: Any, fineness: float) -> float:
    count = round(100 * fineness)
    process, scheme = peer.lognormal(0, volatility), ql.FdmSchemeDesc.Douglas()
    engine = ql.FdBlackScholesVanillaEngine(
        process, count, count, 0, scheme, volatility is not None
    )
    return peer.price(engine)


def lognormal_put() -> Race:
    option = Option("put", (36,), 40, (0.2,), 0.06, 0, 1, 50)
    peer = InQuantLib(option)
    engine = ql.MCAmericanEngine(
        peer.lognormal(), "pr", timeSteps=50, requiredSamples=10**5, seed=1
    )
    return Race(
        "Black–Scholes put, 50 dates",
        by_convolution(option),
        partial(our_price, option),
        partial(on_the_line, peer, None),
        partial(peer.price, engine, "american"),
    )


def local_volatility_put(steps: int) -> Race:
    """The model is that of Pagès and Sagna (2015), with one of Euler's steps for each date."""

    def volatility(x: Any) -> Any:
        return 2 * np.maximum(x, 0) ** 1.5 / np.sqrt(1 + x * x)

    def ours(**options: Any) -> quantree.Stopping:
        process = quantree.Diffusion(lambda t, x: 0.15 * x, lambda t, x: volatility(x))
        chain = quantree.chain(process, 200, start=100, steps=steps)
        return chain.optimal_stopping(lambda t, x: np.maximum(100 - x, 0), rate=0.15, **options)

    x = np.linspace(5, 305, 6001)
    kernel = np.exp(
        -(((x - x[:, None] * (1 + 0.15 / steps)) / volatility(x)[:, None]) ** 2) * steps / 2
    )
    kernel *= math.exp(-0.15 / steps) / kernel.sum(axis=1, keepdims=True)
    values = payoffs = np.maximum(100 - x, 0)
    for _ in range(steps):
        values = np.maximum(kernel @ values, payoffs)
    peer = InQuantLib(Option("put", (100,), 100, (0.2,), 0.15, 0, 1, steps))
    differences = partial(on_the_line, peer, lambda x: volatility(x) / x)
    name = f"Local-volatility put, {steps} dates"
    return Race(name, float(np.interp(100, x, values)), ours, differences, None, differences(40))


def heston_put(spot: float) -> Race:
    option = Option(
        "put", (spot,), 100, (0.0348**0.5,), 0.04, 0, 1, 12, "heston", (1.15, 0.0348, 0.39, -0.64)
    )
    peer = InQuantLib(option)

    def differences(fineness: float) -> float:
        counts = (round(count * fineness) for count in (100, 100, 50))
        return peer.price(ql.FdHestonVanillaEngine(peer.heston(), *counts))

    truth = (4 * differences(4) - differences(2)) / 3
    return Race(f"Heston put, spot {spot}", truth, partial(our_price, option), differences)


def call_on_two_assets() -> Race:
    option = Option("call", (100, 100), 100, (0.2, 0.3), 0.05, 0, 1, 12, correlation=0.5)
    peer = InQuantLib(option)
    assets = [peer.lognormal(0), peer.lognormal(1)]

    def differences(fineness: float) -> float:
        counts = (round(count * fineness) for count in (100, 100, 50))
        return peer.price(ql.Fd2dBlackScholesVanillaEngine(*assets, 0.5, *counts))

    process = ql.StochasticProcessArray(assets, [[1, 0.5], [0.5, 1]])
    engine = ql.MCAmericanBasketEngine(process, "pr", timeSteps=12, requiredSamples=10**5, seed=1)
    monte_carlo = partial(peer.price, engine, "american")
    return Race(
        "Call on two correlated assets",
        reference(option),
        partial(our_price, option),
        differences,
        monte_carlo,
    )


def match_error(race: Race, error: float) -> tuple[float, float]:
    """Return the time and the error of the coarsest grid that, with the next, has no more error."""
    truth = race.truth if race.their_truth is None else race.their_truth
    found: list[tuple[float, float]] = []
    for level in range(-4, 15):
        seconds, price = timed(partial(race.differences, 2 ** (level / 2)))
        found.append((seconds, abs(price - truth)))
        if len(found) > 1 and max(found[-1][1], found[-2][1]) <= error:
            return found[-2]
        if seconds > MAX_SECONDS:
            break
    return found[-1]


def run_races() -> None:
    print(
        "| Option | Reference | Off by | `error` | Seconds | Without the bound "
        "| Differences: off by | seconds | Monte Carlo: off by | seconds |"
    )
    print("|---" * 10 + "|")
    makers: list[Callable[[], Race]] = [lognormal_put]
    makers += [partial(local_volatility_put, steps) for steps in (12, 120)]
    makers += [*(partial(heston_put, spot) for spot in (90, 100, 110)), call_on_two_assets]
    for make in makers:
        race = make()
        seconds, found = timed(race.ours)
        bare, off = timed(partial(race.ours, paths=0))[0], abs(found.price - race.truth)
        their_seconds, their_off = match_error(race, off)
        figures = [f"{x:.2g}" for x in (off, found.error, seconds, bare, their_off, their_seconds)]
        if race.monte_carlo is None:
            figures += ["", ""]
        else:
            seconds, price = timed(race.monte_carlo)
            figures += [f"{abs(price - race.truth):.2g}", f"{seconds:.2g}"]
        print(f"| {race.name} | {race.truth:.5f} | {' | '.join(figures)} |", flush=True)


def random_options(count: int, rng: Generator) -> Iterator[tuple[str, Option]]:
    """Draw options on a spot of 100."""

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    kinds = ["Black–Scholes"] * 14 + ["CEV"] * 3 + ["Heston"] * 2 + ["Two assets"]
    for number in range(count):
        kind, payoff = kinds[number % 20], str(rng.choice(["call", "put"]))
        sigma, horizon = between(0.01, 5), between(1 / 52, 30)
        strike = 100 * math.exp(rng.normal() * min(sigma * math.sqrt(horizon), 0.4))
        rate, dividend = rng.uniform(-0.01, 0.1), rng.choice([0, rng.uniform(0, 0.1)])
        steps = round(between(1, 250 if kind == "Black–Scholes" else 24))
        if kind != "Black–Scholes":  # These rates make early exercise useless.
            rate, dividend = (
                (abs(rate), 0) if payoff == "call" or kind == "Two assets" else (0, dividend)
            )
        option = Option(payoff, (100,), strike, (sigma,), rate, dividend, horizon, steps)
        if kind == "CEV":
            option = option._replace(model="cev", parameters=(rng.uniform(0, 0.95),))
        elif kind == "Heston":
            theta, xi = sigma**2 * between(0.5, 2), min(sigma * between(0.3, 3), 2)
            parameters = (between(0.3, 5), theta, xi, rng.uniform(-0.9, 0.3))
            option = option._replace(model="heston", parameters=parameters)
        elif kind == "Two assets":
            option = option._replace(
                payoff="call",
                spot=(100, between(80, 125)),
                volatility=(sigma, sigma * between(0.5, 1)),
                correlation=rng.uniform(-0.8, 0.9),
            )
        yield kind, option


def run_random(count: int, seed: int) -> None:
    results: dict[str, list[tuple[float, float, bool]]] = {"All": []}
    warnings.simplefilter("ignore")
    for kind, option in random_options(count, np.random.default_rng(seed)):
        found, truth = our_price(option), reference(option)
        off = abs(found.price - truth)
        if off > found.error or found.warnings:
            print(
                f"{tuple(option)}: {found.price:.6g} ± {found.error:.2g}, truly {truth:.6g}",
                *found.warnings,
                sep="\n    ",
                flush=True,
            )
        for name in ("All", kind):
            results.setdefault(name, []).append((off, found.error, bool(found.warnings)))
    print(
        "| Options | Count | Within `error` | Warned | Worst unwarned miss, in `error`s "
        "| Median `error`, % of spot | Median miss |"
    )
    print("|---" * 7 + "|")
    for name, rows in results.items():
        misses, errors, warned = zip(*rows, strict=True)
        within = sum(off <= error for off, error, _ in rows)
        worst = max((off / error for off, error, is_warned in rows if not is_warned), default=0)
        medians = f"{statistics.median(errors):.2g} | {statistics.median(misses):.2g}"
        print(f"| {name} | {len(rows)} | {within} | {sum(warned)} | {worst:.2f} | {medians} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["race", "random"], default="race")
    parser.add_argument("--count", type=int, default=200, help="of the random options")
    parser.add_argument("--seed", type=int, default=0, help="of the random options")
    args = parser.parse_args()
    if args.part == "race":
        run_races()
    else:
        run_random(args.count, args.seed)


if __name__ == "__main__":
    main()
