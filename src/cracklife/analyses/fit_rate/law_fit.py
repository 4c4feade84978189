"""Least squares of a growth law, on the a-N curves themselves or on the rates taken from them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from cracklife.analyses.answer import CONFIDENCE
from cracklife.analyses.fit_rate.recipes import SMALLEST_RATE, OpenLaw
from cracklife.analyses.fit_rate.specimen import Points, Specimen
from cracklife.probability.fitting import FitError
from cracklife.schema.kinds import Array

SMALLEST_EXPONENT, LARGEST_EXPONENT = 0.05, 30.0
# Readings of one curve are not independent, so a lone specimen's interval leaves out this many stretches in turn.
_STRETCHES = 8
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class LawFit:
    """Every constant that is not fixed; an interval, or None, for those that this fit was free to move."""

    constants: dict[str, float]
    intervals: dict[str, tuple[float, float] | None]
    at_limit: tuple[str, ...]
    """The constants that ended at an end of their range."""


class _Problem:
    """The unknowns are the mean log rate, then each free constant scaled to be of order 1."""

    def __init__(self, law: OpenLaw, specimens: Sequence[Specimen], held: Mapping[str, float], on_curves: bool) -> None:
        self.law, self.specimens, self.held, self.on_curves = law, specimens, dict(held), on_curves
        self.names = [name for name in law.free[1:] if name not in held]
        parts = [one.nodes if on_curves else one.rates[0] for one in specimens]
        self.points, self.splits = Points.joined(parts), np.cumsum([len(part.a) for part in parts])[:-1]
        self.counts = [len(one.a) - 1 if on_curves else len(one.rates[1]) for one in specimens]
        if sum(self.counts) <= 1 + len(self.names):
            raise FitError(f"it has {sum(self.counts)} usable points for {1 + len(self.names)} constants")
        ends = Points.joined([one.points(one.a) for one in specimens])
        self.smallest_range, self.largest_k = float(ends.k_range.min()), float(ends.k_max.max())

    def ranges(self) -> Array:
        """The start, the least and the greatest value of each unknown."""
        recipe = self.law.recipe
        known = {
            recipe.exponent: (3.0, SMALLEST_EXPONENT, LARGEST_EXPONENT),
            recipe.threshold: (0.3, 0.0, 3.0),
            recipe.toughness: (0.5, 0.01, 0.999),
            recipe.ratio_exponent: (0.5, 0.0, 1.0),
        }
        level = np.mean([math.log((one.a[-1] - one.a[0]) / one.life) for one in self.specimens])
        return np.array([(level, -np.inf, np.inf), *(known[name] for name in self.names)]).T

    def constants(self, unknowns: Array) -> tuple[dict[str, float], Array]:
        """The constants, and the rates that they give."""
        recipe = self.law.recipe
        constants = self.held | dict(zip(self.names, map(float, unknowns[1:]), strict=True))
        if recipe.threshold in self.names:
            constants[recipe.threshold] *= self.smallest_range
        if recipe.toughness in self.names:
            constants[recipe.toughness] = self.largest_k / constants[recipe.toughness]
        rates = self.law.rates(constants | {recipe.coefficient: 1.0}, self.points)
        coefficient = math.exp(min(unknowns[0] - np.log(rates).mean(), 300))
        return {recipe.coefficient: coefficient} | constants, coefficient * rates

    def residuals(self, unknowns: Array) -> Array:
        parts = zip(self.specimens, np.split(self.constants(unknowns)[1], self.splits), strict=True)
        return np.concatenate([self._misfit(one, rates) for one, rates in parts])

    def _misfit(self, specimen: Specimen, rates: Array) -> Array:
        """Each specimen weighs the same, and a life too long by some factor as much as one too short by it."""
        if not self.on_curves:
            return np.log(rates / specimen.rates[1]) / math.sqrt(len(rates) or 1)
        # To first order this is the error in cycles over the life. With shape and level apart, specimens that are
        # faster or slower than the pooled law do not bend it.
        cycles, shares = specimen.cycles_from(rates)[1:], specimen.cycles[1:] / specimen.life
        return (cycles / cycles[-1] - shares + shares * np.log(cycles[-1] / specimen.life)) / math.sqrt(len(cycles))

    def left_out_steps(self, slopes: Array, residuals: Array) -> Array:
        """How far the unknowns would move without each specimen, or without each stretch of a lone one."""
        weights = slopes
        if len(self.specimens) > 1:
            edges = np.cumsum([0, *filter(None, self.counts)])
        else:
            edges = np.unique(np.linspace(0, len(residuals), _STRETCHES + 1).round().astype(int))
            if self.on_curves:
                # An error in one step shifts all later readings; in steps the errors are apart again.
                weights = np.cumsum(slopes[::-1], axis=0)[::-1]
                slopes, residuals = np.diff(slopes, axis=0, prepend=0), np.diff(residuals, prepend=0)
        whole, steps = weights.T @ slopes, []
        for start, end in itertools.pairwise(edges):
            rest = whole - weights[start:end].T @ slopes[start:end]
            if np.linalg.cond(rest) > 1e11:
                return np.empty((0, 0))
            steps.append(np.linalg.solve(rest, weights[start:end].T @ residuals[start:end]))
        return np.array(steps)


def _intervals(problem: _Problem, solution: Any) -> dict[str, tuple[float, float] | None]:
    """The jackknife. A constant at an end of its range is taken as fixed, and has no interval."""
    recipe, is_free = problem.law.recipe, solution.active_mask == 0
    names = [recipe.coefficient, *problem.names]
    intervals: dict[str, tuple[float, float] | None] = dict.fromkeys(names)
    steps = problem.left_out_steps(solution.jac[:, is_free], solution.fun)
    if len(steps) < 2:
        return intervals
    freedom = max(len(steps) - (is_free.sum() if len(problem.specimens) == 1 else 1), 1)
    factor = stdtrit(freedom, (1 + CONFIDENCE) / 2) * math.sqrt(1 - 1 / len(steps))
    centre, (_, least, greatest) = problem.constants(solution.x)[0], problem.ranges()
    directions = np.eye(len(names))[is_free]
    for index, direction, column in zip(np.flatnonzero(is_free)[1:], directions[1:], steps.T[1:], strict=True):
        half = factor * np.linalg.norm(column) * direction
        ends = [problem.constants(np.clip(solution.x + sign * half, least, greatest))[0] for sign in (-1, 1)]
        low, high = sorted(end[names[index]] for end in ends)
        intervals[names[index]] = low, high
    moved = [problem.constants(solution.x + _DIFFERENCE * direction)[0][names[0]] for direction in directions]
    log_half = factor * np.linalg.norm(steps @ np.log(np.array(moved) / centre[names[0]])) / _DIFFERENCE
    if log_half < 100:
        intervals[names[0]] = centre[names[0]] * math.exp(-log_half), centre[names[0]] * math.exp(log_half)
    return intervals


@np.errstate(all="ignore")
def fit_law(law: OpenLaw, specimens: Sequence[Specimen], held: Mapping[str, float], *, on_curves: bool) -> LawFit:
    """One set of constants for these specimens, with those in `held` kept. Raises `FitError`."""
    from scipy.optimize import least_squares

    problem = _Problem(law, specimens, held, on_curves)
    start, least, greatest = problem.ranges()

    def stalls(unknowns: Array) -> bool:
        constants = problem.constants(unknowns)[0] | {law.recipe.coefficient: 1.0}
        return bool(law.rates(constants, problem.points).min() <= SMALLEST_RATE)

    if law.recipe.threshold in problem.names and stalls(start):
        start[1 + problem.names.index(law.recipe.threshold)] = 0.01
    if stalls(start):
        raise FitError("the law gives no growth at sizes where the crack grew, so its threshold is too high")
    solution = least_squares(problem.residuals, start, bounds=(least, greatest), xtol=1e-10, ftol=1e-12, gtol=1e-13)
    if not solution.success or stalls(solution.x):
        raise FitError("the search for its constants did not converge")
    solution.active_mask = np.minimum(solution.x - least, greatest - solution.x) < 1e-4
    at_limit = tuple(name for name, is_at in zip(problem.names, solution.active_mask[1:], strict=True) if is_at)
    if law.recipe.exponent in at_limit:
        raise FitError(f"its exponent would lie outside {SMALLEST_EXPONENT:g} to {LARGEST_EXPONENT:g}")
    return LawFit(problem.constants(solution.x)[0], _intervals(problem, solution), at_limit)
