"""Tolerance factors against the handbook's tables, and the test of fit against its published critical values."""

from collections.abc import Iterable

import numpy as np
from scipy.special import gammainc, log_ndtr, ndtri

from cracklife.probability.fitting import Sample, fit_family
from cracklife.probability.fitting.goodness import goodness_of_fit
from cracklife.validation.evidence import Evidence

TABLES = "CMH-17, one-sided tolerance factors for the normal distribution (at second hand, from cmstatr's tests)"
STEPHENS = "D'Agostino and Stephens, Goodness-of-Fit Techniques: p for A² with mean and sd fitted (at second hand)"
# Specimens: the factors for the B and the A basis.
FACTORS = {2: (20.581, 37.094), 5: (3.408, 5.741), 10: (2.355, 3.981), 30: (1.778, 3.064), 70: (1.582, 2.765)}


def _normal_scores(count: int) -> np.ndarray:
    return ndtri((np.arange(count) + 0.5) / count)


def _tolerance_factors() -> Iterable[Evidence]:
    for count, factors in FACTORS.items():
        values = _normal_scores(count)
        bounds = fit_family("normal", Sample(values)).quantile_bound([0.1, 0.01], 0.05)
        for name, factor, bound in zip("BA", factors, bounds, strict=True):
            ours = float(-bound / values.std(ddof=1))
            yield Evidence(
                "verification", f"{name}-basis factor for {count} values", TABLES, factor, ours, absolute=0.002
            )


def _p_value() -> Evidence:
    count = 50
    values = _normal_scores(count) + 0.19 * _normal_scores(count) ** 2
    z = (values - values.mean()) / values.std(ddof=1)
    statistic = -count - np.mean((2 * np.arange(count) + 1) * (log_ndtr(z) + log_ndtr(-z[::-1])))
    adjusted = statistic * (1 + 0.75 / count + 2.25 / count**2)
    # The published formula holds from an adjusted A² of 0.6 on.
    published = float(np.exp(1.2937 - 5.709 * adjusted + 0.0186 * adjusted**2))
    test = goodness_of_fit(fit_family("normal", Sample(values)), 10_000, seed=0)
    assert test is not None
    claim = f"p-value of a normal fit to {count} skewed values, A² = {statistic:.2f}"
    return Evidence("verification", claim, STEPHENS, published, test.p_value, absolute=0.01)


def _censored_weibull() -> Evidence:
    """Given the shape, the scale's pivot is a gamma variable, which leaves one integral over the shape."""
    from scipy.integrate import quad

    failures, lives = 5, np.sort(np.random.default_rng(0).weibull(2, 105))
    stopped = np.minimum(lives / lives[failures - 1], 1)
    bound = fit_family("weibull", Sample(stopped, above=lives > lives[failures - 1])).quantile_bound(0.1, 0.05)

    def weight(shape: float) -> float:
        return shape ** (failures - 2) * np.prod(stopped[:failures] ** shape) / np.mean(stopped**shape) ** failures

    def safe(shape: float) -> float:
        return weight(shape) * gammainc(failures, -np.log(0.9) * ((stopped / bound) ** shape).sum())

    claim = "Confidence of the Weibull B basis from 5 failures and 100 run-outs"
    confidence = quad(safe, 0, 100)[0] / quad(weight, 0, 100)[0]
    return Evidence("verification", claim, "Lawless's integral, by quadrature", 0.95, confidence, absolute=2e-4)


def evidence() -> Iterable[Evidence]:
    yield from _tolerance_factors()
    yield _p_value()
    yield _censored_weibull()
