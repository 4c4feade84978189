"""The inspections that hold a limit on the risk: each as late as it can be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cracklife.analyses.risk.inspection import Inspection, Schedule
from cracklife.analyses.risk.integration import ROUGH, History, integrate, probes
from cracklife.analyses.risk.part import Part
from cracklife.analyses.risk.population import Population
from cracklife.analyses.risk.sections import InspectionPlan
from cracklife.analyses.risk.spikes import spike_flights
from cracklife.errors import CracklifeError

MOST_PLANNED = 40
_MOST_ROUNDS = 9
_MOST_EXTRA_VISITS = 8
_FIRSTS_TRIED = (1.0, 0.9, 0.75, 0.5)


class Attempt(NamedTuple):
    flights: tuple[int, ...]
    fails_at: int | None = None
    """The first flight above the limit; None if the plan holds."""
    interval: int | None = None


@dataclass(frozen=True)
class Planner:
    start: Population
    """After the inspections that are already fixed."""
    method: Inspection
    plan: InspectionPlan
    limit: float
    watched: tuple[int, ...] = ()
    """Flights to look at beside the usual few, since the risk has been seen to peak there and fall again."""

    def first_above(self, population: Population, end: int) -> int | None:
        """The first flight after the last inspection, up to `end`, whose risk is above the limit."""
        watched = [flight for flight in (*self.watched, *spike_flights(population)) if population.since < flight <= end]
        flights = np.union1d(probes(population.since, end), watched).astype(int)
        below = population.since
        while (is_above := population.totals(flights).sfpof > self.limit).any():
            index = int(is_above.argmax())
            below, above = int(flights[index - 1]) if index else below, int(flights[index])
            if above == below + 1:
                return above
            flights = np.unique(np.linspace(below + 1, above, 6).round().astype(int))
        return None

    def _visits(self, after: int, before: int) -> Any:
        visits = self.plan.chances_to_inspect()
        return visits[(visits > after) & (visits < before)]

    def _after(self, flights: Sequence[int], known: Population) -> Population:
        """The parts after inspections at `flights`, going on from as much of `known` as begins alike."""
        stages = known.stages()[len(self.start.done) :]
        population = self.start
        for index, flight in enumerate(flights):
            is_known = index + 1 < len(stages) and stages[index + 1].earlier is population
            is_known = is_known and stages[index + 1].since == flight
            population = stages[index + 1] if is_known else population.inspected(flight, self.method)
        return population

    def latest(self) -> Attempt:
        """Inspect at the last chance before the limit is passed. Where the next chance is then out of reach, go back
        and also use the latest visits that were skipped."""
        flights: list[int] = []
        population, extra_visits, furthest = self.start, 0, 0
        while (above := self.first_above(population, self.plan.service_flights)) is not None:
            extra_visits, furthest = (0, above) if above > furthest else (extra_visits, furthest)
            unused = np.setdiff1d(self._visits(self.start.since, above), flights)
            if not unused.size or len(flights) >= MOST_PLANNED or extra_visits > _MOST_EXTRA_VISITS:
                return Attempt(tuple(flights), furthest)
            extra_visits += unused[-1] < population.since
            flights = sorted([*flights, int(unused[-1])])
            population = self._after(flights, population)
        return Attempt(tuple(flights))

    def _at_interval(self, first: Population, interval: int) -> Attempt:
        population, flights, end = first, [first.since], self.plan.service_flights
        # The last inspection of the series is left out where the limit holds without it.
        while (above := self.first_above(population, end)) is not None:
            if above <= flights[-1] + interval or len(flights) >= MOST_PLANNED:
                return Attempt(tuple(flights), above, interval)
            flights.append(flights[-1] + interval)
            population = population.inspected(flights[-1], self.method)
        return Attempt(tuple(flights), None, interval if len(flights) > 1 else None)

    def _longest_interval(self, first: Population) -> Attempt:
        step, end = self.plan.visit_every or 1, self.plan.service_flights
        above = self.first_above(first, end)
        if above is None:
            return Attempt((first.since,))
        shortest = max(1, (end - first.since) // (MOST_PLANNED * step))
        failing = (above - 1 - first.since) // step + 1
        holding, best = failing - 1, Attempt((first.since,), above)
        # Long intervals are cheap to try and short ones dear, so the search comes from above.
        while holding >= shortest and (best := self._at_interval(first, holding * step)).fails_at is not None:
            holding, failing = max(holding * 2 // 3, min(shortest, holding - 1)), holding
        while best.fails_at is None and failing - holding > 1:
            middle = (holding + failing) // 2
            attempt = self._at_interval(first, middle * step)
            holding, failing, best = (middle, failing, attempt) if attempt.fails_at is None else (holding, middle, best)
        return best

    def evenly(self) -> Attempt:
        above = self.first_above(self.start, self.plan.service_flights)
        visits = self._visits(self.start.since, above or 0)
        attempts = [Attempt((), above)]
        for first in dict.fromkeys(
            int(visits[int(share * (len(visits) - 1))]) for share in _FIRSTS_TRIED if visits.size
        ):
            attempts.append(self._longest_interval(self.start.inspected(first, self.method)))
            if attempts[-1].fails_at is None:
                return attempts[-1]
        return max(attempts, key=lambda attempt: attempt.fails_at or 0)


def _verdict(attempt: Attempt, plan: InspectionPlan, limit: float, since: int) -> str:
    count, goal = len(attempt.flights), f"{limit:.3g} a flight for {plan.service_flights} flights".replace("e-0", "e-")
    if attempt.fails_at is None:
        return f"{count or 'No'} inspection{' is' if count <= 1 else 's are'} needed to hold {goal}."
    if not count:
        where = (
            "the inspections that are already fixed are over"
            if attempt.fails_at <= since
            else "the first chance to inspect"
        )
        return f"No plan can hold {goal}: flight {attempt.fails_at} is above the limit, before {where}."
    if count >= MOST_PLANNED:
        reason = (
            f"{MOST_PLANNED} inspections, the most that are planned, hold it only up to flight {attempt.fails_at - 1}"
        )
    else:
        reason = f"even with inspections as close together as allowed, flight {attempt.fails_at} is above the limit"
    return f"No plan was found that holds {goal}: {reason}. It takes a better inspection or repair, or a lower stress."


class Planned(NamedTuple):
    attempt: Attempt
    verdict: str
    history: History
    """With the plan if it holds, else without."""
    uninspected: History


def plan_inspections(
    parts: Sequence[Part],
    fixed: Schedule,
    method: Inspection,
    plan: InspectionPlan,
    limit: float,
    end: int,
    asked: Sequence[int],
) -> Planned:
    """A plan counts only once the full calculation, refined for that very plan, finds no flight above the limit."""
    asked, since = (*asked, plan.service_flights), fixed[-1][0] if fixed else 0

    def in_full(flights: Sequence[int]) -> History:
        return integrate(parts, (*fixed, *((flight, method) for flight in flights)), end, asked=asked)

    def peaks(history: History) -> tuple[int, ...]:
        sfpof = history.sfpof
        is_peak = (sfpof[1:-1] > sfpof[:-2]) & (sfpof[1:-1] >= sfpof[2:]) & (sfpof[1:-1] > limit / 3)
        return tuple((np.flatnonzero(is_peak) + 2).tolist())

    def first_above(history: History) -> int | None:
        above = np.flatnonzero(history.sfpof[: plan.service_flights] > limit)
        return int(above[0]) + 1 if above.size else None

    uninspected = integrate(parts, fixed, end, asked=asked, slack=ROUGH)
    rough = uninspected.sfpof[: plan.service_flights] / limit
    # It may be that no inspection is needed, or that none comes in time; the rough curve cannot settle that.
    if rough.max() < 1.1 or rough[: since or 1].max() > 0.9:
        uninspected = in_full(())
        if (above := first_above(uninspected)) is None or above <= since:
            attempt = Attempt((), above)
            return Planned(attempt, _verdict(attempt, plan, limit, since), uninspected, uninspected)

    start, target, watched = uninspected.population, limit, peaks(uninspected)
    for round_number in range(_MOST_ROUNDS):
        planner = Planner(start, method, plan, target, watched)
        attempt = planner.evenly() if plan.fixed_interval else planner.latest()
        history = in_full(attempt.flights if attempt.fails_at is None else ())
        if attempt.fails_at is not None or first_above(history) is None:
            return Planned(attempt, _verdict(attempt, plan, limit, since), history, uninspected)
        # First plan again as finely as the check was made; only then aim below the limit.
        start, watched = history.population.stages()[len(fixed)], (*watched, *peaks(history))
        if round_number:
            target *= 1 - 0.0005 * 2**round_number
    raise CracklifeError("the planner and the full calculation did not come to agree; give `after_flights` yourself")
