"""A process as a Markov chain on grids, and optimal stopping on it."""

import copy
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, real, rows, vector, whole
from ._callbacks import Callback
from ._core import Topic
from ._grid import Grid, from_core, to_core
from ._keywords import Keywords
from ._picture import Picture
from ._processes import Diffusion, Process, core_process
from ._stopping import CHAIN_TOPICS, Stopping, stopping_from_core

_KEYWORDS = Keywords(Topic.chain, *CHAIN_TOPICS)


@dataclass(eq=False)
class Transitions:
    """The probabilities of going from the cells of one date to those of the next: a sparse matrix.

    `transitions @ values` is the mean of the next date's values, given each cell. The arrays are
    those of SciPy's CSR format.
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    data: Array
    shape: tuple[int, int]

    def __matmul__(self, values: ArrayLike) -> Array:
        given = real(values, "values")
        if given.shape[:1] != self.shape[1:]:
            raise ValueError(f"there are {self.shape[1]} cells, but values has shape {given.shape}")
        return np.add.reduceat((given[self.indices].T * self.data).T, self.indptr[:-1])

    def toarray(self) -> Array:
        """Return the dense matrix."""
        dense = np.zeros(self.shape)
        dense[np.repeat(np.arange(self.shape[0]), np.diff(self.indptr)), self.indices] = self.data
        return dense

    def tocsr(self) -> Any:
        """Return a `scipy.sparse.csr_array`. Needs SciPy."""
        from scipy import sparse

        return sparse.csr_array((self.data, self.indices, self.indptr), self.shape)


@dataclass(eq=False, repr=False)
class Chain:
    """A process as a Markov chain on a grid for each date.

    Attributes:
        times: The dates, from 0.
        grids: One for each date. The first has the start alone.
        transitions: `transitions[k]` leads from `grids[k]` to `grids[k + 1]`.
        samples: The pairs of states that were simulated for each step.
        process: Its name, its Diffusion or its step function. None if the chain was loaded.
        arguments: The keywords that define the process.
        size: The points that were asked for.
        substeps: The steps of the process between two dates.
        scales: For each date, the unit of each coordinate, in which `cells` measures distance.
    """

    times: Array
    grids: list[Grid]
    transitions: list[Transitions]
    samples: int
    process: Process | None
    arguments: dict[str, Any]
    # The pickles of release 0.2 lack the rest, and get these defaults.
    size: int = 0
    substeps: int = 1
    scales: Array | None = None

    def __repr__(self) -> str:
        shape = self.grids[-1].points.shape
        return f"<quantree.Chain of {len(self.transitions)} steps, with grids of shape {shape}>"

    def _joined(self) -> _core.Chain:
        return _core.join_chain(
            _core.unknown_process(self.grids[0].points[0])
            if self.process is None
            else core_process(self.process, self.arguments),
            vector(self.times, "times"),
            [to_core(grid) for grid in self.grids],
            [(each.indptr, each.indices, each.data) for each in self.transitions],
            self.samples,
            self.size,
            self.substeps,
            np.empty((0, 0)) if self.scales is None else rows(self.scales, "scales"),
        )

    def _date(self, date: int, name: str) -> int:
        """Return the number of a date, which may count from the end as an index does."""
        count = len(self.grids)
        if not -count <= whole(date, name, -count) < count:
            raise ValueError(f"{name} must be the number of a date, up to {count - 1}, not {date}")
        return int(date) % count

    def save(self, folder: str | PathLike[str]) -> None:
        """Write grid_K.csv for each date, chain_dates.csv and transitions.csv."""
        _core.write_chain(self._joined(), folder)

    @staticmethod
    def load(folder: str | PathLike[str], *, horizon: float | None = None) -> "Chain":
        """Read what `save` or `quantree chain` wrote.

        The files do not hold the process, so `optimal_stopping` has no lower bound, and needs
        `coarse` to estimate its error. `horizon` is for folders of 0.2, which have no times.
        """
        loaded = _chain_of(_core.read_chain(folder, horizon), None, {})
        if horizon is None and not Path(folder, "chain_dates.csv").exists():
            warnings.warn(
                "the folder has no times, so its horizon is taken as 1; pass horizon", stacklevel=2
            )
        return loaded

    def cells(self, states: ArrayLike, date: int) -> NDArray[np.intp]:
        """Return the cell of each state at the date with this number."""
        date = self._date(date, "date")
        points, given = self.grids[date].points, real(states, "states")
        if self.scales is None or points.shape[1] == 1 or given.shape[-1:] != points.shape[1:]:
            return self.grids[date].encode(given)
        return Grid(points / self.scales[date]).encode(given / self.scales[date])

    def conditional_expectation(
        self, values: ArrayLike | Callable[[Array], ArrayLike], date: int = -1, given: int = 0
    ) -> Array:
        """Return the mean of some values at one date, given each cell of an earlier date.

        Args:
            values: A value or a row for each cell, or a function that makes them from the points.
            date, given: The numbers of the two dates: by default the last and the start.
        """
        date, given = self._date(date, "date"), self._date(given, "given")
        if given > date:
            raise ValueError(f"given must not be after date, but it is {given} and date is {date}")
        points = self.grids[date].points
        means = real(values(points) if callable(values) else values, "values")
        if means.shape[:1] != points.shape[:1]:
            raise ValueError(f"there are {len(points)} cells, but values has shape {means.shape}")
        for step in reversed(self.transitions[given:date]):
            means = step @ means
        return means

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        stopping: Stopping | None = None,
        title: str = "",
        labels: Sequence[str] = (),
    ) -> Picture:
        """Return a picture of the grids over time, and write it if there is a path. Needs gnuplot.

        With a result of `optimal_stopping`, it shows where to stop. `labels` name the coordinates.
        """
        if not isinstance(stopping, Stopping | None):
            raise ValueError(f"stopping must be a Stopping, not {type(stopping).__name__}")
        times, grids = vector(self.times, "times"), [to_core(grid) for grid in self.grids]
        gains = stopping.gains if stopping and stopping.gains else []
        return Picture(
            lambda to: _core.plot_chain(times, grids, gains, to, title, list(labels)), path
        )

    def optimal_stopping(
        self,
        payoff: Callable[[float, Array], ArrayLike],
        *,
        rate: float = 0,
        coarse: "Chain | None" = None,
        paths: int | None = None,
        seed: int = 0,
        threads: int = 0,
    ) -> Stopping:
        """Find when to stop: at any date, time 0 included, or else at the last.

        Args:
            payoff: `payoff(time, states)` returns what stopping pays, for each row of the states.
            rate: A payoff at time t counts exp(-rate * t) times.
            coarse: A chain of the same process and dates with fewer points, to extrapolate from.
            paths: Fresh paths for the lower bound; 0 for no bound. The default is 2**20, or 2**13
                for a Diffusion, whose price is checked by coarser chains.
        """
        if paths is None:
            paths = 2**13 if isinstance(self.process, Diffusion) else 2**20
        if not isinstance(coarse, Chain | None):
            raise ValueError(f"coarse must be a Chain, not {type(coarse).__name__}")
        call = Callback(payoff, "the payoff")
        found = _core.stop(
            self._joined(),
            lambda time, states: call((len(states),), time, states),
            None if coarse is None else coarse._joined(),
            float(rate),
            whole(paths, "paths", 0),
            _KEYWORDS.settings({"seed": seed, "threads": threads}),
        )
        return stopping_from_core(found)


def _chain_of(parts: tuple[Any, ...], process: Process | None, arguments: dict[str, Any]) -> Chain:
    times, found, matrices, samples, size, substeps, scales = parts
    grids = [from_core(grid, []) for grid in found]
    transitions = [
        Transitions(indptr, indices, data, (len(before.points), len(after.points)))
        for (indptr, indices, data), before, after in zip(matrices, grids, grids[1:], strict=False)
    ]
    scales = scales if scales.size else None
    return Chain(times, grids, transitions, samples, process, arguments, size, substeps, scales)


@_KEYWORDS.document
def chain(process: Process, size: int, *, start: ArrayLike | None = None, **options: Any) -> Chain:
    """Make a grid of `size` points for each of `steps` dates, and the transitions between them.

    `process` is a name, a `Diffusion`, or a function `step(rng, states, time, span)` that returns
    the states at `time + span`. `states` has a row for each path, and `rng` is a
    `numpy.random.Generator`. The last two begin at `start`, by default 0.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    defining = {name: options.pop(name, None) for name in ("parameters", "dim", "covariance")}
    arguments = copy.deepcopy({"start": start, **defining})
    settings = _KEYWORDS.settings({"size": size, **options})
    parts = _core.find_chain(core_process(process, arguments), settings)
    return _chain_of(parts, process, arguments)
