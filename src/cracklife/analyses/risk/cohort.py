"""Cracks that began in the same flight on the same track, cut into cells whose probability is exact."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from cracklife.analyses.risk.hazard import Hazard
from cracklife.analyses.risk.inspection import Schedule
from cracklife.analyses.risk.part import is_random
from cracklife.analyses.risk.track import Track
from cracklife.schema.kinds import Array

_LOWEST_SCORE = -5.0
_CELLS_ACROSS_BAND = 12


@dataclass(frozen=True)
class RateClass:
    """The parts whose rate factor, `scale` times a draw from `distribution`, has a score between `scores`."""

    value: float
    distribution: Any
    scale: float
    scores: tuple[float, float]


class Spread:
    """Cracks that differ in one number, their label. `edges` are labels that span and resolve them."""

    edges: Array

    def share_above(self, labels: Array) -> Array:
        raise NotImplementedError

    def label_at(self, ages: Any, flights: Array) -> Array:
        """The label of the crack that has this age after so many flights."""
        raise NotImplementedError

    def births_and_rates(self, labels: Array) -> tuple[Array, Array]:
        raise NotImplementedError


class SpreadOfFlaws(Spread):
    """Random flaws at one rate. The label is the age at birth."""

    def __init__(self, track: Track, flaw: Any, rate: float, level: int, least_share: float) -> None:
        self._track, self._flaw, self._rate = track, flaw, rate
        step = 0.5 ** (level + 1)
        scores = np.arange(_LOWEST_SCORE, max(-ndtri(least_share), 0) + step, step)
        sizes = flaw.from_normal(np.append(-np.inf, scores))
        self.edges = np.unique(np.interp(np.clip(sizes, *track.takes), track.flaws, track.flaw_ages))
        if track.flaw_shares is not None:
            across = np.linspace(0, len(track.flaws) - 1, _CELLS_ACROSS_BAND * 2**level + 1).astype(int)
            self.edges = np.union1d(self.edges, np.clip(track.flaw_ages[across], *self.edges[[0, -1]]))

    def share_above(self, labels: Array) -> Array:
        return self._flaw.sf(np.interp(labels, self._track.flaw_ages, self._track.flaws))

    def label_at(self, ages: Any, flights: Array) -> Array:
        return ages - self._rate * flights

    def births_and_rates(self, labels: Array) -> tuple[Array, Array]:
        return labels, np.full_like(labels, self._rate)


class SpreadOfRates(Spread):
    """One flaw at every rate of a class; at one rate alone they would all fail in the same flight."""

    def __init__(self, birth: float, share: float, rates: RateClass, level: int) -> None:
        self._birth, self._rates = birth, rates
        low, high = rates.scores
        self.edges = rates.scale * rates.distribution.from_normal(np.linspace(low, high, 2 ** (level + 2) + 1))
        self._from_below = low < 0
        self._scale = share / (ndtr(high) - ndtr(low) if self._from_below else ndtr(-low) - ndtr(-high))

    def share_above(self, labels: Array) -> Array:
        """Up to a constant, which lets each tail keep its precision."""
        distribution, draws = self._rates.distribution, labels / self._rates.scale
        return self._scale * (-distribution.cdf(draws) if self._from_below else distribution.sf(draws))

    def label_at(self, ages: Any, flights: Array) -> Array:
        return (ages - self._birth) / np.maximum(flights, 1e-9)

    def births_and_rates(self, labels: Array) -> tuple[Array, Array]:
        return np.full_like(labels, self._birth), labels


class Alike(NamedTuple):
    """Cracks that are all the same."""

    birth: float
    share: float
    rate: float


def cracks_on(track: Track, flaw: Any, rates: RateClass, level: int, least_share: float) -> Iterator[Spread | Alike]:
    """The flaws that a track takes, but for groups and tails below `least_share`."""
    low, high = track.takes
    rate = rates.value if track.grows else 0.0
    if is_random(flaw):
        first, last = np.clip(track.flaws[[0, -1]], low, high)
        lumps = [(first, flaw.cdf(first) - flaw.cdf(low)), (last, flaw.sf(last) - flaw.sf(high))]
        spread = SpreadOfFlaws(track, flaw, rate, level, least_share)
        if len(spread.edges) > 1:
            yield spread
    else:
        lumps = [(flaw, low < flaw <= high)]
    for size, share in lumps:
        if share > least_share:
            birth = float(np.interp(size, track.flaws, track.flaw_ages))
            if track.grows and birth < track.end and is_random(rates.distribution):
                yield SpreadOfRates(birth, float(share), rates, level)
            else:
                yield Alike(birth, float(share), rate)


class Cells(NamedTuple):
    """The cells of a cohort at several flights, side by side."""

    rows: Any
    """Which of the flights each belongs to."""
    births: Array
    rates: Array
    flights: Array
    """Since birth."""
    shares: Array
    """Of the cohort, less what inspections have taken out; failures are not yet taken out."""

    @property
    def ages(self) -> Array:
        return self.births + self.rates * self.flights


def _window(nodes: Array, low: Array, high: Array) -> Array:
    """For each row, the nodes between its two bounds, and some that are not."""
    first, last = np.searchsorted(nodes, low), np.searchsorted(nodes, high)
    return nodes[np.minimum(first + np.arange(max((last - first).max(), 0)), len(nodes) - 1)]


@dataclass(frozen=True, eq=False)
class Cohort:
    cracks: Spread | Alike
    hazard: Hazard
    born: int
    """The flight after which they began."""
    parts: Array
    """The share of all parts that entered it, by class of toughness."""
    parts_if_none_failed: float
    """What entered it in Lincoln's form, as a share of each class."""

    def cells(self, flights: Array, done: Schedule, cut_at: Array) -> Cells:
        """The cells in each of `flights`, after the inspections `done`, with further edges at the ages `cut_at`.

        Cracks that were past the end of the track at the last inspection are left out.
        """
        track, cracks = self.hazard.track, self.cracks
        flown = flights - self.born
        seen = tuple((flight - self.born, inspection) for flight, inspection in done if flight > self.born)
        if isinstance(cracks, Alike):
            is_gone = bool(seen) and cracks.birth + cracks.rate * seen[-1][0] >= track.end
            rows = np.arange(0 if is_gone else len(flights))
            births, shares, rates = (np.full(len(rows), value) for value in cracks)
        else:
            edges = self._edges(cracks, flown[:, None], seen, cut_at)
            rows, columns = np.nonzero(edges[:, 1:] > edges[:, :-1])
            low, high = edges[rows, columns], edges[rows, columns + 1]
            # A cell's upper edge is the next one's lower edge, but for the last of each row.
            above = cracks.share_above(np.append(low, edges[0, -1]))
            is_last = np.diff(rows, append=len(flights)) > 0
            shares = np.maximum(above[:-1] - np.where(is_last, above[-1], above[1:]), 0)
            births, rates = cracks.births_and_rates((low + high) / 2)
            shares = shares * track.share_taken(births)
        if seen:
            shares = shares * np.exp(sum(track.log_miss(method, births + rates * at) for at, method in seen))
        return Cells(rows, births, rates, flown[rows], shares)

    def _edges(self, cracks: Spread, flown: Array, seen: Schedule, cut_at: Array) -> Array:
        """One sorted row of labels for each flight; all rows have the same two ends."""
        track, grid, barriers = self.hazard.track, self.hazard.grid, self.hazard.barriers
        low, high = cracks.edges[0], cracks.edges[-1]
        if seen:
            high = max(low, min(high, float(cracks.label_at(track.end, np.array(seen[-1][0])))))
        births, rates = cracks.births_and_rates(np.array([low, high]))
        youngest, oldest = births[0] + rates[0] * flown, births[1] + rates[1] * flown

        edges = [
            cracks.edges + 0 * flown,
            cracks.label_at(_window(grid, youngest, oldest), flown),
            cracks.label_at(np.append(barriers, cut_at), flown),
            cracks.label_at(barriers, flown - 1),
            # Of the cracks that pass the end in this flight, some were broken in the one before.
            cracks.label_at(grid[grid > track.end - rates[1]], flown - 1),
            cracks.label_at(barriers, np.ones_like(flown)),
        ]
        for at, method in seen:
            steps = np.append(track.age_at(method.steps(), method.measures), barriers)
            edges.append(cracks.label_at(steps, at + 0 * flown))
        if seen and np.any(oldest > track.end):
            # Lincoln's form keeps the cracks past the end, whose cells must resolve what the last inspection missed.
            past_end = np.maximum(cracks.label_at(track.end, flown), low)
            at_inspection = cracks.label_at(grid, np.array(seen[-1][0]))
            edges.append(np.maximum(_window(at_inspection, past_end, high + 0 * flown), past_end))
        return np.sort(np.clip(np.hstack(edges), low, high), axis=1)
