"""Measured values, some of them only bounds, and where they lie on probability paper."""

from typing import Any

import numpy as np
from scipy.special import logit

from cracklife.errors import CracklifeError
from cracklife.schema.kinds import Array

EXACT, ABOVE, BELOW = 0, 1, -1
_MAX_SWEEPS = 10_000


class FitError(CracklifeError):
    """The data cannot support this model. The message says why, as a clause that follows "was not fitted: "."""


class Sample:
    """`above` marks a value that the true one exceeds (a run-out); `below` one that it stays under."""

    def __init__(self, values: Any, *, above: Any = False, below: Any = False) -> None:
        self.values: Array = np.asarray(values, float)
        self.sides = np.broadcast_to(np.where(above, ABOVE, np.where(below, BELOW, EXACT)), self.values.shape)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def exact(self) -> Array:
        """The values that are no bounds."""
        return self.values[self.sides == EXACT]


def tallied(values: Array, sides: Any, most: float = np.inf) -> tuple[Array, Any, Array]:
    """The different values, their sides and how often each occurs.

    Beyond about `most` on one side, neighbours are merged into their mean: many in the middle, none in the tails.
    """
    parts = []
    for side in np.unique(sides):
        distinct, counts = np.unique(values[sides == side], return_counts=True)
        if len(distinct) > most:
            odds = logit((np.arange(len(distinct)) + 0.5) / len(distinct))
            groups = np.unique(np.floor(odds / odds[-1] * most / 2), return_inverse=True)[1]
            totals, counts = np.bincount(groups, distinct * counts), np.bincount(groups, counts)
            distinct = totals / counts
        parts.append((distinct, np.full(len(distinct), side), counts))
    merged_values, merged_sides, merged_counts = map(np.concatenate, zip(*parts, strict=True))
    return merged_values, merged_sides, merged_counts


def plotting_positions(sample: Sample) -> tuple[Array, Array]:
    """The exact values in rising order, and the median rank of each: (i − 0.3)/(n + 0.4).

    With bounds on one side, i is Johnson's adjusted rank. With bounds on both, it comes from Turnbull's estimate.
    """
    # Of equal values, an upper bound lies lowest and a lower bound highest.
    order = np.lexsort((sample.sides, sample.values))
    sides, count = sample.sides[order], len(sample)
    if not (sides == BELOW).any():
        ranks = _adjusted_ranks(sides == EXACT)
    elif not (sides == ABOVE).any():
        ranks = count + 1 - _adjusted_ranks(sides[::-1] == EXACT)[::-1]
    else:
        ranks = _self_consistent_ranks(sides)
    return sample.values[order][sides == EXACT], (ranks - 0.3) / (count + 0.4)


def _adjusted_ranks(is_exact: Any) -> Array:
    count = len(is_exact)
    at_risk = (count - np.arange(count))[is_exact]
    return (count + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))


def _self_consistent_ranks(sides: Any) -> Array:
    """Each bound spreads its weight over the places on its side, in proportion to theirs, until nothing moves."""
    is_exact = sides == EXACT
    weights = np.ones(len(sides))
    for _ in range(_MAX_SWEEPS):
        up_to, onwards = np.cumsum(weights), np.cumsum(weights[::-1])[::-1]
        from_lower_bounds = np.cumsum((sides == ABOVE) / np.maximum(onwards, 1))
        from_upper_bounds = np.cumsum(((sides == BELOW) / np.maximum(up_to, 1))[::-1])[::-1]
        previous, weights = weights, is_exact + weights * (from_lower_bounds + from_upper_bounds)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return (np.cumsum(weights) - (weights - 1) / 2)[is_exact]
