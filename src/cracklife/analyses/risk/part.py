"""A part as the integration sees it, and the classes into which it sorts toughness and rate factor."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from cracklife.analyses.risk.track import Growth
from cracklife.schema.kinds import Array

# Standard deviations that are covered: beyond the first lies 1e-19 of the parts, beyond the second 1e-9.
HARMFUL_TAIL = 9.0
HARMLESS_TAIL = 6.0


def is_random(value: Any) -> bool:
    return hasattr(value, "from_normal")


def at_score(value: Any, score: float) -> float:
    """A distribution's value at a standard normal score; a fixed value as it is."""
    return float(value.from_normal(score) if is_random(value) else value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """`flaw`, `toughness` and `rate_factor` are each a number or a distribution."""

    growth: Growth
    flaw: Any
    toughness: Any
    """Infinite where only the final size ends the life."""
    peak: Any
    """The distribution of a flight's peak stress; None where it is always `least_peak`."""
    least_peak: float
    """The stress that every flight is sure to reach."""
    rate_factor: Any = 1.0
    severity: float = 1.0
    """Multiplies `rate_factor`."""
    peak_factor: float = 1.0
    """Multiplies `peak`."""
    weight: float = 1.0
    """Its share of all parts, where other inputs are sampled."""
    replicate: int = 0

    def usual_peak(self) -> float:
        return max(self.least_peak, 0.0 if self.peak is None else self.peak_factor * at_score(self.peak, 0))


class Levels(NamedTuple):
    """How fine the integration is along each of its axes. One level more halves the step."""

    sizes: int = 1
    toughness: int = 1
    rate: int = 1
    bands: int = 1


@dataclass(frozen=True, eq=False)
class Classes:
    """A random input cut into classes of equal width in its normal score."""

    values: Array
    weights: Array
    edges: Array
    """The scores that part the classes."""

    def only(self, index: int) -> "Classes":
        return Classes(self.values[index : index + 1], self.weights[index : index + 1], self.edges[index : index + 2])


def classes_of(value: Any, low: float, high: float, level: int, *, smooth: bool) -> Classes:
    """Where the result is `smooth` in the class's value, the trapezoid rule converges faster than any power of the
    step. Where the integration looks inside each class, the class's own probability is its weight."""
    if not is_random(value):
        return Classes(np.array([value], float), np.ones(1), np.array([-np.inf, np.inf]))
    step = 0.5**level
    scores = np.arange(low, high + step / 2, step)
    edges = np.append(scores - step / 2, high + step / 2)
    probabilities = np.where(scores < 0, np.diff(ndtr(edges)), -np.diff(ndtr(-edges)))
    weights = np.exp(-(scores**2) / 2) if smooth else probabilities
    return Classes(value.from_normal(scores), weights / weights.sum(), edges)
