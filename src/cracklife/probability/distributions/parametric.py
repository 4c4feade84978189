"""The families given by a formula."""

import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import log_ndtr, ndtr, ndtri

from cracklife.errors import Fault, InputError
from cracklife.probability.distributions.family import Family, PositiveValue, Value
from cracklife.schema.kinds import Array, Positive

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class _Gaussian(Family):
    """A rising function of a standard normal variable."""

    def _z(self, x: Array) -> Array:
        raise NotImplementedError

    def _x(self, z: Array) -> Array:
        raise NotImplementedError

    def _logcdf(self, x: Array) -> Array:
        return log_ndtr(self._z(x))

    def _logsf(self, x: Array) -> Array:
        return log_ndtr(-self._z(x))

    def _ppf(self, p: Array) -> Array:
        return self._x(ndtri(p))

    def _isf(self, q: Array) -> Array:
        return self._x(-ndtri(q))

    def from_normal(self, z: Any) -> Array:
        z = np.asarray(z, float)
        if not self.is_cut:
            return self._x(z)
        # A cut that lies far beyond every z, as at zero toughness, changes no digit.
        if z.size and max(self._cut()[:2]) < 1e-16 * ndtr(-max(z.max(), -z.min())):
            return self._x(z)
        return super().from_normal(z)


class Normal(_Gaussian):
    """The normal distribution."""

    dist: Literal["normal"] = "normal"
    mean: Value
    """The mean."""
    sd: PositiveValue
    """The standard deviation."""

    with_unit = ("mean", "sd")

    def _z(self, x: Array) -> Array:
        return (x - self.mean) / self.sd

    def _x(self, z: Array) -> Array:
        return self.mean + self.sd * z

    def _logpdf(self, x: Array) -> Array:
        return -0.5 * self._z(x) ** 2 - math.log(self.sd) - _LOG_ROOT_2PI


class Lognormal(_Gaussian):
    """The natural logarithm of the value is normal."""

    dist: Literal["lognormal"] = "lognormal"
    median: PositiveValue
    """The median."""
    sigma: Positive
    """The standard deviation of the natural logarithm."""

    with_unit = ("median",)

    def _z(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0) / self.median) / self.sigma

    def _x(self, z: Array) -> Array:
        return self.median * np.exp(self.sigma * z)

    def _logpdf(self, x: Array) -> Array:
        return np.where(x > 0, -0.5 * self._z(x) ** 2 - np.log(x * self.sigma) - _LOG_ROOT_2PI, -np.inf)


class _Shaped(Family):
    shape: Positive
    """The exponent."""
    scale: PositiveValue
    """The characteristic value, counted from `location`."""
    location: Value | None = None
    """The smallest value; 0 if left out."""

    with_unit = ("scale", "location")

    def _reduced(self, x: Array) -> Array:
        return np.maximum(x - (self.location or 0.0), 0) / self.scale

    def _restored(self, reduced: Array) -> Array:
        return (self.location or 0.0) + self.scale * reduced

    def _log_density(self, x: Array, power: float) -> Array:
        t = self._reduced(x)
        return np.where(t > 0, math.log(self.shape / self.scale) + (power - 1) * np.log(t) - t**power, -np.inf)


class Weibull(_Shaped):
    """F = 1 − exp(−((x − location)/scale)^shape)."""

    dist: Literal["weibull"] = "weibull"

    def _logsf(self, x: Array) -> Array:
        return -(self._reduced(x) ** self.shape)

    def _logpdf(self, x: Array) -> Array:
        return self._log_density(x, self.shape)

    def _ppf(self, p: Array) -> Array:
        return self._restored((-np.log1p(-p)) ** (1 / self.shape))

    def _isf(self, q: Array) -> Array:
        return self._restored((-np.log(q)) ** (1 / self.shape))


class Frechet(_Shaped):
    """F = exp(−((x − location)/scale)^−shape)."""

    dist: Literal["frechet"] = "frechet"

    def _logcdf(self, x: Array) -> Array:
        return -(self._reduced(x) ** -self.shape)

    def _logpdf(self, x: Array) -> Array:
        return self._log_density(x, -self.shape)

    def _ppf(self, p: Array) -> Array:
        return self._restored((-np.log(p)) ** (-1 / self.shape))

    def _isf(self, q: Array) -> Array:
        return self._restored((-np.log1p(-q)) ** (-1 / self.shape))


class Gumbel(Family):
    """The largest extreme value: F = exp(−exp(−(x − location)/scale))."""

    dist: Literal["gumbel"] = "gumbel"
    location: Value
    """The mode."""
    scale: PositiveValue
    """The spread."""

    with_unit = ("location", "scale")

    def _logcdf(self, x: Array) -> Array:
        return -np.exp((self.location - x) / self.scale)

    def _logpdf(self, x: Array) -> Array:
        return (self.location - x) / self.scale + self._logcdf(x) - math.log(self.scale)

    def _ppf(self, p: Array) -> Array:
        return self.location - self.scale * np.log(-np.log(p))

    def _isf(self, q: Array) -> Array:
        return self.location - self.scale * np.log(-np.log1p(-q))


class Uniform(Family):
    """Every value between the bounds is as likely as any other."""

    dist: Literal["uniform"] = "uniform"
    lower: Value
    """The smallest value."""
    upper: Value
    """The largest value."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.upper <= self.lower:
            raise InputError(Fault("upper", "must be above `lower`"))
        return self

    def _logcdf(self, x: Array) -> Array:
        return np.log(np.clip((x - self.lower) / (self.upper - self.lower), 0, 1))

    def _logpdf(self, x: Array) -> Array:
        return np.full_like(x, -math.log(self.upper - self.lower))

    def _ppf(self, p: Array) -> Array:
        return self.lower + p * (self.upper - self.lower)

    def _isf(self, q: Array) -> Array:
        return self.upper - q * (self.upper - self.lower)
