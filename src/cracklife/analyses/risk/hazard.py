"""The chance that one flight breaks the part, tabulated along a track for each class of toughness."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from cracklife.analyses.risk.part import HARMFUL_TAIL, Classes, Part, at_score, is_random
from cracklife.analyses.risk.survival import NEGLIGIBLE, HazardTables, survive
from cracklife.analyses.risk.track import Track
from cracklife.schema.kinds import Array

# A cell of the coarsest grid spans at most this much of ln a; and where failure is possible, this share of the
# scatter of what breaks the part, kept within these steps of ln K.
_SIZE_STEP = 0.08
_SHARE_OF_SCATTER = 0.3
_K_STEPS = (0.002, 0.03)
_SURE_HAZARD = 40.0
_AFTER_JUMP = 2.0 ** np.arange(-1, 8)
_MOST_JUMPS = 8


class Fates(NamedTuple):
    """What becomes of each crack in one flight, summed over the classes of toughness."""

    fails: Array
    """It survives until this flight, and fails in it."""
    survives: Array
    breaks: Array
    """This flight would break it, whatever the earlier ones did."""
    tally: Array
    """By class instead: the survivors, each crack counted with a weight."""


def _scatter(part: Part) -> float:
    source = part.peak if part.peak is not None else part.toughness
    return float(np.log(at_score(source, 1) / at_score(source, 0))) if is_random(source) else np.inf


def _jumps(track: Track) -> Array:
    """The ages at which K jumps, as where a crack breaks through."""
    is_instant = np.diff(track.ages) < 1e-7 * np.ptp(track.ages)
    changes = np.abs(np.diff(track.k_per_stress)) > 0.02 * track.k_per_stress[1:]
    return track.ages[1:][is_instant & changes & np.isin(track.ages[1:], track.corners)][:_MOST_JUMPS]


def _grid(part: Part, track: Track, level: int) -> Array:
    """The ages that part the cells."""
    highest_peak = (
        part.least_peak
        if part.peak is None
        else max(part.least_peak, part.peak_factor * at_score(part.peak, HARMFUL_TAIL))
    )
    can_fail = track.k_per_stress * highest_peak >= at_score(part.toughness, -HARMFUL_TAIL)
    k_step = np.clip(_SHARE_OF_SCATTER * _scatter(part), *_K_STEPS)
    size_change, k_change = (
        np.abs(np.diff(np.log(np.maximum(column, column[column > 0].min(initial=1.0)))))
        for column in (track.a, track.k_per_stress)
    )
    cells = np.maximum(size_change / _SIZE_STEP, can_fail[1:] * k_change / k_step)
    # A jump is one cell, however high.
    is_jump = np.diff(track.ages) < 1e-7 * np.abs(track.ages[1:])
    count = np.append(0, np.cumsum(np.where(is_jump, np.minimum(cells, 1), cells)))
    coarse = np.interp(np.arange(1, count[-1]), count, track.ages)
    # After a jump in K the parts that it endangers fail within a few flights.
    after_jumps = np.minimum(np.add.outer(_jumps(track), _AFTER_JUMP).ravel(), track.ages[-1])
    return _subdivided(np.unique([track.ages[0], *coarse, *after_jumps, *track.corners, track.ages[-1]]), 2**level)


def _subdivided(nodes: Array, parts: int) -> Array:
    return np.unique(np.interp(np.arange((len(nodes) - 1) * parts + 1) / parts, np.arange(len(nodes)), nodes))


def _tables(part: Part, track: Track, classes: Classes, ages: Array) -> HazardTables:
    if part.peak is None:
        ages, chance = ages[[0, -1]], np.zeros((2, len(classes.values)))
    else:
        k_per_stress = np.maximum(np.interp(ages, track.ages, track.k_per_stress), 1e-100)
        strength = classes.values / k_per_stress[:, None]
        if track.yield_stress is not None:
            strength = np.minimum(strength, np.interp(ages, track.ages, track.yield_stress)[:, None])
        chance = part.peak.sf(strength / part.peak_factor)
    with np.errstate(divide="ignore"):
        hazard = np.minimum(-np.log1p(-chance), _SURE_HAZARD)
    widths = np.diff(ages)[:, None]
    integral = np.vstack([0 * hazard[:1], np.cumsum(widths * (hazard[1:] + hazard[:-1]) / 2, axis=0)])
    # Only hazards that can thin out the survivors count as steep.
    steepness = (np.abs(np.diff(np.log(np.minimum(hazard, 5) + 1e-7), axis=0)) / widths).max(axis=1) + 1e-100
    felt = np.flatnonzero(chance @ classes.weights > NEGLIGIBLE * classes.weights.sum())
    onset = np.inf if not felt.size else ages[felt[0] - 1] if felt[0] else -np.inf
    return HazardTables(ages, chance, hazard, integral, steepness, float(onset))


def _excess(part: Part, track: Track) -> Array:
    """How far the least peak's K is above the toughness: as a normal score, or else as a share."""
    k = part.least_peak * track.k_per_stress
    if not is_random(part.toughness):
        return k / part.toughness - 1
    return np.clip(part.toughness.to_normal(k), -HARMFUL_TAIL - 2, HARMFUL_TAIL)


