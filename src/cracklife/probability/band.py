"""A distribution function as far as it is known: an estimate between two bounds, from samples or from quadrature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cracklife.probability.intervals import CONFIDENCE, student_margin
from cracklife.schema.kinds import Array

# The expected number of hits at which seeing none is just credible. The spread over replicates cannot show this doubt.
UNSEEN_HITS = -math.log((1 - CONFIDENCE) / 2)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def running_sum(steps: NDArray[Any]) -> NDArray[Any]:
    """The sum before the first step and after each."""
    total = np.zeros(len(steps) + 1, steps.dtype)
    np.cumsum(steps, out=total[1:])
    return total


@dataclass(frozen=True, eq=False)
class Band:
    """P(X ≤ x) as three rising staircases that step at `values`. Each has one more entry, for before the first step."""

    values: Array
    estimate: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, values: Array, estimate: Array, low: Array, high: Array) -> "Band":
        """The band of staircases that may dip, leave 0 to 1, or step twice at a value. Mending only widens it."""
        is_last = np.append(values[:-1] != values[1:], True)
        if not is_last.all():
            values = values[is_last]
            estimate, low, high = (steps[np.append(True, is_last)] for steps in (estimate, low, high))
        low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)
        return cls(values, np.maximum.accumulate(estimate).clip(0, 1), low.clip(0, 1), high.clip(0, 1))

    def probability(self, value: float) -> Estimate:
        index = np.searchsorted(self.values, value, side="right")
        return Estimate(float(self.estimate[index]), float(self.low[index]), float(self.high[index]))

    def _reaching(self, staircase: Array, probability: float) -> float:
        index = int(np.searchsorted(staircase, probability))
        if index == 0:
            return -math.inf
        return float(self.values[index - 1]) if index <= len(self.values) else math.inf

    def quantile(self, probability: float) -> Estimate:
        """The least value at which the probability is reached; an end is infinite where nothing bounds it."""
        return Estimate(*(self._reaching(steps, probability) for steps in (self.estimate, self.high, self.low)))

    def with_tail(self, tail: "Band", up_to: float) -> "Band":
        """This band, replaced by `tail` at values of `up_to` or less."""
        kept, start = (int(np.searchsorted(band.values, up_to, side="right")) for band in (tail, self))
        values = np.concatenate([tail.values[:kept], [math.nextafter(up_to, math.inf)], self.values[start:]])
        estimate, low, high = (
            np.concatenate([getattr(tail, name)[: kept + 1], getattr(self, name)[start:]])
            for name in ("estimate", "low", "high")
        )
        # The tail is the better known, so its lower bound holds for the values after it too.
        return Band.of(values, estimate, np.maximum.accumulate(low), high)


class Tally(NamedTuple):
    """One replicate's values, sorted, and the number of samples that each stands for."""

    values: Array
    weights: Array


def thinned(ordered: Array, most: int, rng: np.random.Generator) -> Tally:
    """At most `most` of these sorted samples, one drawn from each run of ranks, which leaves P(X ≤ x) unbiased.

    A run's length goes as the binomial scatter at its rank, so the ends are kept whole.
    """
    if len(ordered) <= most:
        return Tally(ordered, np.ones(len(ordered)))
    edges = np.rint(len(ordered) * np.sin(np.linspace(0, np.pi / 2, most + 1)) ** 2)
    starts, lengths = edges[:-1], np.diff(edges)
    starts, lengths = starts[lengths > 0], lengths[lengths > 0]
    return Tally(ordered[(starts + rng.random(len(starts)) * lengths).astype(int)], lengths)


def band_of_replicates(tallies: Sequence[Tally], sizes: Sequence[int], *, weighted: bool = False) -> Band:
    """Student's interval over replicates of `sizes` samples, at every value. `weighted` is for importance sampling."""
    count, samples = len(tallies), sum(sizes)
    values = np.concatenate([tally.values for tally in tallies])
    order = np.argsort(values)
    own = [running_sum(tally.weights / size) for tally, size in zip(tallies, sizes, strict=True)]
    steps = np.concatenate([tally.weights / size for tally, size in zip(tallies, sizes, strict=True)])[order]
    mean = running_sum(steps) / count
    mean_square = running_sum(np.concatenate([np.diff(rise**2) for rise in own])[order]) / count
    margin = student_margin((mean_square - mean**2) * count / max(count - 1, 1), count)
    if weighted:
        margin[1:] += UNSEEN_HITS * np.cumsum(steps**2) / np.maximum(mean[1:], np.finfo(float).tiny) / count**2
        margin[0] = margin[1]
    else:
        margin += UNSEEN_HITS * max(tally.weights[0] for tally in tallies) / samples
        mean[-1] = 1.0
    return Band.of(values[order], mean, mean - margin, mean + margin)


def share_of_replicates(hits: Array, sizes: Array) -> Estimate:
    """The share of samples that are hits, from each replicate's count."""
    shares = hits / sizes
    margin = student_margin(shares.var(ddof=min(1, len(shares) - 1)), len(shares)) + UNSEEN_HITS / sizes.sum()
    share = float(shares.mean())
    return Estimate(share, max(share - float(margin), 0.0), min(share + float(margin), 1.0))
