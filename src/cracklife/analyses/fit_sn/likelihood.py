"""Maximum likelihood of an S-N curve and its scatter, with run-outs. Logarithms are to base 10."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import fdtrc, ndtr, ndtri, stdtr

from cracklife.analyses.answer import CONFIDENCE
from cracklife.analyses.sn_curve import STANDARDS, equivalent_load, mean_log_life
from cracklife.probability.fitting import FitError, Sample
from cracklife.probability.fitting.regression import Regression, RegressionFit
from cracklife.schema.kinds import Array

# A fan can close on one specimen and so reach any likelihood. A maximum with less than this share of the constant
# scatter at some failure is taken for that.
_COLLAPSED = 0.05
_NO_SCATTER = 1e-6
_LIMIT_SLICES = 10
_MOST_LEVELS = 30


@dataclass(frozen=True, eq=False)
class Lives:
    """Tests at constant amplitude, an entry for each specimen."""

    peak: Array
    ratio: Array
    life: Array
    runout: Any

    @property
    def conditions(self) -> tuple[Array, Array]:
        return self.peak, self.ratio

    @cached_property
    def levels(self) -> tuple[Array, Any]:
        """The different (peak, ratio), and the one that each specimen has."""
        levels, members = np.unique(np.column_stack(self.conditions), axis=0, return_inverse=True)
        return levels, members.ravel()

    @property
    def has_several_ratios(self) -> bool:
        return bool(np.ptp(self.ratio) > 1e-9)


@dataclass(frozen=True)
class _Form:
    """Which parameters a curve has. The fatigue limit is counted in `reference` loads.

    The fan is searched for as sd² = floor + (neck + a (mean − middle))², which passes smoothly through a = 0.
    """

    names: tuple[str, ...]
    reference: float
    middle: float
    held_limit: float = 0.0

    def moments(self, parameters: Array, conditions: Any) -> tuple[Array, Array]:
        given = dict(zip(self.names, parameters, strict=True))
        limit = given.get("fatigue_limit", self.held_limit) * self.reference
        peak, ratio = conditions
        excess = equivalent_load(peak, ratio, given.get("ratio_exponent", 0.0)) - limit
        mean = mean_log_life(excess, given["intercept"], given["slope"])
        if "sd_log_life" in given:
            return mean, given["sd_log_life"]
        finite = np.where(np.isfinite(mean), mean, self.middle)
        if "b" in given:
            return mean, np.sqrt(given["floor"] + (given["a"] * (finite - given["b"])) ** 2)
        return mean, np.sqrt(given["floor"] + (given["neck"] + given["a"] * (finite - self.middle)) ** 2)

    @property
    def lower(self) -> Array:
        at_least_zero = ("fatigue_limit", "floor", "a") if "b" in self.names else ("fatigue_limit", "floor")
        return np.array([0.0 if name in at_least_zero else -np.inf for name in self.names])


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A fitted curve. Parameters have the names of `SNCurve` and its `fan`, in internal units."""

    lives: Lives
    form: _Form
    fit: RegressionFit
    gain_of_fan: float = 0.0
    """The log likelihood above that of constant scatter."""
    _slices: dict[float, list[tuple[RegressionFit, float]]] = field(default_factory=dict, init=False, repr=False)

    @property
    def log_likelihood(self) -> float:
        """Of the lives themselves, not of their logarithms."""
        return self.fit.log_likelihood - float(np.log(math.log(10) * self.lives.life[~self.lives.runout]).sum())

    @property
    def aic(self) -> float:
        return 2 * len(self.form.names) - 2 * self.log_likelihood

    def moments(self, conditions: Any) -> tuple[Array, Array]:
        mean, sd = np.broadcast_arrays(*self.form.moments(self.fit.parameters, conditions))
        return mean, sd

    @cached_property
    def _stated(self) -> tuple[_Form, RegressionFit]:
        """The fit with its fan in a and b."""
        if "neck" not in self.form.names:
            return self.form, self.fit
        *curve, a, neck, floor = self.fit.parameters
        form = replace(self.form, names=(*self.form.names[:-3], "a", "b", "floor"))
        return form, self.fit.restated(form.moments, [*curve, abs(a), form.middle - neck / a, floor], form.lower)

    def _reported(self, name: str, value: float) -> float:
        if name == "floor":
            return math.sqrt(value)
        return float(value) * (self.form.reference if name == "fatigue_limit" else 1)

    @property
    def estimates(self) -> dict[str, float]:
        form, fit = self._stated
        pairs = zip(form.names, fit.parameters, strict=True)
        return {name.replace("floor", "d"): self._reported(name, value) for name, value in pairs}

    def intervals(self, confidence: float = CONFIDENCE) -> dict[str, tuple[float, float]]:
        """An end that the tests leave open is infinite."""
        form, fit = self._stated
        found = {}
        for index, name in enumerate(form.names):
            if name == "sd_log_life":
                tails = (1 - confidence) / 2, (1 + confidence) / 2
                low, high = (fit.sd_bound(self.lives.conditions, level)[0] for level in tails)
            else:
                low, high = fit.interval(index, confidence)
                low = 0.0 if name == "a" and self.gain_of_fan < fit.drop(confidence) else low
            found[name.replace("floor", "d")] = self._reported(name, low), self._reported(name, high)
        return found

    def _held_limits(self, level: float) -> Iterator[tuple[RegressionFit, float]]:
        """Fits at fatigue limits across its interval, each with what it leaves of the normal score of `level`."""
        index, regression = self.form.names.index("fatigue_limit"), self.fit.regression
        count, freedom = self.fit.freedom
        names = tuple(name for name in self.form.names if name != "fatigue_limit")
        best = self.fit.parameters[index]
        for end in self.fit.interval(index, 2 * level - 1):
            parameters = np.delete(self.fit.parameters, index)
            for share in np.sin(np.linspace(0, math.pi / 2, _LIMIT_SLICES) if math.isfinite(end) else ()):
                form = replace(self.form, names=names, held_limit=best + share * (end - best))
                held = replace(regression, moments=form.moments, lower=form.lower)
                parameters, height, _ = held.climb(parameters)
                t = math.sqrt(freedom * math.expm1(min(2 * max(self.fit.log_likelihood - height, 0) / count, 500)))
                left = math.sqrt(max(ndtri(level) ** 2 - ndtri(stdtr(freedom, -t)) ** 2, 0))
                if height > -math.inf:
                    yield RegressionFit(held, parameters, height), left

    def log_life_bounds(self, conditions: Any, scores: Any, level: float) -> Array:
        """What mean + z·sd of log life stays under with confidence `level`; a row for each z of `scores`."""
        scores = np.asarray(scores, float)[:, None]
        if "fatigue_limit" not in self.form.names:
            return self.fit.value_bound(conditions, scores, level)
        # Life is far from linear in the limit, and a load under its estimate need not be under the true one.
        upper = round(max(level, 1 - level), 12)
        if upper not in self._slices:
            self._slices[upper] = list(self._held_limits(upper))
        side = math.copysign(1, level - 0.5)
        bounds = [fit.value_bound(conditions, scores, ndtr(side * left)) for fit, left in self._slices[upper]]
        return np.max(bounds, axis=0) if level > 0.5 else np.min(bounds, axis=0)

    def lack_of_fit(self) -> float | None:
        """The p-value of the curve against a free mean at each level; None without repeated tests.

        For lognormal lives without run-outs and a power curve it is the F test of ASTM E739.
        """
        members, regression = self.lives.levels[1], self.fit.regression
        kept = np.isin(members, members[~self.lives.runout])
        first, level = np.unique(members[kept], return_index=True, return_inverse=True)[1:]
        count, freed = self.fit.freedom[0], len(first) - regression.mean_parameters
        if freed < 1 or count - len(first) < 2 or len(first) > _MOST_LEVELS:
            return None
        mean, sd = (moment[kept] for moment in self.moments(self.lives.conditions))
        marks = np.arange(len(first))[:, None] == level

        def moments(parameters: Array, _: Any) -> tuple[Array, Array]:
            return np.sum([own * mark for own, mark in zip(parameters[:-1], marks, strict=True)], 0), parameters[
                -1
            ] * sd

        sample = Sample(np.log10(self.lives.life[kept]), above=self.lives.runout[kept])
        free = Regression(regression.standard, sample, None, moments, np.full(len(first) + 1, -np.inf), len(first))
        gain = min(max(free.climb([*mean[first], 1.0])[1] - self.fit.log_likelihood, 0), 100 * count)
        return float(fdtrc(freed, count - len(first), math.expm1(2 * gain / count) * (count - len(first)) / freed))


