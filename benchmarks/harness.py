"""What the benchmarks share: a row of the table, and fair timing."""

import time
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from cracklife.engine.workers import Workers, using


@dataclass(frozen=True)
class Row:
    """One measured figure. It has a goal if `at_least` or `at_most` is given."""

    work: str
    figure: float
    unit: str
    _: KW_ONLY
    at_least: float | None = None
    at_most: float | None = None
    two_cores: float | None = None
    detail: str = ""
    """The times or rates behind the figure, and how the two sides' answers compared."""

    @property
    def met(self) -> bool | None:
        if self.at_least is not None:
            return self.figure >= self.at_least
        return None if self.at_most is None else self.figure <= self.at_most


def timed(work: Callable[[], Any], *, cores: int = 1, repeats: int = 3, warm_up: bool = True) -> tuple[float, Any]:
    """The shortest wall time in seconds, and the result. The warm-up call takes any compiling."""
    times = []
    with using(Workers(count=cores)):
        for _ in range(warm_up + repeats):
            start = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - start)
    return min(times[warm_up:]), result


def require_agreement(what: str, ours: float, theirs: float, relative: float) -> str:
    """Stop the benchmark if the two sides did not do the same work; else say how close they came."""
    gap = abs(ours / theirs - 1)
    if not gap <= relative:
        raise AssertionError(f"{what}: {ours:g} against {theirs:g}, more than {relative:g} apart")
    return f"{what} within {gap:.1g}" if gap else f"{what} equal"
