"""A user's functions, made fit for the library to call from its threads."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Array, real


class Callback:
    """Calls a function from one thread at a time, and checks the shape of its result."""

    def __init__(self, function: Callable[..., Any], role: str) -> None:
        if not callable(function):
            raise ValueError(f"{role} must be a function, not {type(function).__name__}")
        self._function, self._role, self._lock = function, role, threading.Lock()

    def __call__(self, shape: tuple[int, ...], *arguments: Any) -> Array:
        """Return an array of this shape. One column may come as a flat array, or the reverse."""
        try:
            with self._lock:
                result = self._function(*arguments)
        except Exception as error:
            error.add_note(f"quantree called this as {self._role}")
            raise
        if result is None:
            raise ValueError(f"{self._role} returned None, not an array of shape {shape}")
        values = real(result, f"the result of {self._role}")
        one_column = [(shape[0],), (shape[0], 1)]
        if values.shape != shape and not (shape in one_column and values.shape in one_column):
            raise ValueError(f"{self._role} must return the shape {shape}, not {values.shape}")
        return values.reshape(shape)


def elementwise(function: Callable[..., Any], role: str, *trial: float) -> Callable[..., Array]:
    """Make a function of numbers take arrays, unless it does so on the `trial` numbers already."""
    try:
        takes_arrays = np.shape(function(*(np.full(3, x) for x in trial))) == (3,)
    except (TypeError, ValueError):
        takes_arrays = False
    call = Callback(function if takes_arrays else np.vectorize(function, [float]), role)

    def on_arrays(*arrays: Array) -> Array:
        with np.errstate(all="ignore"):  # Far tails overflow, and the library judges the result.
            return call(arrays[0].shape, *arrays)

    return on_arrays


def generator(seed: int) -> np.random.Generator:
    """Return the random numbers of one block of draws."""
    return np.random.Generator(np.random.SFC64(seed))
