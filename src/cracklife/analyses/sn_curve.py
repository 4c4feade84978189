"""An S-N curve with its scatter: the life distribution at any load and stress ratio. Logarithms are to base 10."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np

from cracklife.errors import Fault
from cracklife.probability.distributions import Family, Lognormal, Weibull
from cracklife.probability.fitting.standard import NORMAL, SMALLEST_EXTREME
from cracklife.schema import Number, Section, Unit
from cracklife.schema.kinds import Array, Load, Positive, Ratio, Real
from cracklife.units import LIVES, LOADS, Dimension, Quantity, parse_unit

LifeFamily = Literal["lognormal", "weibull"]
STANDARDS = {"lognormal": NORMAL, "weibull": SMALLEST_EXTREME}


def equivalent_load(peak: Any, ratio: Any, ratio_exponent: Any) -> Array:
    return np.asarray(peak, float) * (1 - np.asarray(ratio, float)) ** ratio_exponent


@np.errstate(divide="ignore", invalid="ignore")
def mean_log_life(excess: Any, intercept: Any, slope: Any) -> Array:
    """The mean of log life at a load that lies `excess` above the fatigue limit; infinite at the limit and below."""
    return np.where(excess > 0, intercept - slope * np.log10(excess), np.inf)


def standard_score(life: str, probability: Any) -> Array:
    """How many standard deviations above the mean of log life the quantile lies."""
    standard = STANDARDS[life]
    return (standard.ppf(np.asarray(probability, float)) - standard.mean) / standard.sd


class ScatterLaw(Section):
    """The scatter of a fan of curves: sd² = d² + a² (mean log life − b)²."""

    a: Annotated[Any, Number(at_least=0)]
    """The scatter gained for each decade of life."""
    b: Real
    """The mean log life at the neck of the fan."""
    d: Annotated[Any, Number(at_least=0)]
    """The standard deviation of log life at the neck."""

    def faults(self) -> Iterable[Fault]:
        if self.a == self.d == 0:
            yield Fault("", "has no scatter; make `a` or `d` above 0")


class SNCurve(Section):
    """Mean log life = intercept − slope · log(max · (1 − R)^ratio_exponent − fatigue_limit), as `fit-sn` prints it."""

    life: LifeFamily = "lognormal"
    """The distribution of life at one load."""
    intercept: Real
    """The mean log life at one `load_unit` above the fatigue limit."""
    slope: Positive
    """The decades of life lost for each decade of load."""
    load_unit: Annotated[str, Unit(LOADS)]
    """The unit of the load inside the logarithm."""
    life_unit: Annotated[str, Unit(LIVES)] = "cycles"
    """The unit of the life inside the logarithm."""
    ratio_exponent: Real | None = None
    """The exponent of (1 − R). Without it, the curve holds at one stress ratio only."""
    R: Ratio | None = None
    """The one stress ratio of a curve without `ratio_exponent`."""
    fatigue_limit: Annotated[Any, Number(LOADS, at_least=0)] | None = None
    """The equivalent load at and below which life is endless."""
    sd_log_life: Positive | None = None
    """The standard deviation of log life, where it is the same at every load."""
    fan: ScatterLaw | None = None
    """The standard deviation of log life, where it changes with life."""
    tested: tuple[Load, Load] | None = None
    """The lowest and the highest equivalent load at which specimens failed. Use beyond them gives a warning."""

    def faults(self) -> Iterable[Fault]:
        if (self.sd_log_life is None) == (self.fan is None):
            yield Fault("", "give the scatter as either `sd_log_life` or `fan`")
        if self.R is not None and self.ratio_exponent is not None:
            yield Fault("R", "a curve with `ratio_exponent` holds at every R; leave one of the two out")
        for name, loads in (("fatigue_limit", (self.fatigue_limit,)), ("tested", self.tested or ())):
            if any(load is not None and load.dimension != self.load_dimension for load in loads):
                yield Fault(name, f"must be a {self.load_dimension.name}, like `load_unit`")
        if self.tested and self.tested[0] > self.tested[1]:
            yield Fault("tested", "give the lower load first")

    def cautions(self) -> Iterable[str]:
        if self.R is None and self.ratio_exponent is None:
            yield "The S-N curve states no stress ratio, so it is taken to hold at the loading's. Add its `R`."

    @property
    def load_dimension(self) -> Dimension:
        return parse_unit(self.load_unit).dimension

    @property
    def life_dimension(self) -> Dimension:
        return parse_unit(self.life_unit).dimension

    def holds_at(self, ratio: float) -> bool:
        """False for a stress ratio other than the curve's only one, which the caller must refuse."""
        return self.R is None or math.isclose(ratio, self.R, abs_tol=1e-3)

    def equivalent(self, peak: Any, ratio: Any = 0.0) -> Array:
        return equivalent_load(peak, ratio, self.ratio_exponent or 0.0)

    def moments(self, peak: Any, ratio: Any = 0.0) -> tuple[Array, Array]:
        """The mean and the standard deviation of log life, for loads and lives in internal units."""
        excess = (self.equivalent(peak, ratio) - (self.fatigue_limit or 0.0)) / parse_unit(self.load_unit)
        mean = mean_log_life(excess, self.intercept, self.slope)
        if self.fan is None:
            sd = np.full_like(mean, self.sd_log_life)
        else:
            sd = np.hypot(self.fan.d, self.fan.a * np.where(np.isfinite(mean), mean - self.fan.b, 0))
        return mean + math.log10(parse_unit(self.life_unit)), sd

    def quantile(self, probability: Any, peak: Any, ratio: Any = 0.0) -> Array:
        """The life by which the share `probability` has failed; infinite at the fatigue limit and below."""
        mean, sd = self.moments(peak, ratio)
        with np.errstate(over="ignore"):
            return 10 ** (mean + standard_score(self.life, probability) * sd)

    def distribution(self, peak: float, ratio: float = 0.0) -> Family | None:
        """The distribution of life at one load; None where life is endless."""
        mean, sd = map(float, self.moments(peak, ratio))
        standard = STANDARDS[self.life]
        scale = sd / standard.sd
        if not mean < 300:
            return None
        typical = Quantity(10 ** (mean - standard.mean * scale), self.life_dimension)
        width = max(scale * math.log(10), 1e-12)
        if self.life == "lognormal":
            return Lognormal(median=typical, sigma=width)
        return Weibull(scale=typical, shape=1 / width)

    def range_warnings(self, peak: Any, ratio: Any = 0.0) -> list[str]:
        """A warning if any of these loads lies outside the tests."""
        loads = np.atleast_1d(self.equivalent(peak, ratio))
        if self.tested is None or not ((loads < 0.999 * self.tested[0]) | (loads > 1.001 * self.tested[1])).any():
            return []
        kind = "loads" if self.ratio_exponent is None else "equivalent loads"
        return [
            f"The S-N curve is extrapolated: specimens failed at {kind} from {self.tested[0]:.4g} to "
            f"{self.tested[1]:.4g} {self.load_dimension.unit}, and it is used from {loads.min():.4g} to "
            f"{loads.max():.4g}."
        ]
