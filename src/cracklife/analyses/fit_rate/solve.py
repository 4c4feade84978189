"""From the fitted law to the answer of `fit-rate`."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from cracklife.analyses import snippets
from cracklife.analyses.answer import CONFIDENCE, Interval
from cracklife.analyses.fit_rate.answer import (
    Constants,
    LawCurve,
    LifeCurve,
    LifeSummary,
    LognormalConstant,
    NormalConstant,
    OutOfSample,
    RateAnswer,
    RateCurve,
    SizeCurve,
    SpecimenRow,
)
from cracklife.analyses.fit_rate.doubts import doubts
from cracklife.analyses.fit_rate.law_fit import LawFit
from cracklife.analyses.fit_rate.random_law import FEWEST_SPECIMENS, Lives, RandomLaw
from cracklife.analyses.fit_rate.specimen import Points, Specimen
from cracklife.errors import Fault, InputError
from cracklife.probability.fitting import FitError
from cracklife.schema.kinds import Array

if TYPE_CHECKING:
    from cracklife.analyses.fit_rate.case import FitRate

CURVE_POINTS = 40
_TAILS = (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2


def _constants(fit: LawFit) -> Constants:
    entries: Constants = {}
    for name, interval in fit.intervals.items():
        entries |= {name: fit.constants[name], f"{name}_interval": interval}
    return entries


def _normal(values: Array) -> tuple[float, Any, float, Any]:
    """The mean and the unbiased standard deviation, each followed by its interval."""
    mean, sd, freedom = values.mean(), values.std(ddof=1), len(values) - 1
    mean_interval = mean + sd * stdtrit(freedom, _TAILS) / math.sqrt(len(values))
    return mean, mean_interval, sd, sd * np.sqrt(freedom / chdtri(freedom, _TAILS))


def _distributions(found: RandomLaw) -> dict[str, LognormalConstant | NormalConstant]:
    distributions: dict[str, LognormalConstant | NormalConstant] = {}
    for name, values in found.values.items():
        if name == found.law.recipe.coefficient:
            mean, mean_interval, sd, sd_interval = _normal(np.log(values))
            distributions[name] = LognormalConstant(
                median=math.exp(mean), median_interval=np.exp(mean_interval), sigma=sd, sigma_interval=sd_interval
            )
        else:
            mean, mean_interval, sd, sd_interval = _normal(values)
            distributions[name] = NormalConstant(mean=mean, mean_interval=mean_interval, sd=sd, sd_interval=sd_interval)
    return distributions


def _rho_interval(rho: float, count: int) -> Interval:
    """By Fisher's transformation."""
    if count <= 3:
        return -1.0, 1.0
    low, high = np.tanh(np.arctanh(rho * (1 - 1e-15)) + ndtri(_TAILS) / math.sqrt(count - 3))
    return low, high


def _snippet(found: RandomLaw, specimens: Sequence[Specimen], constants: dict[str, Any]) -> str:
    ranges = Points.joined([one.points(one.a) for one in specimens]).k_range
    ratios = ", ".join(f"{ratio:g}" for ratio in sorted({round(one.ratio, 2) for one in specimens}))
    law = dict(found.law.law) | {
        name: value if isinstance(value, dict) else found.law.with_unit(name, value)
        for name, value in constants.items()
    }
    ordered = {name: law[name] for name in ("type", *found.law.free)} | law
    comment = f"# Fitted for ΔK from {ranges.min():.3g} to {ranges.max():.3g} MPa√m, at R = {ratios}.\n"
    return comment + snippets.section("material", {"law": ordered})


def _random_snippet(found: RandomLaw, specimens: Sequence[Specimen]) -> str:
    constants: dict[str, Any] = dict(found.steady)
    for name, record in _distributions(found).items():
        constants[name] = {key: value for key, value in record if not key.endswith("_interval")}
        if isinstance(record, NormalConstant) and ndtr(-record.mean / record.sd) > 1e-12:
            constants[name]["lower"] = 0.0
    text = _snippet(found, specimens, constants)
    if found.rho is not None:
        # The life's scatter can be a small difference of two large ones, so rho keeps more digits than the rest.
        text += "\n" + snippets.section(
            "correlations", {"between": [f"material.law.{n}" for n in found.values]}, repeated=True
        )
        text += f"rho = {found.rho:.10f}\n"
    return text


def _predicted(found: RandomLaw, specimens: Sequence[Specimen]) -> list[Lives]:
    """Each specimen's distribution of life; none where the law has no scatter."""
    if not found.values:
        return []
    distinct = {one.conditions: one for one in specimens}
    lives = {conditions: found.lives(one) for conditions, one in distinct.items()}
    return [lives[one.conditions] for one in specimens]


def _measured(specimens: Sequence[Specimen]) -> LifeSummary:
    lives = np.array([one.life for one in specimens])
    return LifeSummary(mean=lives.mean(), sd=lives.std(ddof=1) if len(lives) > 1 else None)


