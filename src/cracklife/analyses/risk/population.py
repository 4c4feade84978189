"""All parts of one kind as they fly, fail, are inspected and are repaired."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cracklife.analyses.risk.cohort import Cells, Cohort, RateClass, cracks_on
from cracklife.analyses.risk.hazard import Fates, Hazard
from cracklife.analyses.risk.inspection import Inspection, Schedule
from cracklife.analyses.risk.part import HARMFUL_TAIL, HARMLESS_TAIL, Classes, Levels, Part, classes_of, is_random
from cracklife.analyses.risk.survival import NEGLIGIBLE
from cracklife.analyses.risk.track import Track
from cracklife.engine.workers import spread
from cracklife.schema.kinds import Array

_NO_AGES = np.empty(0)
_FLIGHTS_AT_ONCE = 128


class Totals(NamedTuple):
    """Shares of all the parts that there were at the start, by flight."""

    fails: Array
    in_service: Array
    """At the end of the flight."""
    retired: Array
    lincoln: Array

    @property
    def entering(self) -> Array:
        """Those that have not failed before the flight."""
        return self.fails + self.in_service + self.retired

    @property
    def sfpof(self) -> Array:
        return np.divide(self.fails, self.entering, out=np.ones_like(self.fails), where=self.entering > 0)


@dataclass(frozen=True, eq=False)
class Kin:
    """The parts of one class of rate factor. A repair changes neither that nor the toughness, so they stay together."""

    part: Part
    levels: Levels
    toughness: Classes
    rates: RateClass
    hazards: dict[Track, Hazard]
    """Shared by all that have these classes of toughness."""
    cohorts: tuple[Cohort, ...] = ()
    retired: float = 0.0
    past_end: tuple[tuple[Track, float], ...] = ()
    """For Lincoln's form: the share of each class that was past the end of a track at the last inspection."""

    def joined_by(self, flaw: Any, flight: int, parts: Array, parts_if_none_failed: float) -> "Kin":
        joining = max(parts.sum(), parts_if_none_failed * self.toughness.weights.sum())
        if joining <= NEGLIGIBLE:
            return self
        growth, cohorts = self.part.growth, list(self.cohorts)
        toughness = float(self.toughness.values[0]) if growth.follows_toughness else None
        for track in growth.tracks(flaw, 4 * 2**self.levels.bands, toughness):
            if track not in self.hazards:
                self.hazards[track] = Hazard(self.part, track, self.toughness, self.levels.sizes)
            for cracks in cracks_on(track, flaw, self.rates, self.levels.sizes, NEGLIGIBLE / joining):
                cohorts.append(Cohort(cracks, self.hazards[track], flight, parts, parts_if_none_failed))
        return replace(self, cohorts=tuple(cohorts))

    def totals(self, flights: Array, done: Schedule) -> Array:
        """The fields of `Totals`, for flights that all follow the inspections `done`."""
        totals = np.zeros((4, len(flights)))
        totals[2] = self.retired
        totals[3] = sum(share for _, share in self.past_end) * self.toughness.weights.sum()
        for cohort in self.cohorts:
            cells = cohort.cells(flights, done, _NO_AGES)
            fates = _fates(cohort, cells, cells.shares)
            for row, values in (0, fates.fails), (1, fates.survives), (3, cohort.parts_if_none_failed * fates.breaks):
                totals[row] += np.bincount(cells.rows, cells.shares * values, len(flights))
        return totals

    def inspected(self, flight: int, method: Inspection, done: Schedule) -> tuple["Kin", float]:
        """These parts after one more inspection, and the share of all parts in which it finds a crack."""
        found, found_if_none_failed = np.zeros_like(self.toughness.weights), 0.0
        past_end, cohorts = dict(self.past_end), []
        for cohort in self.cohorts:
            track = cohort.hazard.track
            cells = cohort.cells(np.array([flight], float), done, track.age_at(method.steps(), method.measures))
            is_past_end = cells.ages >= track.end
            finds = cells.shares * method.chances(track.size(cells.ages, method.measures))[0]
            found += _fates(cohort, cells, finds).tally
            found_if_none_failed += cohort.parts_if_none_failed * finds[~is_past_end].sum()
            past_end[track] = past_end.get(track, 0.0) + cohort.parts_if_none_failed * cells.shares[is_past_end].sum()
            if cells.shares[~is_past_end].sum() * max(cohort.parts.sum(), cohort.parts_if_none_failed) > NEGLIGIBLE:
                cohorts.append(cohort)
        for track, share in past_end.items():
            finding, missing = method.chances(track.size(track.ages[-1:], method.measures))
            found_if_none_failed += share * finding[0]
            past_end[track] = share * missing[0]

        kin = replace(self, cohorts=tuple(cohorts), past_end=tuple(past_end.items()))
        if method.retires:
            return replace(kin, retired=self.retired + found.sum()), found.sum()
        return kin.joined_by(method.repair, flight, found, found_if_none_failed), found.sum()

    def survivors(self, flight: int, done: Schedule, measure: str, cut_at: Array) -> Iterator[tuple[Array, Array]]:
        """The sizes of the cracks in service at the end of a flight, and the share of all parts that has each."""
        for cohort in self.cohorts:
            track = cohort.hazard.track
            cells = cohort.cells(np.array([flight], float), done, track.age_at(cut_at, measure))
            yield track.size(cells.ages, measure), cells.shares * _fates(cohort, cells, cells.shares).survives


