"""What a user must know about a risk before relying on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cracklife.analyses.risk.case import Risk
from cracklife.analyses.risk.customary import life_on
from cracklife.analyses.risk.integration import FEWEST_SURVIVORS, SMALLEST_RISK, History
from cracklife.analyses.risk.part import Part, at_score, is_random
from cracklife.analyses.risk.parts import median_model, meets_maximum_each_flight, part_of
from cracklife.engine.growth import grow

PROMISED_ERROR = 0.01
_NOTED_SHARE = 0.01
# The engine counts the cycle of failure, and the risk its whole flight, so one flight is no disagreement.
_NOTED_LAG = 1.5


def _share_below(value: Any, bound: float) -> float:
    return float(value.cdf(bound * (1 - 1e-9)) if is_random(value) else value < bound * (1 - 1e-9))


def _curve_cautions(case: Risk, flaws: Sequence[Any]) -> Iterator[str]:
    assert case.curve is not None
    first = case.curve.growth.table["a"][0]
    if (share := max(_share_below(flaw, first) for flaw in flaws)) > 1e-6:
        yield (
            f"{100 * share:.3g}% of the flaws are below the growth table's first size, {first:g} mm, and were taken "
            "at that size, which overstates the risk; extend the table downwards."
        )
    if case.curve.k_per_stress and (first_k := case.curve.k_per_stress.table["a"][0]) > first:
        yield f"K/σ is given only from {first_k:g} mm; smaller cracks were given the value of that size."
    if case.crack.final is None:
        yield f"With no crack.final, a crack that reaches the end of the tables, {case.curve.largest:g} mm, fails."
    if case.fleet and any(site.stress_factor != 1 for site in case.fleet.locations):
        yield "A location's stress_factor scales its peak stress but not the growth table; set its severity to match."


def _peak_cautions(case: Risk) -> Iterator[str]:
    block, peak = median_model(case).loading.block(), case.flight.peak_stress
    highest = float(block.peak)
    if peak is None:
        if not meets_maximum_each_flight(case):
            yield (
                "A flight is shorter than the block, but each is taken to meet the block's highest load, which "
                "overstates the risk; give flight.peak_stress."
            )
    elif meets_maximum_each_flight(case):
        if (share := _share_below(peak, highest)) > _NOTED_SHARE:
            yield (
                f"flight.peak_stress is below the loading's own maximum in {100 * share:.3g}% of the flights; "
                "that maximum was taken for them."
            )
    elif (1 - _share_below(peak, highest)) * block.cycles / case.cycles_per_flight < 0.1:
        yield (
            "flight.peak_stress reaches the loading's own maximum far less often than once in a block, so the risk "
            "is understated; check that the two belong together."
        )


def _block_cautions(case: Risk, end: int) -> Iterator[str]:
    """Cracks follow the mean growth per block. Each flaw's own life, cycle by cycle, shows how much that hides."""
    if case.loading is None or case.loading.block().cycles == 1:
        return
    part = part_of(case, end)
    flaws = np.unique([at_score(part.flaw, score) for score in (0, 1, 2, 3, 4)])
    toughness = at_score(part.toughness, 0) if part.growth.follows_toughness else None
    # Under retardation a factor on the rate is only nearly a factor on time, so a fast part is tried as well.
    rates = part.severity * np.array([[at_score(part.rate_factor, score)] for score in (0, 2)])
    each = {"crack.a": np.tile(flaws, 2), "material.rate_factor": np.repeat(rates, len(flaws))}
    model = median_model(case, each)
    usual = replace(part, peak=None, least_peak=model.loading.peak, rate_factor=1.0, severity=1.0)
    tracks = part.growth.tracks(part.flaw, 8, toughness)
    on_tracks = np.ravel([life_on(tracks, usual, flaw) for flaw in flaws] / rates)
    own = grow(model).cycles / case.cycles_per_flight
    both_end = np.isfinite(on_tracks) & (own < 10 * end)
    if (lag := np.abs(on_tracks[both_end] - own[both_end]).max(initial=0)) > _NOTED_LAG:
        yield (
            f"Cracks are taken to grow at the mean rate of a block. Cycle by cycle, a life differs by up to {lag:.0f} "
            "flights; the curve of risk may be shifted by as much, which the error estimate does not include."
        )


def input_cautions(case: Risk, part: Part, end: int) -> Iterator[str]:
    if case.curve is not None:
        yield from _curve_cautions(case, [part.flaw, *(method.repair for method in case.methods if not method.retires)])
    else:
        yield from _peak_cautions(case)
        yield from _block_cautions(case, end)
        yield from grow(median_model(case, {"crack.a": at_score(part.flaw, 2)})).warnings
    if case.ask.limit < SMALLEST_RISK:
        yield f"ask.limit is below {SMALLEST_RISK:g}, where risks lose their digits; it may only seem to be held."
    if late := [flight for flight, _ in case.schedule if flight > end]:
        yield f"The inspections from flight {late[0]} on come after the last flight that is asked for."


def result_cautions(history: History, error: float) -> Iterator[str]:
    totals, flights = history.totals, np.concatenate(history.stretches)
    if error > PROMISED_ERROR and history.population.kin[-1].part.replicate == 0:
        yield (
            f"The integration did not settle to 1%: in some flight it may be off by {100 * error:.2g}%. This happens "
            "where the risk rises from zero or jumps, as with tables and bounded or very narrow distributions."
        )
    if (is_spent := totals.entering < FEWEST_SURVIVORS).any():
        yield (
            f"By flight {flights[is_spent][0]} nearly every part has failed. The error estimate does not cover sfpof "
            "from there on, and sfpof is 1 where no part is left."
        )
    if (retired := totals.retired[-1] / max(totals.entering[-1], 1e-300)) > 0.1:
        yield (
            f"By flight {flights[-1]}, {100 * retired:.3g}% of the survivors are retired. They count as survivors in "
            "sfpof; for the risk of a part that still flies, multiply it by (1 − cumulative)/in_service."
        )