def _summary(lives: Sequence[Lives]) -> LifeSummary:
    """What `_measured` is expected to give: it counts the spread between the specimens' loads with n − 1 too."""
    means, sds = np.array([one.moments() for one in lives]).T
    if not np.isfinite(means).all():
        return LifeSummary(mean=math.inf, sd=math.inf)
    return LifeSummary(mean=means.mean(), sd=math.sqrt(np.mean(sds**2) + means.var(ddof=1)))


def _out_of_sample(case: "FitRate", specimens: list[Specimen]) -> OutOfSample | None:
    odd, even = specimens[::2], specimens[1::2]
    if len(even) < FEWEST_SPECIMENS:
        return None
    try:
        found = RandomLaw.fitted(case.open_law(odd), odd, on_curves=case.model.fit_to == "curves")
    except FitError:
        return None
    if not (lives := _predicted(found, even)):
        return None
    ranges = [predicted.quantiles(_TAILS) for predicted in lives]
    within = sum(bool(low <= one.life <= high) for one, (low, high) in zip(even, ranges, strict=True))
    return OutOfSample(specimens=len(even), measured=_measured(even), predicted=_summary(lives), within_range=within)


def _row(found: RandomLaw, one: Specimen, lives: Lives | None) -> SpecimenRow:
    own, pooled = found.each.get(one.name), found.cycles(found.pooled.constants, one)
    low, median, high = lives.quantiles((_TAILS[0], 0.5, _TAILS[1])) if lives else np.full(3, pooled[-1])
    points, rates = one.rates
    shown = np.unique(np.linspace(0, len(one.a) - 1, CURVE_POINTS).round().astype(int))
    return SpecimenRow(
        specimen=one.name,
        max=one.peak,
        R=one.ratio,
        constants=_constants(own) if own else None,
        measured_life=one.life,
        fitted_life=found.cycles(own.constants, one)[-1] if own else None,
        predicted_life=median,
        predicted_range=(low, high) if lives else None,
        rates=RateCurve(a=points.a.tolist(), dK=points.k_range.tolist(), rate=rates.tolist()),
        curve=SizeCurve(
            a=one.a[shown].tolist(), measured=one.cycles[shown].tolist(), pooled=np.maximum(pooled[shown], 0).tolist()
        ),
    )


def _law_curves(found: RandomLaw, specimens: Sequence[Specimen]) -> Iterator[LawCurve]:
    for ratio in sorted({round(one.ratio, 2) for one in specimens}):
        points = Points.joined([one.points(one.a) for one in specimens if round(one.ratio, 2) == ratio])
        order = np.argsort(points.k_max)
        k_max = np.geomspace(points.k_max.min(), points.k_max.max(), CURVE_POINTS)
        drawn = Points(np.interp(k_max, points.k_max[order], points.a[order]), k_max, ratio * k_max)
        yield LawCurve(R=ratio, dK=drawn.k_range.tolist(), rate=found.law.rates(found.pooled.constants, drawn).tolist())


def _life_curve(lives: Sequence[Lives]) -> LifeCurve:
    furthest = ndtri(0.3 / (len(lives) + 0.4))
    probabilities = ndtr(np.linspace(furthest, -furthest, CURVE_POINTS))
    return LifeCurve(probability=probabilities.tolist(), life=Lives.mixed(lives).quantiles(probabilities).tolist())


def solve(case: "FitRate") -> RateAnswer:
    specimens = case.specimens()
    try:
        found = RandomLaw.fitted(case.open_law(specimens), specimens, on_curves=case.model.fit_to == "curves")
    except FitError as error:
        message = f"the {case.model.law} law cannot be fitted: {error}; check the curves, or set constants in `fixed`"
        raise InputError(Fault("model", message)) from None
    lives = _predicted(found, specimens)
    rows = tuple(_row(found, one, lives[at] if lives else None) for at, one in enumerate(specimens))
    without_scatter = LifeSummary(mean=sum(row.predicted_life for row in rows) / len(rows), sd=None)
    answer = RateAnswer(
        law=case.model.law,
        fit_to=case.model.fit_to,
        rate_method=case.rate_method,
        load_unit=case.load_dimension.unit,
        specimens=len(specimens),
        pooled=_constants(found.pooled),
        random_law=_distributions(found),
        rho=found.rho,
        rho_interval=None if found.rho is None else _rho_interval(found.rho, len(found.each)),
        measured=_measured(specimens),
        predicted=_summary(lives) if lives else without_scatter,
        out_of_sample=_out_of_sample(case, specimens),
        rows=rows,
        law_curves=tuple(_law_curves(found, specimens)),
        life_curve=_life_curve(lives) if lives else None,
        sources=(found.law.law.source, case.geometry.source),
        pooled_snippet=_snippet(found, specimens, found.pooled.constants),
        snippet=_random_snippet(found, specimens),
    )
    return answer.model_copy(update={"warnings": tuple(doubts(found, specimens, answer))})
