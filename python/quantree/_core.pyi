from os import PathLike
from typing import overload

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array

version: str

class Source: ...

class Gaussian(Source):
    @overload
    def __init__(self, dim: int, /) -> None: ...
    @overload
    def __init__(self, mean: Array, covariance: Array, /) -> None: ...

class Uniform(Source):
    @overload
    def __init__(self, dim: int, /) -> None: ...
    @overload
    def __init__(self, low: Array, high: Array, /) -> None: ...

class Data(Source):
    def __init__(self, rows: Array, weights: Array, /) -> None: ...

class Grid:
    def __init__(self, points: Array, weights: Array, l2: Array, l1: Array, /) -> None: ...
    def arrays(self) -> tuple[Array, Array, Array, Array]: ...

class Index:
    @property
    def points(self) -> Array: ...
    @property
    def size(self) -> int: ...
    @property
    def dim(self) -> int: ...
    @property
    def name(self) -> str: ...
    def nearest(
        self, queries: Array, k: int, threads: int, /
    ) -> tuple[Array, NDArray[np.int64]]: ...
    def within(self, queries: Array, radius: float, threads: int, /) -> list[list[int]]: ...

def make_index(points: Array, backend: str, expected_queries: int, /) -> Index: ...
def read_grid(path: str | PathLike[str], /) -> tuple[Grid, list[str]]: ...
def write_grid(grid: Grid, path: str | PathLike[str], /) -> None: ...
def optimize(
    source: Source,
    size: int,
    method: str,
    effort: str,
    power: float,
    start: Array,
    samples: int,
    seed: int,
    threads: int,
    backend: str,
    time_limit: float,
    /,
) -> tuple[Grid, float, float, list[str]]: ...
