"""The law fitted to all specimens and to each, the joint distribution of its constants, and the lives it predicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from cracklife.analyses.fit_rate.law_fit import LawFit, fit_law
from cracklife.analyses.fit_rate.recipes import OpenLaw
from cracklife.analyses.fit_rate.specimen import Specimen
from cracklife.probability.fitting import FitError
from cracklife.probability.fitting.conditional import bisect
from cracklife.schema.kinds import Array

FEWEST_SPECIMENS = 3
# Less scatter than this, in ln(coefficient) or in the exponent, is the rounding of the search.
NO_SCATTER = 1e-6
# An exponent fewer standard deviations than this above 0 would have to be cut off there. The cut upsets its balance
# with the coefficient, and the pasted law would give lives far from those of the tests.
LEAST_EXPONENT_SCORE = 4
_SCORES = np.linspace(-6, 6, 121)


@dataclass(frozen=True)
class Lives:
    """A distribution of life: a mixture of lognormals with these `weights`, medians and one sigma."""

    weights: Array
    log_medians: Array
    sigma: float

    @classmethod
    def mixed(cls, parts: Sequence["Lives"]) -> "Lives":
        weights = np.concatenate([part.weights for part in parts]) / len(parts)
        return cls(weights, np.concatenate([part.log_medians for part in parts]), parts[0].sigma)

    @np.errstate(over="ignore", invalid="ignore")
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        means = np.exp(self.log_medians + self.sigma**2 / 2)
        mean = self.weights @ means
        sd = np.sqrt(self.weights @ ((means - mean) ** 2 + means**2 * np.expm1(self.sigma**2)))
        return float(mean), math.inf if np.isnan(sd) else float(sd)

    def quantiles(self, probabilities: Any) -> Array:
        probabilities = np.asarray(probabilities, float)
        low = np.full(probabilities.shape, self.log_medians.min() - 10 * self.sigma)
        high = np.full(probabilities.shape, self.log_medians.max() + 10 * self.sigma)

        def is_below(log_life: Array) -> Any:
            return ndtr((log_life[:, None] - self.log_medians) / self.sigma) @ self.weights < probabilities

        return np.exp(bisect(is_below, low, high, 36))


def _fit_each(
    law: OpenLaw, specimens: Sequence[Specimen], shared: dict[str, float], on_curves: bool
) -> tuple[dict[str, LawFit], dict[str, str]]:
    """The fit of each specimen that has one, and the reason of each that has none."""
    each, failures = {}, {}
    for specimen in specimens:
        try:
            each[specimen.name] = fit_law(law, [specimen], shared, on_curves=on_curves)
        except FitError as error:
            failures[specimen.name] = str(error)
    return each, failures


@dataclass(frozen=True, eq=False)
class RandomLaw:
    """ln(coefficient) and the exponent are jointly normal over specimens; the other constants are the pooled ones."""

    law: OpenLaw
    pooled: LawFit
    each: dict[str, LawFit]
    failures: dict[str, str]
    shares_exponent: bool = False
    """Whether the specimens' own exponents were too far apart to use, so that each has the pooled one."""

    @classmethod
    def fitted(cls, law: OpenLaw, specimens: Sequence[Specimen], *, on_curves: bool) -> "RandomLaw":
        """Raises `FitError` if the pooled fit fails. A specimen whose own fit fails is only noted."""
        pooled = fit_law(law, specimens, {}, on_curves=on_curves)
        shared = {name: value for name, value in pooled.constants.items() if name not in law.own}
        found = cls(law, pooled, *_fit_each(law, specimens, shared, on_curves))
        exponents = found.values.get(law.recipe.exponent)
        if exponents is None or exponents.mean() >= LEAST_EXPONENT_SCORE * exponents.std(ddof=1):
            return found
        shared[law.recipe.exponent] = pooled.constants[law.recipe.exponent]
        return cls(law, pooled, *_fit_each(law, specimens, shared, on_curves), shares_exponent=True)

    @cached_property
    def values(self) -> dict[str, Array]:
        """Each specimen's value of the constants that scatter; none where there are too few specimens."""
        if len(self.each) < FEWEST_SPECIMENS:
            return {}
        values = {name: np.array([fit.constants[name] for fit in self.each.values()]) for name in self.law.own}
        coefficient, *others = self.law.own
        if np.log(values[coefficient]).std() <= NO_SCATTER:
            return {}
        return {name: column for name, column in values.items() if name not in others or column.std() > NO_SCATTER}

    @cached_property
    def _normal(self) -> tuple[Array, Array]:
        """The means and the covariance of ln(coefficient), and of the exponent if it scatters."""
        coefficients, *exponents = self.values.values()
        rows = np.array([np.log(coefficients), *exponents])
        return rows.mean(axis=1), np.atleast_2d(np.cov(rows))

    @property
    def rho(self) -> float | None:
        if len(self.values) < 2:
            return None
        covariance = self._normal[1]
        return float(np.clip(covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1]), -1, 1))

    @property
    def steady(self) -> dict[str, float]:
        """The constants that do not scatter."""
        constants = self.pooled.constants
        if self.values:
            constants = next(iter(self.each.values())).constants
        return {name: value for name, value in constants.items() if name not in self.values}

    def cycles(self, constants: dict[str, float], specimen: Specimen) -> Array:
        """The cycles to each of the specimen's readings."""
        return specimen.cycles_from(self.law.rates(constants, specimen.nodes))

    def lives(self, specimen: Specimen) -> Lives:
        """The life between this specimen's first and last size. At one exponent it is lognormal, as 1/coefficient."""
        (means, covariance), recipe = self._normal, self.law.recipe
        sds, rho = np.sqrt(np.diag(covariance)), self.rho or 0.0
        scores = np.zeros(1)
        exponents: list[dict[str, float]] = [{}]
        if len(means) > 1:
            scores = _SCORES[means[1] + sds[1] * _SCORES > 0]
            exponents = [{recipe.exponent: means[1] + sds[1] * score} for score in scores]
        unit_lives = [self.cycles(self.steady | {recipe.coefficient: 1.0} | one, specimen)[-1] for one in exponents]
        weights = np.exp(-(scores**2) / 2)
        log_medians = np.log(unit_lives) - means[0] - rho * sds[0] * scores
        return Lives(weights / weights.sum(), log_medians, max(sds[0] * math.sqrt(1 - rho**2), 1e-12))
