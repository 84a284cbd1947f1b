"""Times a whole job, which may be too long to repeat."""

import time
from collections.abc import Callable
from typing import Any


def timed(
    work: Callable[[], Any], runs: int = 5, seconds: float = 1, pause: float = 0.2
) -> tuple[float, Any]:
    """Return the least time of up to `runs` runs that begin within `seconds`, and the result.

    It first pauses, since the threads of the last contender spin for a while.
    """
    time.sleep(pause)
    times: list[float] = []
    while len(times) < runs and sum(times) < seconds:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result
