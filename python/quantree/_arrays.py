"""From what users pass to what the library takes."""

import datetime
import numbers
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array: TypeAlias = NDArray[np.float64]

_TIMES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


def refuse_masked(values: ArrayLike, name: str) -> None:
    """Raise if a mask hides a value, which a conversion would bring back."""
    if np.ma.is_masked(values):
        row = np.argwhere(np.atleast_1d(np.ma.getmask(values)))[0, 0] + 1
        raise ValueError(f"{name} must not have masked values, but row {row} (from 1) has one")


def refuse_times(values: ArrayLike, name: str) -> None:
    """Raise for dates and durations, whose distances depend on a unit that the user must choose."""
    types = getattr(values, "dtypes", getattr(values, "dtype", ()))  # A data frame has several.
    kinds = {getattr(each, "kind", "") for each in (types if np.iterable(types) else [types])}
    if kinds & {"M", "m"} or (
        isinstance(values, np.ndarray)
        and kinds == {"O"}
        and any(isinstance(value, _TIMES) for value in np.atleast_1d(values)[:1].flat)
    ):
        raise ValueError(
            f"{name} holds dates or durations, not numbers: convert them to a unit of your choice, "
            'as in (x - x.min()) / np.timedelta64(1, "s")'
        )


def real(values: ArrayLike, name: str, dtype: DTypeLike = np.float64) -> Array:
    """Return the values aligned and in C order, copied only if need be."""
    refuse_masked(values, name)
    array = np.asarray(values)
    if array.dtype.kind in "MmO":
        refuse_times(array, name)
    if array.dtype.kind in "biufO":
        try:
            return np.require(array, dtype, ["C", "A"])
        except TypeError:
            pass
    raise ValueError(f"{name} must hold real numbers, not {array.dtype}")


def doubles(values: ArrayLike, name: str) -> Array:
    """Do as `real`, but spare a plain array its checks, which a loop of queries would feel."""
    if type(values) is np.ndarray and values.flags.carray and values.dtype.char in "df":
        return values.astype(np.float64, copy=False)
    return real(values, name)


def rows(values: ArrayLike, name: str, dtype: DTypeLike = np.float64) -> Array:
    """Return one point per row. A flat array is points on the line."""
    array = real(values, name, dtype)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have 1 or 2 dimensions, not {array.ndim}")
    return array if array.ndim == 2 else array.reshape(-1, 1)


def is_float32(values: object) -> bool:
    """Return whether an index should keep these points in float32, which holds them exactly."""
    return isinstance(values, np.ndarray) and values.dtype in (np.float32, np.float16)


def vector(values: ArrayLike | None, name: str) -> Array:
    """Return a flat array, which is empty for None."""
    array = np.empty(0) if values is None else real(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must have 1 dimension, not {array.ndim}")
    return array


def drops_missing(missing: str | None) -> bool:
    """Return whether the keyword `missing` asks for incomplete rows to be left out."""
    if missing not in (None, "error", "drop"):
        raise ValueError(f'missing must be "error" or "drop", not {missing!r}')
    return missing == "drop"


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
