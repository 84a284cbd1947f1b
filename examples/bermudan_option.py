"""Price a Bermudan call on the larger of two assets. Andersen and Broadie (2004) give 13.902."""

import numpy as np
from numpy.typing import NDArray

import quantree

SPOT, STRIKE, RATE, DIVIDEND, VOLATILITY = 100, 100, 0.05, 0.1, 0.2


def payoff(time: float, brownian: NDArray[np.float64]) -> NDArray[np.float64]:
    drift = (RATE - DIVIDEND - VOLATILITY**2 / 2) * time
    prices = SPOT * np.exp(drift + VOLATILITY * brownian)
    return np.asarray(np.maximum(prices.max(axis=1) - STRIKE, 0))


coarse, fine = (quantree.chain("brownian", n, dim=2, steps=9, horizon=3) for n in (200, 800))
price = fine.optimal_stopping(payoff, rate=RATE, coarse=coarse)
print(f"Price:        {price.price:.3f} ± {price.error:.3f}")
print(f"On the chain: {price.value:.3f}")
print(f"Extrapolated: {price.extrapolated:.3f}")
print(f"Lower bound:  {price.lower_bound:.3f} ± {price.standard_error:.3f}")