def _fates(cohort: Cohort, cells: Cells, tallied: Array) -> Fates:
    return cohort.hazard.fates(cells.births, cells.rates, cells.flights, cohort.parts, tallied)


def _kin_of(part: Part, levels: Levels) -> Iterator[Kin]:
    follows = part.growth.follows_toughness
    smooth = part.peak is not None or (follows and is_random(part.flaw))
    toughness = classes_of(part.toughness, -HARMFUL_TAIL, HARMLESS_TAIL, levels.toughness, smooth=smooth)
    rates = classes_of(part.rate_factor, -HARMLESS_TAIL, HARMFUL_TAIL, levels.rate, smooth=is_random(part.flaw))
    for classes in map(toughness.only, range(len(toughness.values))) if follows else [toughness]:
        hazards: dict[Track, Hazard] = {}
        for index, (rate, share) in enumerate(zip(rates.values, part.weight * rates.weights, strict=True)):
            scores = rates.edges[index], rates.edges[index + 1]
            rate_class = RateClass(part.severity * rate, part.rate_factor, part.severity, scores)
            yield Kin(part, levels, classes, rate_class, hazards).joined_by(
                part.flaw, 0, share * classes.weights, share
            )


@dataclass(frozen=True, eq=False)
class Population:
    """The parts after the inspections `done`, with a link to what they were before the last of them."""

    kin: tuple[Kin, ...]
    done: Schedule = ()
    earlier: "Population | None" = None
    found: Array = field(default_factory=lambda: np.zeros(1))
    """By kin: the share of all parts in which the last inspection found a crack."""
    _known: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, parts: Sequence[Part], levels: Levels, schedule: Schedule = ()) -> "Population":
        population = cls(tuple(kin for part in parts for kin in _kin_of(part, levels)))
        for flight, method in schedule:
            population = population.inspected(flight, method)
        return population

    @property
    def since(self) -> int:
        """The flight of the last inspection."""
        return self.done[-1][0] if self.done else 0

    def inspected(self, flight: int, method: Inspection) -> "Population":
        kin, found = zip(*(each.inspected(flight, method, self.done) for each in self.kin), strict=True)
        return Population(kin, (*self.done, (flight, method)), self, np.array(found))

    def stages(self) -> list["Population"]:
        """The parts at the start and after each inspection."""
        return [*(self.earlier.stages() if self.earlier else ()), self]

    def during(self, flight: int) -> "Population":
        return next(stage for stage in reversed(self.stages()) if stage.since < flight)

    def by_kin(self, flights: Any) -> Array:
        """An array by kin, field of `Totals` and flight."""
        flights = np.asarray(flights, int).tolist()
        columns: dict[int, Array] = {}
        for stage in reversed(self.stages()):
            since = stage.since
            own = {flight for flight in flights if flight > since} - columns.keys()
            stage._integrate(sorted(own - stage._known.keys()))
            columns.update({flight: stage._known[flight] for flight in own})
        return np.moveaxis(np.array([columns[flight] for flight in flights]), 0, 2)

    def _integrate(self, flights: list[int]) -> None:
        for start in range(0, len(flights), _FLIGHTS_AT_ONCE):
            batch = flights[start : start + _FLIGHTS_AT_ONCE]
            of_kin = partial(Kin.totals, flights=np.array(batch, float), done=self.done)
            totals = np.array(list(spread(of_kin, self.kin, local=True)))
            self._known.update(zip(batch, np.moveaxis(totals, 2, 0), strict=True))

    def totals(self, flights: Any) -> Totals:
        return Totals(*self.by_kin(flights).sum(axis=0))

    def detected(self) -> Array:
        """For each inspection, the share of the survivors in which it finds a crack."""
        if not self.done:
            return np.empty(0)
        totals = self.totals([flight for flight, _ in self.done])
        survivors = totals.in_service + totals.retired
        found = np.array([stage.found.sum() for stage in self.stages()[1:]])
        return np.minimum(np.divide(found, survivors, out=np.zeros_like(found), where=survivors > 0), 1)
