"""What a run tells of itself as it goes."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """Where a run stands after a step.

    Attributes:
        fraction: The share of the planned work that is done. A run that converges ends before 1.
        searches: The searches so far.
        distortion: That on the latest samples, which is noisy.
        last: Whether the run ends after this step.
    """

    fraction: float
    searches: int
    distortion: float
    last: bool


Watcher: TypeAlias = Callable[[float, int, float, bool], bool]


def watcher(callback: Callable[[Progress], object] | None, bar: bool) -> Watcher | None:
    """Return what the library should call after each step, if anything."""
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function, not {type(callback).__name__}")
    shown = time.monotonic() - 1

    def watch(fraction: float, searches: int, distortion: float, last: bool) -> bool:
        nonlocal shown
        answer = callback and callback(Progress(fraction, searches, distortion, last))
        go_on = answer is None or bool(answer)
        if bar and (last or not go_on or time.monotonic() - shown > 0.2):
            shown, done = time.monotonic(), 1 if last else fraction
            line = f"\r[{'#' * round(30 * done):<30}] {done:4.0%}  distortion {distortion:<10.4g}"
            print(line, end="" if go_on and not last else "\n", file=sys.stderr, flush=True)
        return go_on

    return watch if bar or callback else None
