"""Prices of options by methods that share nothing with a quantization tree."""

import math
from typing import Any, NamedTuple

import numpy as np
import QuantLib as ql
from scipy import signal, stats


class Option(NamedTuple):
    """The keywords of `quantree.bermudan`."""

    payoff: str
    spot: tuple[float, ...]
    strike: float
    volatility: tuple[float, ...]
    rate: float
    dividend: float
    horizon: float
    steps: int
    model: str = "black-scholes"
    parameters: tuple[float, ...] | None = None
    correlation: float | None = None

    def today(self) -> float:
        """Return what exercise pays at once."""
        if self.payoff == "call":
            return max(max(self.spot) - self.strike, 0)
        return max(self.strike - min(self.spot), 0)


def by_convolution(option: Option) -> float:
    """Integrate the model of one lognormal asset on a dense grid of its Brownian motion."""
    spot, strike, rate, dividend = option.spot[0], option.strike, option.rate, option.dividend
    if option.payoff == "call":  # The symmetric put has a bounded payoff.
        spot, strike, rate, dividend = strike, spot, dividend, rate
    sigma, span = option.volatility[0], option.horizon / option.steps
    brownian = np.linspace(-9, 9, 2**17 + 1) * math.sqrt(option.horizon)
    kernel = np.exp(-(brownian[brownian**2 < 64 * span] ** 2) / (2 * span))
    kernel *= math.exp(-rate * span) / kernel.sum()
    values = np.zeros_like(brownian)
    for date in range(option.steps, -1, -1):
        logs = (rate - dividend - sigma**2 / 2) * date * span + sigma * brownian
        held = signal.oaconvolve(values, kernel, "same")
        values = np.maximum(held, strike - spot * np.exp(np.minimum(logs, 100)))
    return float(values[len(values) // 2])


def european_cev(option: Option) -> float:
    """Use the closed form for beta under 1 (M. Schroder, Journal of Finance 44(1), 1989)."""
    assert option.parameters
    spot, time, power = option.spot[0], option.horizon, 1 - option.parameters[0]
    drift = option.rate - option.dividend
    clock = -math.expm1(-2 * drift * power * time) / (2 * drift * power) if drift else time
    at_spot = 1 / (power**2 * option.volatility[0] ** 2 * clock)
    at_strike = at_spot * (option.strike * math.exp(-drift * time) / spot) ** (2 * power)
    asset = spot * math.exp(-option.dividend * time)
    cash = option.strike * math.exp(-option.rate * time)
    call = asset * stats.ncx2.sf(at_strike, 2 + 1 / power, at_spot)
    call -= cash * stats.ncx2.cdf(at_spot, 1 / power, at_strike)
    return float(call if option.payoff == "call" else call - asset + cash)


class InQuantLib:
    """An option as QuantLib's objects. Time is rescaled, so that its dates are 30 days apart."""

    def __init__(self, option: Option) -> None:
        self.option = option
        self.today = ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2000)
        self.dates = [self.today + 30 * k for k in range(1, option.steps + 1)]
        self.pace = 12 * option.horizon / option.steps
        self.rate, self.dividend = (
            ql.YieldTermStructureHandle(ql.FlatForward(self.today, x * self.pace, ql.Actual360()))
            for x in (option.rate, option.dividend)
        )

    def lognormal(self, asset: int = 0, local_volatility: Any = None) -> Any:
        """Return the process of one asset. `local_volatility` is a function of its price."""
        root, spot = math.sqrt(self.pace), self.option.spot[asset]
        sigma = self.option.volatility[asset] * root
        flat = ql.BlackConstantVol(self.today, ql.NullCalendar(), sigma, ql.Actual360())
        parts = [
            ql.makeQuoteHandle(spot),
            self.dividend,
            self.rate,
            ql.BlackVolTermStructureHandle(flat),
        ]
        if local_volatility is not None:
            prices = spot * np.geomspace(0.05, 20, 1000)
            table = ql.Matrix([[root * local_volatility(x)] * 2 for x in prices])
            ends = [self.today + 1, self.dates[-1]]
            surface = ql.FixedLocalVolSurface(self.today, ends, list(prices), table, ql.Actual360())
            parts.append(ql.LocalVolTermStructureHandle(surface))
        return ql.GeneralizedBlackScholesProcess(*parts)

    def heston(self) -> Any:
        """Return the model."""
        assert self.option.parameters
        *paced, rho = self.option.volatility[0] ** 2, *self.option.parameters
        spot = ql.makeQuoteHandle(self.option.spot[0])
        process = ql.HestonProcess(
            self.rate, self.dividend, spot, *(self.pace * x for x in paced), rho
        )
        return ql.HestonModel(process)

    def price(self, engine: Any, exercise: str = "bermudan") -> float:
        """Price with an engine. Monte Carlo wants "american", and exercises at its steps."""
        is_call = self.option.payoff == "call"
        payoff = ql.PlainVanillaPayoff(
            ql.Option.Call if is_call else ql.Option.Put, self.option.strike
        )
        dates = {
            "bermudan": ql.BermudanExercise(self.dates),
            "american": ql.AmericanExercise(self.today, self.dates[-1]),
            "european": ql.EuropeanExercise(self.dates[-1]),
        }[exercise]
        if len(self.option.spot) == 1:
            contract = ql.VanillaOption(payoff, dates)
        else:
            contract = ql.BasketOption(
                (ql.MaxBasketPayoff if is_call else ql.MinBasketPayoff)(payoff), dates
            )
        contract.setPricingEngine(engine)
        return max(float(contract.NPV()), self.option.today())


def reference(option: Option) -> float:
    """Return the price. But for one lognormal asset, early exercise must be of no use."""
    if option.model == "cev":
        return max(european_cev(option), option.today())
    peer = InQuantLib(option)
    if option.model == "heston":
        return peer.price(ql.AnalyticHestonEngine(peer.heston(), 1e-9, 100_000), "european")
    if len(option.spot) == 2:
        engine = ql.StulzEngine(peer.lognormal(0), peer.lognormal(1), option.correlation)
        return peer.price(engine, "european")
    return by_convolution(option)
