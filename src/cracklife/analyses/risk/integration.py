"""The risk of every flight: the integration is refined until halving its steps no longer matters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from cracklife.analyses.risk.curve import TabulatedGrowth
from cracklife.analyses.risk.inspection import Schedule
from cracklife.analyses.risk.part import Levels, Part, is_random
from cracklife.analyses.risk.population import Population, Totals
from cracklife.analyses.risk.spikes import spike_flights
from cracklife.probability.distributions import Empirical
from cracklife.schema.kinds import Array

SMALLEST_RISK = 1e-15
"""The error estimate covers probabilities down to this, as long as `FEWEST_SURVIVORS` of the parts are left."""
FEWEST_SURVIVORS = 1e-4
TOLERANCE = 0.007
BETWEEN_FLIGHTS = 0.0015
"""How closely the curve through the integrated flights must foretell the next one."""
UNREFINED = 0.001
"""An allowance for what no level refines: the nodes of a track, and integrals that stand for sums over flights."""
ROUGH = 5.0
"""The slack on both tolerances for a sampled answer, and for a curve that is only set beside the answer."""
_FINEST = Levels(sizes=6, toughness=7, rate=6, bands=5)
_MOST_LEVELS_ADDED = 9
_TINY = 1e-300
# A cubic can meet the middle of a gap by luck, so a straight line must come this close to it as well.
_MOST_BEND = 0.05
_OFF_CENTRE = 0.382
_ALWAYS_INTEGRATED = 16
_MOST_COMPARED = 24
_JUMPS_OF_STAIRS = 30
_NARROW_GAP = 128


def probes(start: int, end: int) -> Any:
    """A few flights after `start` and up to `end`, closer together at first."""
    if end - start <= _ALWAYS_INTEGRATED:
        return np.arange(start + 1, end + 1)
    early = start + 4 ** np.arange(10)
    return np.union1d(early[early < start + (end - start) / 6], np.linspace(start + 1, end, 7).round()).astype(int)


def interpolated(flights: Array, values: Array, wanted: Array) -> Array:
    """A shape-preserving cubic in the logarithm, along the last axis."""
    from scipy.interpolate import PchipInterpolator

    if len(flights) == 1:
        return values
    curve = np.exp(PchipInterpolator(flights, np.log(np.maximum(values, _TINY)), axis=-1)(wanted))
    return np.where(curve > 2 * _TINY, curve, 0.0)


def _risks(totals: Totals) -> Array:
    return np.array([totals.sfpof, totals.lincoln])


def _mismatch(first: Array, second: Array) -> Array:
    return np.abs(first - second) / np.maximum(np.maximum(first, second), SMALLEST_RISK)


def _is_off(population: Population, known: Array, lows: Any, tried: Any, highs: Any, slack: float) -> Any:
    """Whether the curve through the `known` flights misses each flight that is `tried` in a gap."""
    cubic = interpolated(known, _risks(population.totals(known)), tried)
    at_low, found, at_high = (_risks(population.totals(where)) for where in (lows, tried, highs))
    along = (tried - lows) / (highs - lows)
    straight = at_low ** (1 - along) * at_high**along
    is_off = np.abs(cubic - found) > BETWEEN_FLIGHTS * slack * found
    is_off |= np.abs(straight - found) > _MOST_BEND * math.sqrt(slack) * found
    is_off &= np.max([at_low, found, at_high], axis=0) > SMALLEST_RISK / 10
    is_off[0] &= population.totals(lows).entering > FEWEST_SURVIVORS / 100
    return is_off.any(axis=0)


def flights_to_integrate(population: Population, flights: Array, slack: float) -> Array:
    """`flights`, which no inspection parts, with more between them until the rest can be interpolated.

    A large, narrow peak of sfpof between two of them gives itself away by a step in Lincoln's form. Even stairs,
    as from a tabulated distribution, can pass for a slope; so once a jump has been met, wide gaps are tried again.
    After many jumps no narrow gap is trusted.
    """
    lows, highs, along, has_jumped, jumps = flights[:-1], flights[1:], 0.5, False, 0
    while (is_gap := highs - lows > 1).any():
        lows, highs = lows[is_gap], highs[is_gap]
        tried = lows + np.maximum((along * (highs - lows)).astype(int), 1)
        is_off = _is_off(population, flights, lows, tried, highs, slack)
        is_jump = is_off & (highs - lows <= 3) & (lows > flights[0] + _ALWAYS_INTEGRATED)
        has_jumped, jumps = has_jumped or bool(is_jump.any()), jumps + int(is_jump.sum())
        lows, highs = np.append(lows[is_off], tried[is_off]), np.append(tried[is_off], highs[is_off])
        flights, along = np.union1d(flights, tried), 0.5
        if has_jumped and slack == 1 and np.all(highs - lows <= 1):
            wide = np.flatnonzero(np.diff(flights) > _ALWAYS_INTEGRATED)
            lows, highs, along, has_jumped = flights[wide], flights[wide + 1], _OFF_CENTRE, False
    return _without_narrow_gaps(flights) if jumps >= _JUMPS_OF_STAIRS and slack == 1 else flights


def _without_narrow_gaps(flights: Array) -> Array:
    filled = [np.arange(low, high) for low, high in pairwise(flights) if high - low <= _NARROW_GAP]
    return np.unique(np.concatenate([flights, *filled]))


@dataclass(frozen=True, eq=False)
class History:
    """The risk in each flight from `first` on."""

    population: Population
    levels: Levels
    stretches: tuple[Array, ...]
    """The flights that were integrated, in one array from each inspection to the next."""
    error: float

    @property
    def first(self) -> int:
        return int(self.stretches[0][0])

    def every_flight(self, values: Array) -> Array:
        """Values at the integrated flights, carried to all."""
        splits = np.cumsum([len(stretch) for stretch in self.stretches])[:-1]
        pieces = zip(self.stretches, np.split(values, splits, axis=-1), strict=True)
        return np.concatenate([interpolated(at, piece, np.arange(at[0], at[-1] + 1)) for at, piece in pieces], axis=-1)

    @property
    def totals(self) -> Totals:
        return self.population.totals(np.concatenate(self.stretches))

    @property
    def sfpof(self) -> Array:
        return np.minimum(self.every_flight(self.totals.sfpof), 1)

    @property
    def lincoln(self) -> Array:
        return np.minimum(self.every_flight(self.totals.lincoln), 1)


def cumulative_of(sfpof: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.abs(np.expm1(np.cumsum(np.log1p(-sfpof), axis=-1)))


def stretches_of(schedule: Schedule, start: int, end: int, asked: Sequence[int] = ()) -> list[Array]:
    bounds = sorted({start, end, *(flight for flight, _ in schedule if start < flight < end)})
    return [
        np.union1d(probes(low, high), [flight for flight in asked if low < flight <= high]).astype(int)
        for low, high in pairwise(bounds)
    ]


def _axes(part: Part, schedule: Schedule) -> list[str]:
    """The axes along which the answer is not exact."""
    repairs = [method.repair for _, method in schedule if not method.retires]
    needs_classes = part.peak is not None or bool(repairs) or part.growth.follows_toughness
    inexact = {
        "rate": is_random(part.rate_factor),
        "bands": part.growth.is_banded and any(map(is_random, [part.flaw, *repairs])),
        "sizes": True,
        "toughness": is_random(part.toughness) and needs_classes,
    }
    return [axis for axis, counts in inexact.items() if counts]


def _shifted(levels: Levels, axis: str, by: int) -> Levels:
    return levels._replace(**{axis: getattr(levels, axis) + by})


def _thinned(flights: Any) -> Any:
    return flights[np.unique(np.linspace(0, len(flights) - 1, _MOST_COMPARED).round().astype(int))]


def _difference(fine: Population, coarse: Population, flights: Any) -> float:
    totals = fine.totals(flights)
    mismatch = _mismatch(_risks(totals), _risks(coarse.totals(flights)))
    mismatch[0] *= totals.entering > FEWEST_SURVIVORS
    inspected = fine.totals([flight for flight, _ in fine.done] or [1])
    is_covered = (inspected.in_service > FEWEST_SURVIVORS)[: len(fine.done)]
    return float(max(mismatch.max(), _mismatch(fine.detected(), coarse.detected())[is_covered].max(initial=0)))


def _rests_on_tables(part: Part, schedule: Schedule) -> bool:
    flaws = part.flaw, *(method.repair for _, method in schedule)
    return isinstance(part.growth, TabulatedGrowth) or any(isinstance(flaw, Empirical) for flaw in flaws)


def _ripple(history: History) -> float:
    """The largest error in a few flights that were interpolated.

    A little scatter rounds the stairs of a table into a ripple, which has no jump to give it away.
    """
    sfpof = history.sfpof
    flights = history.first + np.flatnonzero(sfpof > SMALLEST_RISK)
    if not (flights := np.setdiff1d(flights, np.concatenate(history.stretches))).size:
        return 0.0
    flights = _thinned(flights)
    totals = history.population.totals(flights)
    return float((_mismatch(totals.sfpof, sfpof[flights - history.first]) * (totals.entering > FEWEST_SURVIVORS)).max())


def integrate(
    parts: Sequence[Part],
    schedule: Schedule,
    end: int,
    *,
    start: int = 0,
    asked: Sequence[int] = (),
    slack: float = 1.0,
) -> History:
    """The flights after `start` and up to `end`; those `asked` for are never interpolated.

    The error is the sum, over the axes, of the largest change that doubling that axis's step makes.
    """
    populations: dict[Levels, Population] = {}

    def population_at(levels: Levels) -> Population:
        if levels not in populations:
            populations[levels] = Population.of(parts, levels, schedule)
        return populations[levels]

    levels, axes = Levels(), _axes(parts[0], schedule)
    slack = ROUGH if len(parts) > 1 else slack
    stretches, is_filled = stretches_of(schedule, start, end, asked), False
    while True:
        population = population_at(levels)
        flights = np.union1d(np.concatenate([_thinned(stretch) for stretch in stretches]), list(asked)).astype(int)
        # Each axis is coarsened on top of those before it, which makes each comparison cheaper than the last.
        errors, finer = {}, levels
        for axis in axes:
            coarser = _shifted(finer, axis, -1)
            errors[axis], finer = _difference(population_at(finer), population_at(coarser), flights), coarser
        error = sum(errors.values())
        refinable = [axis for axis in axes if getattr(levels, axis) < getattr(_FINEST, axis)]
        worst = max(refinable, key=errors.__getitem__, default=None)
        can_afford = sum(levels) - sum(Levels()) < _MOST_LEVELS_ADDED
        if error > TOLERANCE * slack and worst and errors[worst] >= error / 4 and can_afford:
            levels, is_filled = _shifted(levels, worst, +1), False
        elif is_filled:
            history = History(population, levels, tuple(stretches), error + UNREFINED)
            ripple = _ripple(history) if slack == 1 and _rests_on_tables(parts[0], schedule) else 0.0
            return replace(history, error=history.error + max(BETWEEN_FLIGHTS * slack, ripple))
        else:
            fresh = stretches_of(schedule, start, end, (*asked, *spike_flights(population)))
            stretches, is_filled = [flights_to_integrate(population, stretch, slack) for stretch in fresh], True
