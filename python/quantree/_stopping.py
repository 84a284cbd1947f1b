"""The result of optimal stopping, and the prices of standard options."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array
from ._core import Topic
from ._keywords import Keywords

# What `chain` and `bermudan` both take.
CHAIN_TOPICS = (
    Topic.noise,
    Topic.dates,
    Topic.effort,
    Topic.backend,
    Topic.tree,
    Topic.seed,
    Topic.threads,
)
_KEYWORDS = Keywords(Topic.bermudan, *CHAIN_TOPICS)


@dataclass(eq=False)
class Stopping:
    """The greatest expected payoff from stopping at a date of a chain.

    Attributes:
        price: The figure to use. It is made of the others, and of the chain's checks.
        error: How far the price may be off. It is an estimate, not a bound, and is infinite if
            there was nothing to check the chain against.
        delta, gamma: The price's derivatives by the first coordinate of the start. They are None
            unless the process is a Diffusion, cev, cir, heston or the one asset of `bermudan`.
        warnings: A sentence for each check that failed.
        value: That of the chain itself, by backward induction. It may be too high or too low.
        extrapolated: The limit if the error falls like size^(-2/dim), from a coarser chain.
        lower_bound: The mean payoff of the chain's rule on fresh paths of the true process.
        standard_error: Of the lower bound.
        continuation: For each date but the last, what going on is worth in each cell.
        gains: Likewise, the payoff less that. It is best to stop where this is positive.
    """

    value: float
    extrapolated: float | None
    lower_bound: float | None
    standard_error: float
    continuation: list[Array]
    # The pickles of release 0.2 lack the rest, and get these defaults.
    gains: list[Array] | None = None
    price: float = math.nan
    error: float = math.inf
    delta: float | None = None
    gamma: float | None = None
    warnings: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        best = state["value"] if state["extrapolated"] is None else state["extrapolated"]
        self.__dict__.update({"price": best} | state)

    def __repr__(self) -> str:
        figures = f"value {self.value}, extrapolated {self.extrapolated}"
        bound = f"lower bound {self.lower_bound}, standard error {self.standard_error}"
        return f"<quantree.Stopping: price {self.price} ± {self.error:.2g}; {figures}, {bound}>"


def stopping_from_core(fields: tuple[Any, ...]) -> Stopping:
    """Convert the library's result, and warn the caller's caller of each check that failed."""
    found = Stopping(*fields)
    found.warnings = tuple(found.warnings)
    for remark in found.warnings:
        warnings.warn(remark, stacklevel=3)
    return found


@_KEYWORDS.document
def bermudan(payoff: str, **options: Any) -> Stopping:
    """Price a call or a put that may be exercised today, or at `steps` dates up to `horizon`.

    This is `quantree bermudan`. It needs `spot`, `strike`, `volatility` and `steps`.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    if options.get("correlation") is not None:
        options["correlation"] = np.atleast_2d(options["correlation"])
    return stopping_from_core(_core.price_option(_KEYWORDS.settings({"payoff": payoff, **options})))
