"""The standard forms of the location-scale families, with the derivatives that Newton's method needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri

from cracklife.probability.distributions.family import log1mexp
from cracklife.probability.fitting.sample import ABOVE, BELOW, EXACT
from cracklife.schema.kinds import Array

Function = Callable[[Any], Array]
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
# exp(z) of an extreme value is cut here, which keeps a wild trial step finite.
_LARGEST_EXPONENT = 300.0


@dataclass(frozen=True)
class Standard:
    """A distribution of z = (y − location)/scale. `slope` and `bend` are the derivatives of `logpdf`."""

    logpdf: Function
    slope: Function
    bend: Function
    logcdf: Function
    logsf: Function
    ppf: Function
    mean: float
    sd: float
    lean: float
    """−E[third derivative of `logpdf`] over the information: which way an estimated location errs."""

    def log_terms(self, z: Array, sides: Any) -> Array:
        """Each value's term of the log likelihood, without the 1/scale of a density."""
        terms = self.logpdf(z)
        for side, log_tail in ((ABOVE, self.logsf), (BELOW, self.logcdf)):
            if np.any(sides == side):
                chosen = np.broadcast_to(sides == side, z.shape)
                terms[chosen] = log_tail(z[chosen])
        return terms

    def derivatives(self, z: Array, sides: Any, terms: Array) -> tuple[Array, Array]:
        """The first and second derivative of `terms`, which are the `log_terms` at z."""
        slope, bend = self.slope(z), self.bend(z)
        if not np.any(sides):
            return slope, bend
        hazard = -sides * np.exp(np.minimum(self.logpdf(z) - terms, _LARGEST_EXPONENT))
        is_exact = sides == EXACT
        return np.where(is_exact, slope, hazard), np.where(is_exact, bend, np.minimum(hazard * (slope - hazard), 0))


def _exp(z: Array) -> Array:
    return np.exp(np.minimum(z, _LARGEST_EXPONENT))


def _smallest_logcdf(z: Array) -> Array:
    return np.where(z < -40, z, log1mexp(-_exp(z)))


NORMAL = Standard(
    logpdf=lambda z: -0.5 * z**2 - _LOG_ROOT_2PI,
    slope=lambda z: -z,
    bend=lambda z: np.full_like(z, -1.0),
    logcdf=log_ndtr,
    logsf=lambda z: log_ndtr(-z),
    ppf=ndtri,
    mean=0.0,
    sd=1.0,
    lean=0.0,
)
SMALLEST_EXTREME = Standard(
    logpdf=lambda z: z - _exp(z),
    slope=lambda z: 1 - _exp(z),
    bend=lambda z: -_exp(z),
    logcdf=_smallest_logcdf,
    logsf=lambda z: -_exp(z),
    ppf=lambda p: np.log(-np.log1p(-p)),
    mean=-np.euler_gamma,
    lean=1.0,
    sd=math.pi / math.sqrt(6),
)
LARGEST_EXTREME = Standard(
    logpdf=lambda z: -z - _exp(-z),
    slope=lambda z: _exp(-z) - 1,
    bend=lambda z: -_exp(-z),
    logcdf=lambda z: -_exp(-z),
    logsf=lambda z: _smallest_logcdf(-z),
    ppf=lambda p: -np.log(-np.log(p)),
    mean=np.euler_gamma,
    lean=-1.0,
    sd=math.pi / math.sqrt(6),
)