def _least_squares(lives: Lives, exponent: float | None, limit: float) -> list[float]:
    """A start from the failures alone: intercept, slope and the sd, at a given exponent and limit."""
    failed = ~lives.runout
    x = np.log10(equivalent_load(*lives.conditions, exponent or 0.0)[failed] - limit)
    y = np.log10(lives.life[failed])
    (intercept, slope), *_ = np.linalg.lstsq(np.column_stack([np.ones_like(x), -x]), y)
    return [intercept, slope, float(np.std(y - intercept + slope * x)) + 1e-3]


def _constant_starts(lives: Lives, form: _Form) -> Iterator[list[float]]:
    for exponent in (0.5, 0.2, 0.9) if "ratio_exponent" in form.names else (None,):
        lowest = equivalent_load(*lives.conditions, exponent or 0.0)[~lives.runout].min()
        for share in (0.0, 0.5, 0.9) if "fatigue_limit" in form.names else (0.0,):
            intercept, slope, sd = _least_squares(lives, exponent, share * lowest)
            start = {"intercept": intercept, "slope": slope, "ratio_exponent": exponent, "sd_log_life": sd}
            yield [(start | {"fatigue_limit": share * lowest / form.reference})[name] or 0.0 for name in form.names]


def _check_support(lives: Lives, names: tuple[str, ...], fan: bool) -> None:
    failed = ~lives.runout
    levels = np.unique(np.column_stack(lives.conditions)[failed], axis=0)
    needed = max(len(names), 3 if fan else 0)
    if len(levels) < needed:
        raise FitError(f"it needs failures at {needed} different loads, and the tests have them at {len(levels)}")
    if failed.sum() < (fewest := len(names) + (4 if fan else 1)):
        raise FitError(f"it needs at least {fewest} failures, and the tests have {failed.sum()}")
    logs = np.column_stack([np.log(levels[:, 0]), np.log1p(-levels[:, 1])])
    if "ratio_exponent" in names and np.linalg.matrix_rank(logs - logs.mean(axis=0), 1e-6) < 2:
        raise FitError("the failures cannot tell the effect of R from that of the load")


