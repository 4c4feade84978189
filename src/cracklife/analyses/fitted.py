"""A fitted distribution in an answer. It reads the same in every analysis: `fits.lognormal.median_interval`."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Literal

import numpy as np

from cracklife.analyses import snippets
from cracklife.analyses.answer import CONFIDENCE, Interval, Record
from cracklife.probability.distributions import Family
from cracklife.probability.fitting import FitError, Fitted, Sample, fit_family
from cracklife.units import Dimension

FEW_VALUES = 10


class DistributionFit(Record):
    """The parameters of a family under their names in the case file, each with its interval."""

    dist: str
    log_likelihood: float
    aic: float
    """Akaike's criterion; the lower, the better."""

    parameter_names: ClassVar[tuple[str, ...]]

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.parameter_names}

    @property
    def intervals(self) -> dict[str, Interval]:
        return {name: getattr(self, f"{name}_interval") for name in self.parameter_names}

    @property
    def distribution(self) -> Family:
        """The distribution, in internal units."""
        return Family.families[self.dist](**self.parameters)  # type: ignore[return-value]

    def as_input(self, dimension: Dimension) -> dict[str, Any]:
        """The distribution as a case holds it."""
        return snippets.distribution(self.dist, self.parameters, dimension)


class LognormalFit(DistributionFit):
    dist: Literal["lognormal"] = "lognormal"
    median: float
    median_interval: Interval
    sigma: float
    sigma_interval: Interval

    parameter_names = ("median", "sigma")


class NormalFit(DistributionFit):
    dist: Literal["normal"] = "normal"
    mean: float
    mean_interval: Interval
    sd: float
    sd_interval: Interval

    parameter_names = ("mean", "sd")


class GumbelFit(DistributionFit):
    dist: Literal["gumbel"] = "gumbel"
    location: float
    location_interval: Interval
    scale: float
    scale_interval: Interval

    parameter_names = ("location", "scale")


class ShapedFit(DistributionFit):
    dist: Literal["weibull", "frechet"]
    shape: float
    shape_interval: Interval
    scale: float
    scale_interval: Interval

    parameter_names: ClassVar[tuple[str, ...]] = ("shape", "scale")


class LocatedFit(ShapedFit):
    location: float
    location_interval: Interval

    parameter_names = ("shape", "scale", "location")


class Fits(Record):
    """The fit of each family; None for one that was not asked for or could not be fitted."""

    lognormal: LognormalFit | None = None
    weibull: ShapedFit | None = None
    weibull3: LocatedFit | None = None
    normal: NormalFit | None = None
    gumbel: GumbelFit | None = None
    frechet: ShapedFit | None = None

    @classmethod
    def of(cls, fitted: Mapping[str, Fitted]) -> "Fits":
        return cls.model_validate({name: _entries(fit) for name, fit in fitted.items()})

    def found(self) -> dict[str, DistributionFit]:
        """The families that were fitted, the best first."""
        return dict(sorted(((name, fit) for name, fit in self if fit), key=lambda entry: entry[1].aic))


def finite_interval(low: Any, high: Any) -> Interval:
    """An interval that JSON can hold: the bounds from two or three values can pass the largest float."""
    low, high = np.clip([low, high], -sys.float_info.max, sys.float_info.max)
    return float(low), float(high)


def _entries(fit: Fitted) -> dict[str, Any]:
    intervals = {f"{name}_interval": finite_interval(*ends) for name, ends in fit.intervals(CONFIDENCE).items()}
    dist = fit.family.model_fields["dist"].default
    return {"dist": dist, "log_likelihood": fit.log_likelihood, "aic": fit.aic, **fit.parameters, **intervals}


def fit_families(names: Iterable[str], sample: Sample, what: str = "the values") -> tuple[dict[str, Fitted], list[str]]:
    """Each family that fits, the best first, and warnings about the rest and about a small sample."""
    fitted, warnings = [], []
    for name in names:
        try:
            fitted.append(fit_family(name, sample))
        except FitError as error:
            warnings.append(f"The {name} distribution was not fitted to {what}: {error}.")
    if fitted and len(sample.exact) < FEW_VALUES:
        warnings.append(
            f"The fit to {what} rests on {len(sample.exact)} exact values. So few cannot tell one family from "
            "another, and maximum likelihood understates their scatter: use the confidence bounds."
        )
    return {fit.name: fit for fit in sorted(fitted, key=lambda fit: fit.aic)}, warnings