class Hazard:
    """A part fails by chance, when a flight's random peak is high enough, or for sure, when the least peak is."""

    def __init__(self, part: Part, track: Track, classes: Classes, level: int) -> None:
        self.track = track
        self.grid = _grid(part, track, level)
        self._part, self._classes = part, classes
        self._tables = _tables(part, track, classes, _subdivided(self.grid, 2))
        self._shares_below = ndtr(classes.edges)
        self._excess = excess = _excess(part, track)
        self._humps = 1 + np.flatnonzero((excess[1:-1] >= excess[:-2]) & (excess[1:-1] > excess[2:]))
        self._ever_falls = bool(np.any(np.diff(excess) < 0))
        ends = [track.end] if np.isfinite(track.end) else []
        self.barriers = np.array([*self._sure_fractures(), *_jumps(track), *ends])
        """The ages at which the chance of failure jumps."""

    def _sure_fractures(self) -> Array:
        if is_random(self._part.toughness):
            return np.empty(0)
        excess, ages = self._excess, self.track.ages
        at = np.flatnonzero(np.diff(excess >= 0))
        return ages[at] + (ages[at + 1] - ages[at]) * excess[at] / (excess[at] - excess[at + 1])

    def _highest_excess(self, since: Array, until: Array) -> Array:
        ages = self.track.ages
        highest = np.interp(until, ages, self._excess)
        if self._ever_falls:
            highest = np.maximum(highest, np.interp(since, ages, self._excess))
            for hump in self._humps:
                np.maximum(
                    highest, self._excess[hump], out=highest, where=(since <= ages[hump]) & (ages[hump] <= until)
                )
        return highest

    def _share_broken(self, since: Array, until: Array) -> Array:
        """The share of all toughnesses that the least peak breaks somewhere between two ages."""
        share = (until >= self.track.end).astype(float)
        if self._part.least_peak > 0:
            excess = self._highest_excess(since, until)
            felt = (excess > -HARMFUL_TAIL - 1) & (share == 0)
            share[felt] = ndtr(excess[felt]) if is_random(self._part.toughness) else excess[felt] >= 0
        return share

    def fates(self, births: Array, rates: Array, flights: Array, parts: Array, tallied: Array) -> Fates:
        """For cracks in their flight number `flights`, of which there were `parts` in each class at their birth."""
        first, now = births + rates, births + rates * flights
        before = np.where(flights > 1, self._share_broken(first, now - rates), 0.0)
        by_now = self._share_broken(first, now)
        at_present = self._share_broken(now, now) if self._ever_falls else by_now
        broken = np.stack([before, by_now, at_present])
        classes = self._shares_below, self._classes.weights
        return Fates(*survive(self._tables, *classes, parts, births, rates, flights, broken, tallied))
