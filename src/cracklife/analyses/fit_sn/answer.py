"""What `fit-sn` gives back. Logarithms are to base 10, of loads in `load_unit` and lives in `life_unit`."""

from cracklife.analyses.answer import Answer, Endless, EndlessInterval, Interval, Record

OpenInterval = tuple[float | None, float | None]
"""None stands for an end that the tests leave open."""


class LifeQuantile(Record):
    probability: float
    life: Endless
    life_interval: EndlessInterval
    lower_bound: Endless
    """The true life exceeds this with the confidence that was asked for."""


class LoadRow(Record):
    max: float
    R: float | None
    mean_log_life: float | None
    """None at the fatigue limit and below."""
    mean_log_life_interval: OpenInterval
    sd_log_life: float | None
    sd_log_life_interval: Interval | None
    quantiles: tuple[LifeQuantile, ...]


class FittedFan(Record):
    a: float
    a_interval: OpenInterval
    b: float
    b_interval: OpenInterval
    d: float
    d_interval: OpenInterval


class ModelRank(Record):
    """One of the forms that the tests were fitted with."""

    curve: str
    life: str
    scatter: str
    log_likelihood: float | None = None
    aic: float | None = None
    failure: str | None = None
    """Why it could not be fitted."""


class ProbabilityCurve(Record):
    """A P-S-N curve, over the answer's `curve_loads`."""

    probability: float
    life: tuple[Endless, ...]
    lower_bound: tuple[Endless, ...]


class FittedTest(Record):
    specimen: str
    max: float
    R: float | None
    equivalent: float
    """max · (1 − R)^ratio_exponent."""
    life: float
    runout: bool
    residual: float | None
    """Log life less its mean, in standard deviations; None for a run-out under the fatigue limit."""


class SNAnswer(Answer):
    method: str = "maximum-likelihood"
    curve: str
    life: str
    scatter: str
    load_unit: str
    life_unit: str
    specimens: int
    runouts: int
    intercept: float
    intercept_interval: OpenInterval
    slope: float
    slope_interval: OpenInterval
    ratio_exponent: float | None = None
    ratio_exponent_interval: OpenInterval | None = None
    fatigue_limit: float | None = None
    fatigue_limit_interval: OpenInterval | None = None
    sd_log_life: float | None = None
    sd_log_life_interval: OpenInterval | None = None
    fan: FittedFan | None = None
    log_likelihood: float
    aic: float
    lack_of_fit_p_value: float | None
    """Of the curve against a free mean at each load; None without repeated tests at enough loads."""
    confidence: float
    """Of each `lower_bound`."""
    rows: tuple[LoadRow, ...]
    models: tuple[ModelRank, ...]
    """Every form, the best first."""
    curve_loads: tuple[float, ...]
    """Equivalent loads."""
    curves: tuple[ProbabilityCurve, ...]
    tests: tuple[FittedTest, ...]
    snippet: str
