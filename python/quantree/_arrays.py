"""From what users pass to what the library takes."""

import numbers
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array: TypeAlias = NDArray[np.float64]


def refuse_masked(values: ArrayLike, name: str) -> None:
    """Raise if a mask hides a value, which a conversion would bring back."""
    if np.ma.is_masked(values):
        row = np.argwhere(np.atleast_1d(np.ma.getmask(values)))[0, 0] + 1
        raise ValueError(f"{name} must not have masked values, but row {row} (from 1) has one")


def real(values: ArrayLike, name: str, dtype: DTypeLike = np.float64) -> Array:
    """Return the values aligned and in C order, copied only if need be."""
    refuse_masked(values, name)
    array = np.asarray(values)
    if array.dtype.kind in "biufO":
        try:
            return np.require(array, dtype, ["C", "A"])
        except TypeError:
            pass
    raise ValueError(f"{name} must hold real numbers, not {array.dtype}")


def rows(values: ArrayLike, name: str, dtype: DTypeLike = np.float64) -> Array:
    """Return one point per row. A flat array is points on the line."""
    array = real(values, name, dtype)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have 1 or 2 dimensions, not {array.ndim}")
    return array if array.ndim == 2 else array.reshape(-1, 1)


def vector(values: ArrayLike | None, name: str) -> Array:
    """Return a flat array, which is empty for None."""
    array = np.empty(0) if values is None else real(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must have 1 dimension, not {array.ndim}")
    return array


def threads_of(workers: int | None) -> int:
    """Return the library's number of threads for SciPy's number of workers."""
    if workers == 1 or workers is None:
        return 1
    return 0 if workers == -1 else whole(workers, "workers, unless it is -1,", 1, bits=31)


def whole(value: object, name: str, least: int, bits: int = 63) -> int:
    """Return an integer that fits in so many bits. It may be written like 1e6."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, numbers.Integral) or not least <= int(value) < 2**bits:
        raise ValueError(
            f"{name} must be a whole number from {least} to 2^{bits} - 1, not {value!r}"
        )
    return int(value)
