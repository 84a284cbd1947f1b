"""Markov processes: by name, as a diffusion, or by a function that takes a step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, real, vector, whole
from ._callbacks import Callback, generator
from ._core import Topic
from ._keywords import Keywords

Step: TypeAlias = Callable[[np.random.Generator, Array, float, float], ArrayLike]
Coefficient: TypeAlias = Callable[[float, Array], ArrayLike]

_KEYWORDS = Keywords(Topic.chain, Topic.noise)


@dataclass(frozen=True)
class Diffusion:
    """dX = drift dt + volatility dW on the line. `chain` quantizes its Euler scheme.

    Both are functions of `(time, x)`, where x is an array. Each returns an array of that shape, or
    one number for all. Euler's steps can end anywhere, so they must be defined on the whole line:
    write `np.sqrt(np.maximum(x, 0))` for a square root.
    """

    drift: Coefficient
    volatility: Coefficient

    def __post_init__(self) -> None:
        Callback(self.drift, "the drift")
        Callback(self.volatility, "the volatility")


Process: TypeAlias = str | Diffusion | Step


def _on_states(function: Coefficient, role: str) -> Callable[[float, Array], Array]:
    def broadcast(time: float, x: Array) -> ArrayLike:
        with np.errstate(all="ignore"):  # The library says where a value is not finite.
            result = function(time, x)
        return np.full(x.shape, result) if result is not None and np.ndim(result) == 0 else result

    call = Callback(broadcast, role)
    return lambda time, x: call(x.shape, time, x)


def core_process(process: Process, arguments: dict[str, Any]) -> _core.MarkovProcess:
    """Return the library's process. `arguments` are start, parameters, dim and covariance."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if not (callable(process) or isinstance(process, Diffusion)):
        return _core.make_process(_KEYWORDS.settings({"process": process, **given}))
    if given.keys() & {"parameters", "covariance"}:
        raise ValueError("parameters and covariance go with a named process, not with functions")
    start = real(given.get("start", 0), "start")
    dim = whole(given["dim"], "dim", 1) if "dim" in given else start.size
    _core.check_dim(dim)
    if start.ndim > 0 and len(vector(start, "start")) != dim:
        raise ValueError(f"start has {start.size} numbers, but the dimension is {dim}")
    if isinstance(process, Diffusion):
        if dim != 1:
            raise ValueError(
                f"a Diffusion is on the line; for {dim} dimensions, give a step function"
            )
        drift = _on_states(process.drift, "the drift")
        return _core.diffusion(
            drift, _on_states(process.volatility, "the volatility"), start.item()
        )
    call = Callback(process, "the step")
    return _core.own_process(
        lambda seed, states, time, span: call(states.shape, generator(seed), states, time, span),
        np.full(dim, start),
    )