def _with_fan(constant: CurveFit) -> CurveFit:
    lives, (*curve, sd) = constant.lives, constant.fit.parameters
    form = replace(constant.form, names=(*constant.form.names[:-1], "a", "neck", "floor"))
    regression = replace(constant.fit.regression, moments=form.moments, lower=form.lower)
    a = sd / max(np.ptp(constant.moments(lives.conditions)[0][~lives.runout]), sd)
    shapes = ((0.3 * a, sd, 0.0), (-0.3 * a, sd, 0.0), (a, 0.5 * sd, 0.6 * sd**2), (a, -0.2 * sd, 0.8 * sd**2))
    for fit in regression.maxima([*curve, *shape] for shape in shapes):
        fan = CurveFit(lives, form, fit, fit.log_likelihood - constant.fit.log_likelihood)
        if fan.moments(lives.conditions)[1][~lives.runout].min() > _COLLAPSED * sd:
            return fan
    raise FitError("its fan closes on single specimens; a fan needs repeated tests at each load")


def fit_curve(lives: Lives, life: str = "lognormal", *, fatigue_limit: bool = False, fan: bool = False) -> CurveFit:
    """The curve of greatest likelihood, with a `ratio_exponent` if the tests have several R. Raises `FitError`."""
    names = ("intercept", "slope", *["ratio_exponent"] * lives.has_several_ratios, *["fatigue_limit"] * fatigue_limit)
    _check_support(lives, names, fan)
    y = np.log10(lives.life)
    form = _Form((*names, "sd_log_life"), float(lives.peak.min()), float(y[~lives.runout].mean()))
    sample = Sample(y, above=lives.runout)
    regression = Regression(STANDARDS[life], sample, lives.conditions, form.moments, form.lower, len(names))
    found = CurveFit(lives, form, regression.fit(_constant_starts(lives, form)))
    if found.estimates["sd_log_life"] < _NO_SCATTER:
        raise FitError("the lives lie exactly on it, so they show no scatter")
    found = _with_fan(found) if fan else found
    if not found.estimates["slope"] > 0:
        raise FitError("life does not fall as the load rises")
    return found
