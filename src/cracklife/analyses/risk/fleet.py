"""`[fleet]`: the risk of each aircraft over a horizon. Locations and aircraft are taken to fail independently."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cracklife.analyses.risk.answer import AircraftRisk, FleetRisk
from cracklife.analyses.risk.inspection import MAX_FLIGHTS, FlightNumber, Schedule
from cracklife.analyses.risk.integration import History, cumulative_of, integrate
from cracklife.analyses.risk.part import Part
from cracklife.engine.workers import spread
from cracklife.errors import Fault
from cracklife.schema import Column, Number, Section, TableSpec, Tabular
from cracklife.schema.kinds import Array, Positive, RandomLength
from cracklife.units import FLIGHTS

_NAMED_FIRST = 5


class RiskLocation(Section):
    """A kind of cracking site on each aircraft, and how it differs from the part of the case."""

    name: str
    """What the report calls it."""
    count: FlightNumber = 1
    """How many of them an aircraft has."""
    a: RandomLength | None = None
    """Its flaw; `crack.a` if left out."""
    stress_factor: Positive = 1.0
    """A factor on its loading and its peak stress. It does not change a tabulated growth curve."""
    severity: Positive = 1.0
    """A factor on its growth rate."""


class Fleet(Tabular):
    """The columns `aircraft`, `flights` (so far) and optionally `severity`, a factor on growth rate."""

    horizon: FlightNumber
    """The flights that each aircraft is still to fly."""
    locations: tuple[RiskLocation, ...] = ()
    """As `[[fleet.locations]]`; if left out, each aircraft has the part of the case once."""

    def wanted(self) -> TableSpec:
        name = Column("aircraft", kind="text", aliases=("tail", "name", "id"))
        flights = Column("flights", Number(FLIGHTS, at_least=0, at_most=MAX_FLIGHTS), unit="flights")
        return TableSpec((name, flights, Column("severity", Number(above=0, at_most=100), required=False)))

    def faults(self) -> Iterable[Fault]:
        names = list(self.table["aircraft"])
        for row in [row for row, name in enumerate(names) if name in names[:row]][:1]:
            yield self.table.fault(row, f"aircraft '{names[row]}' is listed twice; keep one row")
        for row in np.flatnonzero(self.table["flights"] % 1)[:1]:
            yield self.table.fault(row, "'flights' must be a whole number")

    @property
    def flown(self) -> list[int]:
        return [int(flights) for flights in self.table["flights"]]

    @property
    def severities(self) -> Array:
        return self.table["severity"] if "severity" in self.table else np.ones(len(self.table))

    @property
    def sites(self) -> tuple[RiskLocation, ...]:
        return self.locations or (RiskLocation(name="part"),)


class _Outlook(NamedTuple):
    """One location of one aircraft over the horizon."""

    sfpof: Array
    detected: Array
    """By flight; 0 where there is no inspection."""
    error: float


def _outlook(history: History, sfpof: Array, flown: int, horizon: int) -> _Outlook:
    detected = np.zeros(horizon)
    for (flight, _), share in zip(history.population.done, history.population.detected(), strict=True):
        if flown < flight <= flown + horizon:
            detected[flight - flown - 1] = share
    start = flown + 1 - history.first
    return _Outlook(sfpof[start : start + horizon], detected, history.error)


def _aircraft(fleet: Fleet, row: int, outlooks: Sequence[_Outlook], limit: float) -> AircraftRisk:
    counts = np.array([[site.count] for site in fleet.sites])
    with np.errstate(divide="ignore"):
        hazards = -counts * np.log1p(-np.array([outlook.sfpof for outlook in outlooks]))
    sfpof = -np.expm1(-hazards.sum(axis=0))
    cumulative = cumulative_of(sfpof)
    above = np.flatnonzero(sfpof > limit)
    return AircraftRisk(
        aircraft=fleet.table["aircraft"][row],
        flights=fleet.flown[row],
        severity=fleet.severities[row],
        rank=0,
        sfpof=sfpof[0],
        probability=cumulative[-1],
        expected_findings=(counts * np.array([outlook.detected for outlook in outlooks]) * (1 - cumulative)).sum(),
        flights_to_limit=int(above[0]) if above.size else None,
        worst_location=fleet.sites[int(hazards.sum(axis=1).argmax())].name,
    )


def fleet_risk(fleet: Fleet, parts: Sequence[Part], schedule: Schedule, limit: float) -> tuple[FleetRisk, float]:
    """With the largest error of its integrations. `parts` has one entry for each location."""

    def outlooks_of(task: tuple[int, float]) -> dict[tuple[int, int], _Outlook]:
        """Aircraft of one severity differ only in how far they have come along the same curve."""
        site, severity = task
        flown = {int(row): fleet.flown[row] for row in np.flatnonzero(fleet.severities == severity)}
        start, end = min(flown.values()), max(flown.values()) + fleet.horizon
        part = replace(parts[site], severity=parts[site].severity * severity)
        history = integrate([part], tuple(entry for entry in schedule if entry[0] <= end), end, start=start)
        sfpof = history.sfpof
        return {(row, site): _outlook(history, sfpof, flights, fleet.horizon) for row, flights in flown.items()}

    tasks = [(site, severity) for site in range(len(parts)) for severity in np.unique(fleet.severities)]
    outlooks = {
        key: outlook for found in spread(outlooks_of, tasks, "fleet", local=True) for key, outlook in found.items()
    }
    aircraft = [
        _aircraft(fleet, row, [outlooks[row, site] for site in range(len(parts))], limit)
        for row in range(len(fleet.table))
    ]
    order = sorted(range(len(aircraft)), key=lambda row: (-aircraft[row].probability, -aircraft[row].sfpof))
    probabilities = np.array([each.probability for each in aircraft])
    risk = FleetRisk(
        horizon=fleet.horizon,
        expected_failures=probabilities.sum(),
        probability=cumulative_of(probabilities)[-1],
        expected_findings=sum(each.expected_findings for each in aircraft),
        inspect_first=tuple(aircraft[row].aircraft for row in order[:_NAMED_FIRST]),
        aircraft=tuple(each.model_copy(update={"rank": order.index(row) + 1}) for row, each in enumerate(aircraft)),
    )
    return risk, max(outlook.error for outlook in outlooks.values())
