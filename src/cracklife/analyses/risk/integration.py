"""The risk of every flight: the integration is refined until halving its steps no longer matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from cracklife.analyses.risk.inspection import Schedule
from cracklife.analyses.risk.part import Levels, Part, is_random
from cracklife.analyses.risk.population import Population, Totals
from cracklife.schema.kinds import Array

SMALLEST_RISK = 1e-15
"""The error estimate covers probabilities down to this, as long as `FEWEST_SURVIVORS` of the parts are left."""
FEWEST_SURVIVORS = 1e-4
TOLERANCE = 0.006
BETWEEN_FLIGHTS = 0.001
"""How closely the curve through the integrated flights must foretell the next one."""
UNREFINED = 0.001
"""An allowance for what no level refines: the nodes of a track, and integrals that stand for sums over flights."""
_FINEST = Levels(sizes=6, toughness=7, rate=6, bands=6)
_MOST_LEVELS_ADDED = 9
_TINY = 1e-300


def probes(start: int, end: int) -> Array:
    """A few flights after `start` and up to `end`, closer together at first."""
    early = start + 4 ** np.arange(10)
    return np.union1d(early[early < start + (end - start) / 6], np.linspace(start + 1, end, 7).round()).astype(int)


def interpolated(flights: Array, values: Array, wanted: Array) -> Array:
    """A shape-preserving cubic in the logarithm, along the last axis."""
    from scipy.interpolate import PchipInterpolator

    if len(flights) == 1:
        return values
    curve = np.exp(PchipInterpolator(flights, np.log(np.maximum(values, _TINY)), axis=-1)(wanted))
    return np.where(curve > 2 * _TINY, curve, 0.0)


def _slack(population: Population) -> float:
    """A sampled answer is not worth the full precision."""
    return 1.0 if population.kin[0].part is population.kin[-1].part else 8.0


def _risks(totals: Totals) -> Array:
    return np.array([totals.sfpof, totals.lincoln])


def _mismatch(first: Array, second: Array) -> Array:
    return np.abs(first - second) / np.maximum(np.maximum(first, second), SMALLEST_RISK)


def flights_to_integrate(population: Population, flights: Array) -> Array:
    """`flights`, which no inspection parts, with more between them until the rest can be interpolated.

    A narrow peak of sfpof between two of them is not missed, since it leaves a step in Lincoln's form.
    """
    gaps = [(low, high) for low, high in pairwise(flights) if high - low > 1]
    while gaps:
        middles = np.array([(low + high) // 2 for low, high in gaps])
        foretold = interpolated(flights, _risks(population.totals(flights)), middles)
        totals = population.totals(middles)
        lows, highs = (population.totals(ends) for ends in np.transpose(gaps))
        # The middle of a gap may be negligible where one of its ends is not.
        size = np.maximum(np.maximum(foretold, _risks(totals)), _TINY)
        matters = np.maximum(size, np.maximum(_risks(lows), _risks(highs))) > SMALLEST_RISK / 10
        matters[0] &= lows.entering > FEWEST_SURVIVORS / 100
        is_off = (matters & (np.abs(foretold - _risks(totals)) > BETWEEN_FLIGHTS * _slack(population) * size)).any(
            axis=0
        )
        halves = [half for (low, high), middle, off in zip(gaps, middles, is_off, strict=True) if off
                  for half in ((low, middle), (middle, high))]  # fmt: skip
        gaps = [(low, high) for low, high in halves if high - low > 1]
        flights = np.union1d(flights, middles)
    return flights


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
        "sizes": True,
        "toughness": is_random(part.toughness) and needs_classes,
        "rate": is_random(part.rate_factor),
        "bands": part.growth.is_banded and any(map(is_random, [part.flaw, *repairs])),
    }
    return [axis for axis, counts in inexact.items() if counts]


def _shifted(levels: Levels, axis: str, by: int) -> Levels:
    return levels._replace(**{axis: getattr(levels, axis) + by})


def _difference(fine: Population, coarse: Population, flights: Any) -> float:
    totals = fine.totals(flights)
    mismatch = _mismatch(_risks(totals), _risks(coarse.totals(flights)))
    mismatch[0] *= totals.entering > FEWEST_SURVIVORS
    inspected = fine.totals([flight for flight, _ in fine.done] or [1])
    is_covered = (inspected.in_service > FEWEST_SURVIVORS)[: len(fine.done)]
    return float(max(mismatch.max(), _mismatch(fine.detected(), coarse.detected())[is_covered].max(initial=0)))


def integrate(
    parts: Sequence[Part], schedule: Schedule, end: int, *, start: int = 0, asked: Sequence[int] = ()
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
    tolerance = TOLERANCE * _slack(population_at(levels))
    stretches, is_filled = stretches_of(schedule, start, end, asked), False
    while True:
        population, flights = population_at(levels), np.concatenate(stretches)
        errors = {axis: _difference(population, population_at(_shifted(levels, axis, -1)), flights) for axis in axes}
        error = sum(errors.values())
        refinable = [axis for axis in axes if getattr(levels, axis) < getattr(_FINEST, axis)]
        worst = max(refinable, key=errors.__getitem__, default=None)
        can_afford = sum(levels) - sum(Levels()) < _MOST_LEVELS_ADDED
        if error > tolerance and worst and errors[worst] > error / 10 and can_afford:
            levels, is_filled = _shifted(levels, worst, +1), False
        elif is_filled:
            return History(
                population, levels, tuple(stretches), error + BETWEEN_FLIGHTS * _slack(population) + UNREFINED
            )
        else:
            fresh = stretches_of(schedule, start, end, asked)
            stretches, is_filled = [flights_to_integrate(population, stretch) for stretch in fresh], True
