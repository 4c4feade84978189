"""What `fit-distribution` gives back. Values are in `unit`."""

from cracklife.analyses.answer import Answer, Interval, Record
from cracklife.analyses.fitted import Fits


class ValueQuantile(Record):
    probability: float
    value: float
    value_interval: Interval
    lower_bound: float
    """One-sided, with the confidence that was asked for; so is `upper_bound`."""
    upper_bound: float


class Basis(Record):
    """With 95% confidence, the share (99% for A, 90% for B) lies above `lower`; and likewise below `upper`."""

    lower: float | None
    upper: float | None


class AreaRow(Record):
    """The largest size, or the shortest life, in another area."""

    area: float
    quantiles: tuple[ValueQuantile, ...]
    snippet: str | None
    """The distribution for that area, where it stays in its family."""


class FittedCurve(Record):
    """The quantiles at the answer's `curve_probabilities`, with their intervals."""

    value: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


class RankedFamily(Record):
    family: str
    aic: float
    anderson_darling: float | None
    """None, like the p-value, where there are too few values for a test."""
    p_value: float | None
    p_value_interval: Interval | None
    quantiles: tuple[ValueQuantile, ...]
    a_basis: Basis
    b_basis: Basis
    areas: tuple[AreaRow, ...]
    curve: FittedCurve
    snippet: str


class DistributionFree(Record):
    """Bounds that are ranked values and need no family. They take 29 (B) or 299 (A) values; None with fewer."""

    a_basis: Basis
    b_basis: Basis


class PlottingPositions(Record):
    value: tuple[float, ...]
    probability: tuple[float, ...]


class DistributionAnswer(Answer):
    method: str = "maximum-likelihood"
    unit: str
    specimens: int
    runouts: int
    below: int
    best: str
    """The family of lowest AIC."""
    fits: Fits
    ranking: tuple[RankedFamily, ...]
    """The best first."""
    distribution_free: DistributionFree
    confidence: float
    samples: int
    seed: int
    positions: PlottingPositions
    curve_probabilities: tuple[float, ...]
    snippet: str
    """Of the best family."""
