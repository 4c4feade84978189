"""Which inputs drive the scatter of a value, from the samples that were drawn anyway.

The value is replaced by its normal score, the standard normal number of the same rank. That is its logarithm if it is
lognormal, and stays finite where values are zero or endless.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from cracklife.probability.band import Estimate
from cracklife.probability.intervals import replicate_interval
from cracklife.schema.kinds import Array

SLICES = 24
SCORE_RANGE = 3.0


class Influence(NamedTuple):
    share: Estimate
    """The share of the variance that knowing this input would remove: Sobol's first-order index."""
    correlation: Estimate


def _standardised(values: Array) -> Array:
    return (values - values.mean()) / values.std()


def _normal_scores(values: Array) -> Array:
    _, rank, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(counts) - counts / 2) / len(values))[rank]


def _influence(x: Array, y: Array) -> Influence:
    """Both are standardised, one row a replicate. The intervals follow each replicate's pull on the estimate."""

    def estimate(value: float, pulls: Array, bias: float, least: float) -> Estimate:
        mean, low, high = replicate_interval(pulls.mean(axis=1))
        ends = value + np.array([0, low - mean - bias, high - mean + bias])
        return Estimate(*np.clip(ends, least, 1).tolist())

    # The mean of y given x: a straight line, and what it misses in each slice of x.
    correlation = float((x * y).mean())
    slices = np.clip((x + SCORE_RANGE) * (SLICES / (2 * SCORE_RANGE)), 0, SLICES - 1).astype(np.intp)
    counts = np.bincount(slices.ravel(), minlength=SLICES)
    missed = np.bincount(slices.ravel(), (y - correlation * x).ravel(), SLICES) / np.maximum(counts, 1)
    fitted = correlation * x + missed[slices]
    explained = fitted * (2 * y - fitted)
    share = float(explained.mean())
    return Influence(
        estimate(share, explained - share * y**2, SLICES / x.size, 0.0),
        estimate(correlation, x * y - correlation * (x**2 + y**2) / 2, 1 / x.size, -1.0),
    )


def influences(scores: Sequence[Array], values: Array) -> list[Influence]:
    """Each input's influence from its normal `scores`; none if the values do not vary. One row is one replicate."""
    if values.min() == values.max():
        return []
    y = _standardised(_normal_scores(values.ravel())).reshape(values.shape)
    return [_influence(_standardised(x), y) for x in scores]
