"""From the fitted curve to the answer of `fit-sn`."""

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from cracklife.analyses import snippets
from cracklife.analyses.answer import CONFIDENCE
from cracklife.analyses.fit_sn.answer import FittedTest, LifeQuantile, LoadRow, ModelRank, ProbabilityCurve, SNAnswer
from cracklife.analyses.fit_sn.likelihood import CurveFit, fit_curve
from cracklife.analyses.sn_curve import STANDARDS, SNCurve, equivalent_load, standard_score
from cracklife.errors import Fault, InputError
from cracklife.probability.fitting import FitError
from cracklife.schema.kinds import Array
from cracklife.units import Quantity

if TYPE_CHECKING:
    from cracklife.analyses.fit_sn.case import FitSN

CURVE_POINTS = 60
MOST_DEFAULT_ROWS = 12
FEW_FAILURES_PER_PARAMETER = 4
FEW_FOR_A_FAN = 20
CLEARLY_LOWER_AIC = 6
SIGNIFICANCE = 0.05
_TAILS = (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2
_FAN = ("a", "b", "d")


def _finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _described(curve: str, life: str, scatter: str) -> str:
    return f'curve = "{curve}", life = "{life}", scatter = "{scatter}"'


def _fit_every_form(case: "FitSN") -> tuple[CurveFit, tuple[ModelRank, ...]]:
    """The fit that was asked for, and the rank of every form."""
    fits, ranks = {}, []
    asked = case.model.curve, case.model.life, case.model.scatter
    for curve, life, scatter in itertools.product(("power", "equivalent-stress"), STANDARDS, ("constant", "fan")):
        try:
            if scatter == "fan" and (curve, life, scatter) != asked and (~case.lives.runout).sum() < FEW_FOR_A_FAN:
                raise FitError(f"a fan is compared only from {FEW_FOR_A_FAN} failures on")
            fit = fit_curve(case.lives, life, fatigue_limit=curve != "power", fan=scatter == "fan")
        except FitError as error:
            ranks.append(ModelRank(curve=curve, life=life, scatter=scatter, failure=str(error)))
        else:
            fits[curve, life, scatter] = fit
            ranks.append(
                ModelRank(curve=curve, life=life, scatter=scatter, log_likelihood=fit.log_likelihood, aic=fit.aic)
            )
    ranks.sort(key=lambda rank: math.inf if rank.aic is None else rank.aic)
    if asked not in fits:
        failure = next(rank.failure for rank in ranks if (rank.curve, rank.life, rank.scatter) == asked)
        best = ranks[0]
        mend = f"the tests do support {_described(best.curve, best.life, best.scatter)}" if fits else "check the tests"
        raise InputError(Fault("model", f"this curve cannot be fitted: {failure}; {mend}"))
    return fits[asked], tuple(ranks)


def _section(case: "FitSN", estimates: dict[str, float]) -> SNCurve:
    lives, dimensions = case.lives, case.tests.table.dimensions
    failed = equivalent_load(*lives.conditions, estimates.get("ratio_exponent", 0.0))[~lives.runout]
    entries: dict[str, Any] = {name: value for name, value in estimates.items() if name not in _FAN}
    if "fatigue_limit" in estimates:
        entries["fatigue_limit"] = Quantity(estimates["fatigue_limit"], dimensions["max"])
    if "a" in estimates:
        entries["fan"] = {name: estimates[name] for name in _FAN}
    return SNCurve(
        life=case.model.life,
        load_unit=dimensions["max"].unit,
        life_unit=dimensions["life"].unit,
        R=case.only_ratio,
        tested=(Quantity(failed.min(), dimensions["max"]), Quantity(failed.max(), dimensions["max"])),
        **entries,
    )


def _asked_conditions(case: "FitSN") -> tuple[Array, Array]:
    if case.ask.loads:
        ratios = [case.lives.ratio[0] if load.R is None else load.R for load in case.ask.loads]
        return np.array([load.max for load in case.ask.loads]), np.array(ratios)
    levels = case.lives.levels[0]
    chosen = np.unique(np.linspace(0, len(levels) - 1, MOST_DEFAULT_ROWS).round().astype(int))
    return levels[chosen, 0], levels[chosen, 1]


@np.errstate(over="ignore")
def _rows(case: "FitSN", fit: CurveFit, conditions: tuple[Array, Array]) -> Iterator[LoadRow]:
    scores = np.append(standard_score(case.model.life, case.ask.probabilities), 0.0)
    mean, sd = fit.moments(conditions)
    low, high, safe = (fit.log_life_bounds(conditions, scores, level) for level in (*_TAILS, 1 - case.ask.confidence))
    least_sd, most_sd = (fit.fit.sd_bound(conditions, level) for level in _TAILS)
    for at, (peak, ratio) in enumerate(zip(*conditions, strict=True)):
        is_finite = math.isfinite(mean[at])
        yield LoadRow(
            max=peak,
            R=ratio if "R" in case.tests.table else None,
            mean_log_life=_finite(mean[at]),
            mean_log_life_interval=(_finite(low[-1, at]), _finite(high[-1, at])),
            sd_log_life=sd[at] if is_finite else None,
            sd_log_life_interval=(least_sd[at], most_sd[at]) if is_finite else None,
            quantiles=tuple(
                LifeQuantile(
                    probability=probability,
                    life=10 ** (mean[at] + scores[row] * sd[at]),
                    life_interval=(10 ** low[row, at], 10 ** high[row, at]),
                    lower_bound=10 ** safe[row, at],
                )
                for row, probability in enumerate(case.ask.probabilities)
            ),
        )


@np.errstate(over="ignore")
def _curves(case: "FitSN", fit: CurveFit, curve: SNCurve, loads: Array) -> Iterator[ProbabilityCurve]:
    # How well the curve is known depends on R a little, so it is drawn for the middle R of the tests.
    ratio = np.full_like(loads, np.median(case.lives.ratio))
    conditions = loads / curve.equivalent(1.0, ratio), ratio
    scores = standard_score(case.model.life, case.ask.probabilities)
    bounds = 10 ** fit.log_life_bounds(conditions, scores, 1 - case.ask.confidence)
    for probability, bound in zip(case.ask.probabilities, bounds, strict=True):
        life = curve.quantile(probability, *conditions)
        yield ProbabilityCurve(probability=probability, life=life.tolist(), lower_bound=bound.tolist())


def _tests(case: "FitSN", fit: CurveFit, curve: SNCurve) -> Iterator[FittedTest]:
    lives = case.lives
    mean, sd = fit.moments(lives.conditions)
    residuals, equivalents = (np.log10(lives.life) - mean) / sd, curve.equivalent(*lives.conditions)
    for at, name in enumerate(case.tests.names):
        yield FittedTest(
            specimen=name,
            max=lives.peak[at],
            R=lives.ratio[at] if "R" in case.tests.table else None,
            equivalent=equivalents[at],
            life=lives.life[at],
            runout=bool(lives.runout[at]),
            residual=_finite(residuals[at]),
        )


def _warnings(case: "FitSN", answer: SNAnswer, intervals: dict[str, tuple[float, float]]) -> Iterator[str]:
    failures, best = answer.specimens - answer.runouts, answer.models[0]
    if failures < FEW_FAILURES_PER_PARAMETER * len(intervals):
        yield (
            f"{failures} failures are few for {len(intervals)} parameters, and maximum likelihood understates the "
            "scatter of so few: use the lower bounds, not the fitted lives."
        )
    if intervals["slope"][0] <= 0:
        yield "The tests do not show that life falls with load: the interval of the slope reaches 0."
    if open_ended := [name for name, ends in intervals.items() if not all(map(math.isfinite, ends))]:
        yield f"The tests do not bound {', '.join(open_ended)}. Use the curve only between the tested loads."
    if "fatigue_limit" in intervals and intervals["fatigue_limit"][0] <= 0:
        yield "The tests do not show a fatigue limit: its interval reaches 0."
    if "a" in intervals and intervals["a"][0] <= 0:
        yield 'The tests do not show that scatter changes with life; scatter = "constant" would do.'
    if not 0 <= (answer.ratio_exponent or 0) <= 1:
        yield f"ratio_exponent is {answer.ratio_exponent:.3g}, where metals have 0 to 1. Check the column R."
    if answer.lack_of_fit_p_value is not None and answer.lack_of_fit_p_value < SIGNIFICANCE:
        yield (
            f"The curve misses the mean life at some loads by more than chance (p = {answer.lack_of_fit_p_value:.2g}). "
            "Its bounds do not allow for that."
        )
    if best.aic is not None and best.aic < answer.aic - CLEARLY_LOWER_AIC:
        yield (
            f"The tests favour {_described(best.curve, best.life, best.scatter)} "
            f"(AIC lower by {answer.aic - best.aic:.1f})."
        )
    if any(row.mean_log_life is None for row in answer.rows):
        yield "Life is endless at some loads only because the model has a sharp fatigue limit: see the lower bounds."
    tested = case.lives.ratio
    if any(row.R is not None and not tested.min() - 1e-3 <= row.R <= tested.max() + 1e-3 for row in answer.rows):
        yield f"The curve is extrapolated in R: the tests run from {tested.min():g} to {tested.max():g}."


def solve(case: "FitSN") -> SNAnswer:
    fit, ranks = _fit_every_form(case)
    estimates, intervals = fit.estimates, fit.intervals()
    curve, asked = _section(case, estimates), _asked_conditions(case)

    def with_intervals(names: Any) -> dict[str, Any]:
        ends = {f"{name}_interval": tuple(map(_finite, intervals[name])) for name in names}
        return {name: estimates[name] for name in names} | ends

    drawn = np.append(curve.equivalent(*case.lives.conditions), curve.equivalent(*asked))
    loads = np.geomspace(drawn.min() / 1.03, drawn.max() * 1.03, CURVE_POINTS)
    answer = SNAnswer(
        **dict(case.model),
        load_unit=curve.load_unit,
        life_unit=curve.life_unit,
        specimens=len(case.lives.life),
        runouts=int(case.lives.runout.sum()),
        **with_intervals([name for name in estimates if name not in _FAN]),
        fan=with_intervals(_FAN) if curve.fan else None,  # type: ignore[arg-type]
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        lack_of_fit_p_value=fit.lack_of_fit(),
        confidence=case.ask.confidence,
        rows=tuple(_rows(case, fit, asked)),
        models=ranks,
        curve_loads=loads.tolist(),
        curves=tuple(_curves(case, fit, curve, loads)),
        tests=tuple(_tests(case, fit, curve)),
        snippet=snippets.section("sn_curve", curve),
    )
    warnings = (*_warnings(case, answer, intervals), *curve.range_warnings(*asked))
    return answer.model_copy(update={"warnings": warnings})
