"""A process as a Markov chain on grids, and optimal stopping on it."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, real, vector, whole
from ._callbacks import Callback, generator
from ._core import Topic
from ._grid import Grid, from_core, to_core
from ._keywords import Keywords

Step: TypeAlias = Callable[[np.random.Generator, Array, float, float], ArrayLike]

_KEYWORDS = Keywords(
    Topic.chain,
    Topic.noise,
    Topic.dates,
    Topic.effort,
    Topic.backend,
    Topic.tree,
    Topic.seed,
    Topic.threads,
)


def _core_process(process: str | Step, arguments: dict[str, Any]) -> _core.MarkovProcess:
    given = {name for name, value in arguments.items() if value is not None}
    if not callable(process):
        if "start" in given:
            raise ValueError("a named process starts at 0: start goes with a step function")
        named = {name: arguments[name] for name in given}
        return _core.make_process(_KEYWORDS.settings({"process": process, **named}))
    if given & {"parameters", "covariance"}:
        raise ValueError("parameters and covariance go with a named process, not a step function")
    start = real(arguments["start"] if "start" in given else 0, "start")
    dim = whole(arguments["dim"], "dim", 1) if "dim" in given else start.size
    _core.check_dim(dim)
    if start.ndim > 0 and len(vector(start, "start")) != dim:
        raise ValueError(f"start has {start.size} numbers, but the dimension is {dim}")
    call = Callback(process, "the step")
    return _core.own_process(
        lambda seed, states, time, span: call(states.shape, generator(seed), states, time, span),
        np.full(dim, start),
    )


@dataclass(eq=False)
class Transitions:
    """The probabilities of going from the cells of one date to those of the next: a sparse matrix.

    `transitions @ values` is the mean of the next date's values, given each cell. The arrays are
    those of SciPy: `csr_array((t.data, t.indices, t.indptr), t.shape)`.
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


@dataclass(eq=False)
class Stopping:
    """The greatest expected payoff from stopping at a date of a chain.

    Attributes:
        value: That of the chain itself, by backward induction. It tends to be too high.
        extrapolated: With a coarse chain, the limit if the error falls like size^(-2/dim).
        lower_bound: The mean payoff of the chain's rule on fresh paths of the true process.
        standard_error: Of the lower bound.
        continuation: For each date but the last, what going on is worth in each cell.
    """

    value: float
    extrapolated: float | None
    lower_bound: float | None
    standard_error: float
    continuation: list[Array]

    def __repr__(self) -> str:
        bound = f"lower bound {self.lower_bound}, standard error {self.standard_error}"
        return f"<quantree.Stopping: value {self.value}, extrapolated {self.extrapolated}, {bound}>"


@dataclass(eq=False, repr=False)
class Chain:
    """A process as a Markov chain on a grid for each date.

    Attributes:
        times: The dates, from 0.
        grids: One for each date. The first has the start alone.
        transitions: `transitions[k]` leads from `grids[k]` to `grids[k + 1]`.
        samples: The pairs of states that were simulated for each step.
        process: Its name or its step function.
        arguments: The keywords that define the process.
    """

    times: Array
    grids: list[Grid]
    transitions: list[Transitions]
    samples: int
    process: str | Step
    arguments: dict[str, Any]

    def __repr__(self) -> str:
        shape = self.grids[-1].points.shape
        return f"<quantree.Chain of {len(self.transitions)} steps, with grids of shape {shape}>"

    def _joined(self) -> _core.Chain:
        return _core.join_chain(
            _core_process(self.process, self.arguments),
            vector(self.times, "times"),
            [to_core(grid) for grid in self.grids],
            [(each.indptr, each.indices, each.data) for each in self.transitions],
        )

    def save(self, folder: str | PathLike[str]) -> None:
        """Write grid_K.csv for each date, and transitions.csv."""
        _core.write_chain(self._joined(), folder)

    def optimal_stopping(
        self,
        payoff: Callable[[float, Array], ArrayLike],
        *,
        rate: float = 0,
        coarse: "Chain | None" = None,
        paths: int = 2**20,
        seed: int = 0,
        threads: int = 0,
    ) -> Stopping:
        """Find when to stop: at any date, time 0 included, or else at the last.

        Args:
            payoff: `payoff(time, states)` returns what stopping pays, for each row of the states.
            rate: A payoff at time t counts exp(-rate * t) times.
            coarse: A chain of the same process and dates with fewer points, to extrapolate from.
            paths: Fresh paths for the lower bound; 0 for no bound.
        """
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
        return Stopping(*found)


@_KEYWORDS.document
def chain(
    process: str | Step, size: int, *, start: ArrayLike | None = None, **options: Any
) -> Chain:
    """Make a grid of `size` points for each of `steps` dates, and the transitions between them.

    `process` is a name, or a function `step(rng, states, time, span)` that returns the states at
    `time + span`. `states` has a row for each path, and `rng` is a `numpy.random.Generator`. Such a
    process begins at `start`, by default 0.

    Raises:
        ValueError: For a bad argument, with its cause.
    """
    defining = {name: options.pop(name, None) for name in ("parameters", "dim", "covariance")}
    arguments = copy.deepcopy({"start": start, **defining})
    settings = _KEYWORDS.settings({"size": size, **options})
    times, found, matrices, samples = _core.find_chain(_core_process(process, arguments), settings)
    grids = [from_core(grid, []) for grid in found]
    transitions = [
        Transitions(*arrays, (len(before.points), len(after.points)))
        for arrays, before, after in zip(matrices, grids, grids[1:], strict=False)
    ]
    return Chain(times, grids, transitions, samples, process, arguments)
