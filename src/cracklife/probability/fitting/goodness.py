"""Anderson and Darling's test, with a p-value from samples of the fitted distribution that are each fitted anew."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cracklife.probability.fitting.fitted import Fitted
from cracklife.probability.fitting.sample import ABOVE, BELOW, EXACT, Sample
from cracklife.schema.kinds import Array

# Under the fitted family the statistic has all but its limiting distribution once this many values are exact.
_ENOUGH_EXACT = 200
_LARGEST_SAMPLE = 2000
_VALUES_PER_BATCH = 50_000
# A bound further out in a tail than this would drown the sums in rounding.
_FURTHEST_BOUND = 1e-5


@dataclass(frozen=True)
class Goodness:
    """`worse` of `samples` simulated statistics were at least as large as the measured one."""

    statistic: float
    worse: int
    samples: int

    @property
    def p_value(self) -> float:
        return (self.worse + 1) / (self.samples + 1)


@np.errstate(all="ignore")
def anderson_darling(log_below: Array, log_above: Array, sides: Any) -> Array:
    """A² = n ∫ (G − u)²/(u (1 − u)) du for each row, from ln u and ln(1 − u) of its values.

    G is the sample's own distribution of u = F(x). A bound spreads its weight evenly over the u that it allows.
    """
    floor = np.where(sides == EXACT, -700.0, np.log(_FURTHEST_BOUND))
    odds = np.clip(log_below - log_above, floor, -floor)
    order = np.argsort(odds, axis=-1)
    odds, sides = np.take_along_axis(odds, order, -1), np.take_along_axis(np.broadcast_to(sides, odds.shape), order, -1)
    log_u, log_v, count = -np.logaddexp(0, -odds), -np.logaddexp(0, odds), odds.shape[-1]

    def passed(terms: Array) -> Array:
        return np.insert(np.cumsum(terms, axis=-1), 0, 0, axis=-1) / count

    def ahead(terms: Array) -> Array:
        return passed(terms[..., ::-1])[..., ::-1]

    # Between two values G − u is a straight line, which would be `at_zero` at u = 0 and `at_one` at u = 1.
    at_zero = passed(np.where(sides == ABOVE, -np.exp(odds), 1.0))
    at_one = ahead(np.where(sides == BELOW, np.exp(-odds), -1.0))
    inner = at_zero[..., 1:] ** 2 * np.diff(log_u, append=0) - at_one[..., :-1] ** 2 * np.diff(log_v, prepend=0)
    widths = np.diff(np.exp(log_u), prepend=0, append=1)
    return count * (inner.sum(axis=-1) - ((at_one - at_zero) ** 2 * widths).sum(axis=-1))


def rounding_step(sample: Sample) -> float:
    """The smallest gap between the exact values if some of them are equal, and else 0."""
    distinct = np.unique(sample.exact)
    return float(np.diff(distinct).min()) if 1 < len(distinct) < len(sample.exact) else 0.0


def _unrounded(fitted: Fitted, rng: np.random.Generator) -> Array:
    """The values, each drawn anew within its rounding step. Ties alone would make any family fail the test."""
    sample, distribution = fitted.sample, fitted.distribution
    step = rounding_step(sample)
    low, high = distribution.cdf(sample.values - step / 2), distribution.cdf(sample.values + step / 2)
    is_redrawn = (sample.sides == EXACT) & (high - low > 1e-12)
    return np.where(is_redrawn, distribution.ppf(low + (high - low) * rng.random(len(sample))), sample.values)


class _Stops:
    """The value at which each specimen's test would have been stopped.

    A run-out shows its own. For a failure it is drawn from the Kaplan-Meier estimate of the stops beyond it.
    """

    def __init__(self, values: Array, is_bound: Any) -> None:
        order = np.lexsort((is_bound, values))
        at_risk = len(values) - np.arange(len(values))
        self._hazard = np.cumsum(np.where(is_bound[order], -np.log1p(-(1 - 1e-15) / at_risk), 0.0))
        self._own_hazard = self._hazard[np.argsort(order)]
        self._rising, self._values, self._is_bound = np.append(values[order], np.inf), values, is_bound

    def draw(self, chosen: Any, rng: np.random.Generator) -> Array:
        reached = self._own_hazard[chosen] + rng.exponential(size=chosen.shape)
        return np.where(
            self._is_bound[chosen], self._values[chosen], self._rising[np.searchsorted(self._hazard, reached)]
        )


def _simulated(fitted: Fitted, stops: tuple[_Stops, _Stops], rows: int, size: int, rng: np.random.Generator) -> Array:
    """The statistics of samples that are censored as the measured one is, without those that cannot be fitted."""
    sample = fitted.sample
    everyone = np.broadcast_to(np.arange(size), (rows, size))
    chosen = everyone if size == len(sample) else rng.integers(len(sample), size=(rows, size))
    highest, lowest = stops[0].draw(chosen, rng), -stops[1].draw(chosen, rng)
    values = fitted.distribution.ppf(rng.random((rows, size)))
    sides = np.where(values > highest, ABOVE, np.where(values < lowest, BELOW, EXACT))
    values = np.where(sides == ABOVE, highest, np.maximum(values, lowest))
    kept = (sides == EXACT).sum(axis=1) >= len(fitted.parameters)
    if not kept.any():
        return np.empty(0)
    statistics = anderson_darling(*fitted.refitted_tails(values[kept], sides[kept]), sides[kept])
    return statistics[np.isfinite(statistics)]


@np.errstate(all="ignore")
def goodness_of_fit(fitted: Fitted, samples: int, seed: int) -> Goodness | None:
    """The test of a fit; None where the sample has too few exact values, or too small a share of them."""
    sample, rng = fitted.sample, np.random.default_rng(seed)
    size = min(len(sample), _ENOUGH_EXACT * len(sample) // len(sample.exact))
    if len(sample.exact) <= len(fitted.parameters) or size > _LARGEST_SAMPLE:
        return None
    measured = anderson_darling(*fitted.refitted_tails(_unrounded(fitted, rng)[None], sample.sides), sample.sides)[0]
    if not np.isfinite(measured):
        tails = fitted.distribution.logcdf(sample.values), fitted.distribution.logsf(sample.values)
        measured = anderson_darling(*tails, sample.sides)
    stops = _Stops(sample.values, sample.sides == ABOVE), _Stops(-sample.values, sample.sides == BELOW)
    batch, worse, done = max(_VALUES_PER_BATCH // size, 1), 0, 0
    for first in range(0, samples, batch):
        statistics = _simulated(fitted, stops, min(batch, samples - first), size, rng)
        worse, done = worse + int((statistics >= measured).sum()), done + len(statistics)
    return Goodness(float(measured), worse, done) if done else None
