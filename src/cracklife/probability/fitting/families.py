"""Fitting a named family to a sample."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from cracklife.probability.distributions import Family, Frechet, Gumbel, Lognormal, Normal, Weibull
from cracklife.probability.fitting.conditional import Conditional
from cracklife.probability.fitting.fitted import Fitted
from cracklife.probability.fitting.location_scale import Likelihood, standardised
from cracklife.probability.fitting.sample import EXACT, FitError, Sample
from cracklife.probability.fitting.standard import LARGEST_EXTREME, NORMAL, SMALLEST_EXTREME, Standard
from cracklife.probability.fitting.threshold import ThresholdFit
from cracklife.schema.kinds import Array

FamilyName = Literal["lognormal", "weibull", "weibull3", "normal", "gumbel", "frechet"]
FAMILIES: tuple[FamilyName, ...] = get_args(FamilyName)


@dataclass(frozen=True)
class Form:
    """A family as a location and a scale of the value or of its logarithm, and the names that it gives them."""

    family: type[Family]
    standard: Standard
    is_logarithmic: bool
    location_name: str
    scale_name: str

    def forwards(self, x: Any) -> Array:
        return np.log(x) if self.is_logarithmic else np.asarray(x, float)

    def backwards(self, y: Any) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(y) if self.is_logarithmic else np.asarray(y, float)

    def scale_parameter(self, scale: float) -> float:
        return 1 / scale if self.scale_name == "shape" else scale


FORMS = {
    "lognormal": Form(Lognormal, NORMAL, True, "median", "sigma"),
    "weibull": Form(Weibull, SMALLEST_EXTREME, True, "scale", "shape"),
    "normal": Form(Normal, NORMAL, False, "mean", "sd"),
    "gumbel": Form(Gumbel, LARGEST_EXTREME, False, "location", "scale"),
    "frechet": Form(Frechet, LARGEST_EXTREME, True, "scale", "shape"),
}


class TwoParameterFit(Fitted):
    """A family of `FORMS`, with bounds by the conditional method."""

    def __init__(self, name: str, sample: Sample) -> None:
        self.name, self.sample, self.form = name, sample, FORMS[name]
        y = self.form.forwards(sample.values)
        self._likelihood, self._centre, self._spread = standardised(self.form.standard, y, sample.sides)
        shift, precision = self._likelihood.maximum()
        if not precision > 0:
            raise FitError("its likelihood has no maximum")
        self.family = self.form.family
        self.parameters = {
            self.form.location_name: float(self._restored(shift / precision)),
            self.form.scale_name: self.form.scale_parameter(self._spread / float(precision)),
        }
        if not all(map(math.isfinite, self.parameters.values())):
            raise FitError("its parameters are beyond the range of numbers")
        stretch = len(sample.exact) * math.log(self._spread)
        stretch += float(y[sample.sides == EXACT].sum()) if self.form.is_logarithmic else 0.0
        self.log_likelihood = float(self._likelihood.log(shift, precision)) - stretch

    def _restored(self, standardised_value: Any) -> Array:
        return self.form.backwards(self._centre + self._spread * standardised_value)

    @cached_property
    def _conditional(self) -> Conditional:
        return Conditional(self._likelihood)

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        levels = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = (float(self._restored(self._conditional.value_bound(0.0, level))) for level in levels)
        ends = [self.form.scale_parameter(self._spread * self._conditional.scale_bound(level)) for level in levels]
        return {self.form.location_name: (low, high), self.form.scale_name: (min(ends), max(ends))}

    def quantile_bound(self, probability: Any, level: float) -> Array:
        z = self.form.standard.ppf(np.asarray(probability, float))
        return self._restored(self._conditional.value_bound(z, level))

    def refitted_tails(self, values: Array, sides: Any) -> tuple[Array, Array]:
        y = (self.form.forwards(values) - self._centre) / self._spread
        shift, precision = Likelihood(self.form.standard, y, sides).maximum()
        z = precision[:, None] * y - shift[:, None]
        return self.form.standard.logcdf(z), self.form.standard.logsf(z)


def fit_family(name: str, sample: Sample) -> Fitted:
    """The maximum-likelihood fit of one of `FAMILIES`. Raises `FitError` where the sample cannot support it."""
    needed = 3 if name == "weibull3" else 2
    if not np.isfinite(sample.values).all():
        raise FitError("a value is not finite")
    if len(np.unique(sample.exact)) < needed or np.ptp(sample.exact) <= 1e-12 * np.abs(sample.exact).max():
        raise FitError(f"it needs at least {needed} different values that are no run-outs or other bounds")
    if (name == "weibull3" or FORMS[name].is_logarithmic) and sample.values.min() <= 0:
        raise FitError("it holds only values above 0")
    return ThresholdFit(sample) if name == "weibull3" else TwoParameterFit(name, sample)
