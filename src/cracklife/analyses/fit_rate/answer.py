"""What `fit-rate` gives back. Constants are for da/dN in mm/cycle and K in MPa√m; lives are in cycles."""

from typing import Literal

from cracklife.analyses.answer import Answer, Endless, EndlessInterval, Interval, Record

Constants = dict[str, float | Interval | None]
"""Each constant under its name in the law, and its interval under `NAME_interval`; None where there is none."""


class LognormalConstant(Record):
    dist: Literal["lognormal"] = "lognormal"
    median: float
    median_interval: Interval
    sigma: float
    sigma_interval: Interval


class NormalConstant(Record):
    dist: Literal["normal"] = "normal"
    mean: float
    mean_interval: Interval
    sd: float
    sd_interval: Interval


class LifeSummary(Record):
    """Of the lives from each specimen's first size to its last, at its own load."""

    mean: Endless
    sd: Endless | None
    """None without scatter to measure."""


class OutOfSample(Record):
    """The 2nd, 4th, … specimens, predicted by the law fitted to the 1st, 3rd, …"""

    specimens: int
    measured: LifeSummary
    predicted: LifeSummary
    within_range: int
    """How many of their lives lie in the central 95% of the predicted ones."""


class RateCurve(Record):
    a: tuple[float, ...]
    dK: tuple[float, ...]
    rate: tuple[float, ...]


class SizeCurve(Record):
    """Some of the readings, with the cycles from the first one."""

    a: tuple[float, ...]
    measured: tuple[float, ...]
    pooled: tuple[Endless, ...]


class SpecimenRow(Record):
    specimen: str
    max: float
    R: float
    constants: Constants | None
    """None where its own fit failed."""
    measured_life: float
    fitted_life: Endless | None
    """By its own constants."""
    predicted_life: Endless
    """The median by the random law; by the pooled law where there is none."""
    predicted_range: EndlessInterval | None
    """The central 95% of the lives by the random law."""
    rates: RateCurve
    curve: SizeCurve


class LawCurve(Record):
    """The pooled law at one stress ratio of the tests."""

    R: float
    dK: tuple[float, ...]
    rate: tuple[float, ...]


class LifeCurve(Record):
    """The predicted distribution of all the specimens' lives."""

    probability: tuple[float, ...]
    life: tuple[Endless, ...]


class RateAnswer(Answer):
    method: str = "least-squares"
    law: str
    fit_to: str
    rate_method: str
    load_unit: str
    specimens: int
    pooled: Constants
    random_law: dict[str, LognormalConstant | NormalConstant]
    """The constants that scatter between specimens; empty with fewer than three."""
    rho: float | None
    """The correlation of ln(coefficient) and the exponent."""
    rho_interval: Interval | None
    measured: LifeSummary
    predicted: LifeSummary
    out_of_sample: OutOfSample | None
    """None with fewer than six specimens."""
    rows: tuple[SpecimenRow, ...]
    law_curves: tuple[LawCurve, ...]
    life_curve: LifeCurve | None
    sources: tuple[str, ...]
    pooled_snippet: str
    snippet: str
    """The random law; the pooled one where there is none."""
