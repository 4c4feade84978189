"""The Weibull distribution with a third parameter, its smallest value.

The likelihood grows without limit as that location nears the smallest measurement with a shape below 1, so the fit is
the highest maximum short of there. Bounds are the extremes over a likelihood-ratio region, short of there too.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy.special import stdtrit

from cracklife.probability.distributions import Weibull
from cracklife.probability.fitting.conditional import reach
from cracklife.probability.fitting.fitted import Fitted
from cracklife.probability.fitting.location_scale import Likelihood
from cracklife.probability.fitting.sample import ABOVE, EXACT, FitError, Sample, tallied
from cracklife.probability.fitting.standard import SMALLEST_EXTREME
from cracklife.schema.kinds import Array

# A location is given by ln(gap), where the gap is the share of the smallest value that lies above the location.
_LOG_GAPS = np.linspace(0, -12, 25)
_ZOOMS = 20
_SLICES, _RAYS = 24, 40
_MOST_VALUES = 1000


class _Profile:
    """The two-parameter fit of each sample (last axis of `values`) at each given location."""

    @np.errstate(all="ignore")
    def __init__(self, values: Array, sides: Any, counts: Any, log_gaps: Array) -> None:
        smallest = np.where(sides == ABOVE, np.inf, values).min(axis=-1)
        self.location = smallest * -np.expm1(log_gaps) + 0.0
        # A run-out below the location says nothing; it is put far enough down to count for nothing.
        least = smallest * np.exp(log_gaps - 25)
        y = np.log(np.maximum(values - self.location[..., None], least[..., None]))
        self.centre = y.max(axis=-1)
        self.likelihood = Likelihood(SMALLEST_EXTREME, y - self.centre[..., None], sides, counts)
        self.shift, self.shape = self.likelihood.maximum()
        self.stretch = (y * counts * (sides == EXACT)).sum(axis=-1)
        self.height = np.nan_to_num(self.likelihood.log(self.shift, self.shape) - self.stretch, nan=-np.inf)


def _best_log_gap(values: Array, sides: Any, counts: Any, coarse: Array, zooms: int) -> Array:
    """The highest local maximum of each sample's profile; NaN where it only rises towards the smallest value."""
    heights = np.array([_Profile(values, sides, counts, np.array(log_gap)).height for log_gap in coarse])
    falls_next = heights[:-1] > heights[1:]
    candidates = np.where(falls_next, heights[:-1], -np.inf)
    best, height, step = coarse[candidates.argmax(axis=0)], candidates.max(axis=0), coarse[0] - coarse[1]
    for _ in range(zooms):
        step /= 2
        for trial in (np.minimum(best + step, 0), best - step):
            trial_height = _Profile(values, sides, counts, trial).height
            best, height = np.where(trial_height > height, trial, best), np.maximum(trial_height, height)
    return np.where(falls_next.any(axis=0), best, np.nan)


class ThresholdFit(Fitted):
    """The three-parameter Weibull, with its location between 0 and the smallest value."""

    name, family = "weibull3", Weibull

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._tally = tallied(sample.values, sample.sides, _MOST_VALUES)
        self._log_gap = _best_log_gap(*self._tally, _LOG_GAPS, _ZOOMS)
        best = self._profile(self._log_gap)
        if np.isnan(self._log_gap) or best.shape < 1:
            raise FitError("its likelihood has no maximum with a shape of 1 or more")
        scale = math.exp(best.centre + best.shift / best.shape)
        self.parameters = {"scale": scale, "shape": float(best.shape), "location": float(best.location)}
        self._height = float(best.height)
        found, x = self.distribution, sample.values
        terms = np.select(
            [sample.sides == EXACT, sample.sides == ABOVE], [found.logpdf(x), found.logsf(x)], found.logcdf(x)
        )
        self.log_likelihood = float(terms.sum())
        self._region = cache(self._region_edge)

    def _profile(self, log_gaps: Array) -> _Profile:
        return _Profile(*self._tally, log_gaps)

    @np.errstate(all="ignore")
    def _region_edge(self, level: float) -> tuple[Array, Array, Array]:
        """Location, ln(scale) and shape all round the region whose extremes are bounds at the one-sided `level`."""
        count = len(self.sample.exact)
        freedom = max(count - 3, 1)
        # The drop that makes a likelihood ratio exact in normal regression; it tends to χ²/2.
        floor = self._height - (freedom + 3) / 2 * math.log1p(stdtrit(freedom, level) ** 2 / freedom) - 1e-9

        def is_inside(distance: Array) -> Any:
            log_gaps = self._log_gap + np.array([1, -1]) * distance
            return (log_gaps <= 0) & (log_gaps >= _LOG_GAPS[-1]) & (self._profile(log_gaps).height > floor)

        up, down = reach(is_inside, np.full(2, 0.25), 30) * (1 - 1e-7)
        crowded = np.sin(np.linspace(0, math.pi / 2, _SLICES // 2))
        log_gaps = self._log_gap + np.concatenate([up * crowded, -down * crowded])
        slices = self._profile(np.where(log_gaps > -1e-6, 0.0, log_gaps))

        first, mixed, second = slices.likelihood.derivatives(slices.shift, slices.shape)[2:]
        angles = np.linspace(0, 2 * math.pi, _RAYS, endpoint=False)[:, None]
        shape_ray = np.sin(angles) / np.sqrt(second - mixed**2 / first)
        shift_ray = np.cos(angles) / np.sqrt(first) - mixed / first * shape_ray

        def along(distance: Array) -> tuple[Array, Array]:
            return slices.shift + distance * shift_ray, slices.shape + distance * shape_ray

        def is_likely(distance: Array) -> Any:
            return slices.likelihood.log(*along(distance)) - slices.stretch > floor

        shift, shape = along(reach(is_likely, np.full(shape_ray.shape, 2.0), 12))
        kept = np.isfinite(shift / shape) & (slices.shape >= 1)
        return np.broadcast_to(slices.location, kept.shape)[kept], (slices.centre + shift / shape)[kept], shape[kept]

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        location, log_scale, shape = self._region((1 + confidence) / 2)
        edges = {"scale": np.exp(log_scale), "shape": shape, "location": location}
        return {name: (float(edge.min()), float(edge.max())) for name, edge in edges.items()}

    def quantile_bound(self, probability: Any, level: float) -> Array:
        location, log_scale, shape = self._region(round(max(level, 1 - level), 12))
        z = SMALLEST_EXTREME.ppf(np.asarray(probability, float))[..., None]
        quantiles = location + np.exp(log_scale + z / shape)
        return quantiles.max(axis=-1) if level > 0.5 else quantiles.min(axis=-1)

    def refitted_tails(self, values: Array, sides: Any) -> tuple[Array, Array]:
        best = _Profile(values, sides, 1.0, _best_log_gap(values, sides, 1.0, _LOG_GAPS[:16:2], 3))
        z = np.where(best.shape >= 1, best.shape, np.nan)[:, None] * best.likelihood.y - best.shift[:, None]
        return SMALLEST_EXTREME.logcdf(z), SMALLEST_EXTREME.logsf(z)
