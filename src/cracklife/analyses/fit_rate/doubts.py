"""The warnings of `fit-rate`: where the curves cannot support the fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from cracklife.analyses.fit_rate.answer import RateAnswer
from cracklife.analyses.fit_rate.random_law import FEWEST_SPECIMENS, RandomLaw
from cracklife.analyses.fit_rate.specimen import Specimen

FEW_SPECIMENS = 10
NARROW_RANGE = 1.5
# Shares of a life.
POOR_CURVE = 0.05
POOR_MEAN = 0.1
LOOSE_FACTOR = 3
POOR_SD_FACTOR = 1.5


def _about_constants(found: RandomLaw, specimens: Sequence[Specimen], answer: RateAnswer) -> Iterator[str]:
    law, pooled = found.law, found.pooled
    if law.assumed:
        assumed = ", ".join(f"{name} = {value:g}" for name, value in law.assumed.items())
        yield (
            f"These curves cannot determine every constant, so {assumed} is assumed; set other values in "
            "`model.fixed`. The law holds only for the tested ΔK and R."
        )
    for name, interval in list(pooled.intervals.items())[1:]:
        if name in pooled.at_limit:
            yield f"The curves do not determine {name}: it ended at an end of its range. Set it in `model.fixed`."
        elif interval is None or interval[1] > LOOSE_FACTOR * interval[0]:
            yield f"The curves hardly determine {name}. Set it in `model.fixed`, or test more specimens."
    if law.recipe.threshold in law.free or law.recipe.toughness in law.free:
        yield "A fitted threshold or toughness only bends the curve within the tests; it is no measurement of either."
    if answer.law in ("paris", "hartman-schijve") and np.ptp([one.ratio for one in specimens]) > 0.02:
        yield f"The tests have several R, whose effect the {answer.law} law counts largely as scatter; try walker."
    spans = [one.points(one.a).k_max for one in specimens]
    if found.shares_exponent:
        yield (
            f"The specimens' own values of {law.recipe.exponent} lie too far apart for a random law, so each is given "
            f"the pooled one and only {law.recipe.coefficient} scatters. The law holds only for the tested ΔK."
        )
    elif law.recipe.exponent in law.free and np.median([k.max() / k.min() for k in spans]) < NARROW_RANGE:
        yield (
            f"K changes by less than a factor of {NARROW_RANGE:g} within most specimens, so the scatter of "
            f"{law.recipe.exponent} is largely noise. Set it in `model.fixed`."
        )


def _about_specimens(found: RandomLaw, specimens: Sequence[Specimen]) -> Iterator[str]:
    for name, reason in found.failures.items():
        yield f"Specimen '{name}' has no fit of its own and is left out of the scatter: {reason}."
    if lost := sum(one.lost_rates for one in specimens):
        yield f"{lost} rates are 0 or negative and are left out of the rates, though not of the curves."
    if short := [one.name for one in specimens if not len(one.rates[1])]:
        yield f"These specimens have too few readings for seven-point rates: {', '.join(short)}."
    if len(found.each) < FEWEST_SPECIMENS:
        yield f"The scatter of the constants needs {FEWEST_SPECIMENS} specimens; only the pooled law is given."
    elif not found.values:
        yield "The specimens have the same constants, so only the pooled law is given."
    elif len(found.each) < FEW_SPECIMENS:
        yield f"The scatter of the constants rests on {len(found.each)} specimens; see how wide its intervals are."


def _about_lives(found: RandomLaw, specimens: Sequence[Specimen], answer: RateAnswer) -> Iterator[str]:
    poor = [
        one.name
        for one in specimens
        if one.name in found.each
        and np.sqrt(np.mean((found.cycles(found.each[one.name].constants, one) - one.cycles) ** 2))
        > POOR_CURVE * one.life
    ]
    if poor:
        yield f"The law misses the curves of these specimens by over {POOR_CURVE:.0%} of their life: {', '.join(poor)}."
    if abs(error := answer.predicted.mean / answer.measured.mean - 1) > POOR_MEAN:
        yield f"The fitted law gives a mean life {abs(error):.0%} {'above' if error > 0 else 'below'} the measured one."
    predicted, measured = answer.predicted.sd, answer.measured.sd
    if predicted and measured and not 1 / POOR_SD_FACTOR < predicted / measured < POOR_SD_FACTOR:
        yield (
            f"The random law gives {predicted / measured:.2g} times the measured standard deviation of life. "
            "Look for errors in the readings, above all in each specimen's first."
        )


def doubts(found: RandomLaw, specimens: Sequence[Specimen], answer: RateAnswer) -> Iterator[str]:
    yield from _about_constants(found, specimens, answer)
    yield from _about_specimens(found, specimens)
    yield from _about_lives(found, specimens, answer)
