"""The `risk` case and its checks."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

from cracklife.analyses.case import Case
from cracklife.analyses.correlations import Correlation, correlation_faults
from cracklife.analyses.risk.answer import RiskAnswer
from cracklife.analyses.risk.curve import CrackCurves
from cracklife.analyses.risk.durations import MAX_FLIGHTS, flights_column, is_hours, whole_flights
from cracklife.analyses.risk.findings import FleetFindings
from cracklife.analyses.risk.fleet import Fleet
from cracklife.analyses.risk.inspection import MAX_INSPECTIONS, Inspection, Inspections, Schedule
from cracklife.analyses.risk.part import is_random
from cracklife.analyses.risk.records import Method
from cracklife.analyses.risk.sections import Flight, InspectionPlan, RiskAsk, RiskSimulation
from cracklife.errors import Fault
from cracklife.mechanics.crack import Crack
from cracklife.mechanics.geometries import AnyGeometry
from cracklife.mechanics.loads import AnyLoading
from cracklife.mechanics.material import Material
from cracklife.schema import Tabular, random_inputs, sections
from cracklife.units import BLOCKS, FLIGHTS, HOURS, PER_HOUR, STRESS, Dimension

TOUGHNESS_PATHS = ("material.toughness", "material.plane_strain_toughness")
MODEL_PATHS = ("material.", "geometry.", "crack.", "loading.")
RATE_PATHS = ("material.rate_factor", "material.law.C")
_MOST_ROW_FAULTS = 10


class Risk(Case):
    """The probability of failure in each flight, with inspections that are given or are to be planned."""

    analysis: Literal["risk"] = "risk"
    material: Material = Material()
    """The law, the toughness and the factor on growth rate."""
    geometry: AnyGeometry | None = None
    """The cracked part; not with `[curve]`."""
    crack: Crack
    """The flaw before the first flight, and the size that counts as failure."""
    loading: AnyLoading | None = None
    """What grows the crack; not with `[curve]`."""
    curve: CrackCurves | None = None
    """Growth and K/σ from tables."""
    flight: Flight = Flight()
    """The length and the peak stress of a flight."""
    inspection: Inspections = ()
    """One method as `[inspection]`, or several as `[[inspection]]`."""
    plan: InspectionPlan | None = None
    """Asks for an inspection plan."""
    findings: FleetFindings | None = None
    """Inspection results that update the flaw distribution and the growth rate."""
    fleet: Fleet | None = None
    """Asks for the risk of each aircraft."""
    correlations: tuple[Correlation, ...] = ()
    """Between inputs other than the flaw, the toughness and the peak stress."""
    simulation: RiskSimulation | None = None
    """Used only where an input cannot be integrated."""
    ask: RiskAsk = RiskAsk()
    """The questions."""

    answer_class = RiskAnswer

    def takes_random(self, path: str) -> bool:
        return True

    def solve(self) -> RiskAnswer:
        from cracklife.analyses.risk.solution import solve

        return solve(self)

    @property
    def methods(self) -> tuple[Inspection, ...]:
        return self.inspection if isinstance(self.inspection, tuple) else (self.inspection,)

    @property
    def schedule(self) -> Schedule:
        """The inspections whose flights are given."""
        pairs = [(self.flights(at, math.floor), method) for method in self.methods for at in method.after_flights]
        return tuple(sorted(pairs, key=lambda pair: pair[0]))

    @property
    def planned_method(self) -> Inspection | None:
        """The one that `[plan]` schedules, and that tells an overdue aircraft from one to be grounded."""
        name = self.plan and self.plan.method
        unscheduled = [each for each in self.methods if not each.after_flights and name in (None, each.name)]
        return next(iter([*unscheduled, *self.methods]), None)

    @property
    def hours_per_flight(self) -> float | None:
        per = self.loading.cycles_per() if self.loading else {}
        return self.cycles_per_flight / per[HOURS] if HOURS in per else self.flight.hours

    def flights(self, time: Any, rounded: Any = math.ceil) -> int:
        """A time of the case in whole flights."""
        return whole_flights(time, self.hours_per_flight, rounded) if is_hours(time) else time

    @property
    def limit(self) -> float:
        """For a flight."""
        is_hourly = getattr(self.ask.limit, "dimension", None) == PER_HOUR
        return (
            -math.expm1(math.log1p(-self.ask.limit) * (self.hours_per_flight or 1))
            if is_hourly
            else float(self.ask.limit)
        )

    @property
    def paths_in_hours(self) -> dict[str, float]:
        """The inputs that need the length of a flight, each with its longest time."""
        found = {"ask.limit": 0.0} if getattr(self.ask.limit, "dimension", None) == PER_HOUR else {}
        for path, section in sections(self):
            if (
                isinstance(section, Tabular)
                and section.has_table
                and "hours" in section.table
                and "flights" not in section.table
            ):
                found[path] = 0.0 if path.startswith("curve") else section.table["hours"].max()
            for name, value in section if not path.startswith("loading") else ():
                if times := [time for time in (value if isinstance(value, tuple) else (value,)) if is_hours(time)]:
                    found[f"{path}.{name}"] = 0.0 if name == "per" else max(times)
        return found

    @property
    def findings_method(self) -> Method:
        assert self.findings is not None
        findings, methods = self.findings, self.methods
        method = methods[0] if findings.pod is None else Inspection(pod=findings.pod, repair="retire")
        measures = findings.measures or (methods[0].measures if methods else "a")
        return Method.of(method.model_copy(update={"measures": measures}), findings.sizing_sigma)

    @property
    def last_finding(self) -> int:
        """The flight of the last inspection of `findings.part`, or 0."""
        if self.findings is None or self.findings.part is None:
            return 0
        table = self.findings.table
        return round(flights_column(table, self.hours_per_flight)[table["part"] == self.findings.part].max())

    @property
    def today(self) -> int:
        """The flights that the one part has survived."""
        return self.flights(self.plan.today, round) if self.plan and self.plan.today else self.last_finding

    @property
    def sampled_paths(self) -> tuple[str, ...]:
        """The random inputs that cannot be integrated. One factor on the rate can be, as long as it is alone."""
        integrated = ("crack.a", *TOUGHNESS_PATHS)
        paths = [entry.path for entry in random_inputs(self)]
        others = tuple(path for path in paths if path.startswith(MODEL_PATHS) and path not in integrated)
        return () if len(others) == 1 and others[0] in RATE_PATHS else others

    @property
    def cycles_per_flight(self) -> float:
        per = self.loading.cycles_per() if self.loading else {}
        if self.flight.blocks is not None:
            return self.flight.blocks * per[BLOCKS]
        return self.flight.cycles or per[FLIGHTS]

    def faults(self) -> Iterable[Fault]:
        faults = list(self._curve_faults(self.curve) if self.curve else self._engine_faults())
        if faults := faults or list(self._time_faults()):
            yield from faults
            return
        yield from self._inspection_faults()
        yield from self._sampling_faults()
        if self.findings:
            yield from self._findings_faults(self.findings)
        if self.fleet and self.fleet.records:
            faults = list(self.fleet.record_faults(self.methods, self.hours_per_flight))
            yield from (fault.under("fleet.records") for fault in faults[:_MOST_ROW_FAULTS])

    def cautions(self) -> Iterable[str]:
        repairs = any(not method.retires for method in self.methods)
        if self.crack.c is not None and (is_random(self.crack.a) or repairs):
            yield (
                "crack.c is the length of every flaw, whatever its depth, also after a repair; "
                "give crack.aspect_ratio to keep the shape instead."
            )

    def _curve_faults(self, curve: CrackCurves) -> Iterator[Fault]:
        unused = {"geometry": self.geometry, "loading": self.loading, "flight.cycles": self.flight.cycles}
        unused |= {"flight.blocks": self.flight.blocks, "crack.c": self.crack.c}
        unused |= {"crack.aspect_ratio": self.crack.aspect_ratio, "material.name": self.material.name}
        for key in () if self.material.name else ("law", "yield_strength", "Ak", "Bk"):
            unused[f"material.{key}"] = getattr(self.material, key)
        yield from (Fault(path, "has no use beside [curve]; remove it") for path in unused if unused[path] is not None)

        for_fracture = {
            "material.toughness": self.material.has_toughness,
            "flight.peak_stress": self.flight.peak_stress is not None or self.flight.exceedances is not None,
            "curve.k_per_stress": curve.k_per_stress is not None,
        }
        if any(for_fracture.values()):
            mend = f"fracture needs all of {', '.join(for_fracture)}; give none of them to fail at the final size alone"
            yield from (Fault(path, f"is missing; {mend}") for path, given in for_fracture.items() if not given)
        if self.flight.peak_stress == "spectrum":
            yield Fault("flight.peak_stress", "needs a spectrum under [loading]; beside [curve] give `exceedances`")
        yield from self._peak_faults(STRESS, "since the table holds K per stress")

        first, final = curve.growth.table["a"][0], self.crack.final
        if is_random(final):
            yield Fault("crack.final", "must be one number beside [curve]")
        elif final is not None and final > curve.largest * (1 + 1e-6):
            yield Fault(
                "crack.final", f"is beyond the tables, which end at {curve.largest:g} mm; extend them or lower it"
            )
        elif (final or curve.largest) <= first:
            where = "crack.final" if final else "curve.k_per_stress"
            yield Fault(where, f"must reach beyond the growth table's first size, {first:g} mm")

    def _engine_faults(self) -> Iterator[Fault]:
        if self.geometry is None or self.loading is None:
            for key in "geometry", "loading":
                if getattr(self, key) is None:
                    yield Fault(key, "is missing; add it, or give the growth as tables under [curve]")
            return
        from cracklife.analyses.risk.parts import median_model

        yield from median_model(self).faults()
        if not self.loading.skips_blocks:
            yield Fault("loading.skip_blocks", "cannot be false here: the risk rests on the mean growth per block")
        per, flight = self.loading.cycles_per(), self.flight
        if FLIGHTS in per:
            for key in "cycles", "blocks":
                if getattr(flight, key) is not None:
                    yield Fault(f"flight.{key}", "has no use, since the loading states its flights; remove it")
        elif flight.blocks is not None and BLOCKS not in per:
            yield Fault("flight.blocks", "needs a spectrum; with constant amplitude give `cycles`")
        elif flight.cycles is None and flight.blocks is None:
            yield Fault("flight.cycles", "is missing; give the cycles in one flight, or `blocks` of a spectrum")
        if HOURS in per and flight.hours is not None:
            yield Fault("flight.hours", "has no use, since the loading states its hours; remove it")
        if flight.peak_stress == "spectrum" and BLOCKS not in per:
            yield Fault("flight.peak_stress", "needs a spectrum; with constant amplitude leave it out")
        yield from self._peak_faults(self.loading.dimension, "as the loading is")

    def _peak_faults(self, dimension: Dimension, reason: str) -> Iterator[Fault]:
        peak, exceedances = self.flight.peak_stress, self.flight.exceedances
        path = "flight.exceedances" if exceedances else "flight.peak_stress"
        if (
            exceedances.table.dimensions["stress"] if exceedances else getattr(peak, "dimension", dimension)
        ) != dimension:
            yield Fault(path, f"must be a {dimension.name}, {reason}")
        can_break = self.curve or self.material.has_toughness or self.material.yield_strength is not None
        if (peak is not None or exceedances) and not can_break:
            yield Fault(path, "can break nothing; give material.toughness, or remove it")

    def _time_faults(self) -> Iterator[Fault]:
        for path, hours in self.paths_in_hours.items():
            if self.hours_per_flight is None:
                yield Fault(path, "is in hours, but the length of a flight is not known; give flight.hours")
            elif hours > MAX_FLIGHTS * self.hours_per_flight:
                yield Fault(path, f"is more than {MAX_FLIGHTS:,} flights; check it and the length of a flight")

    def _inspection_faults(self) -> Iterator[Fault]:
        flights = [flight for flight, _ in self.schedule]
        unscheduled = [method for method in self.methods if not method.after_flights]
        is_part_through = self.geometry is not None and self.geometry.part_through
        if len(flights) > MAX_INSPECTIONS:
            yield Fault("inspection", f"has {len(flights)} inspections; at most {MAX_INSPECTIONS} are integrated")
        for index in np.flatnonzero(np.diff(flights) == 0)[:1]:
            yield Fault("inspection", f"two methods follow flight {flights[index]}; put one a flight later")
        if not is_part_through and any(method.measures == "c" for method in self.methods):
            yield Fault("inspection", '`measures = "c"` needs a part-through crack; remove it')
        if flights and flights[0] < 1:
            yield Fault("inspection", "one is due before the first flight has ended; put it later")
        if len(names := [method.name for method in self.methods if method.name]) > len(set(names)):
            yield Fault("inspection", "two methods have the same `name`; rename one")
        if self.plan is None and unscheduled and not (self.fleet and self.fleet.records):
            yield Fault("inspection", "a method has no `after_flights`; give them, or add [plan] to have them found")
        if self.plan is None:
            return
        if len(unscheduled) != 1 and not (unscheduled and self.fleet and self.fleet.records):
            yield Fault("plan", "needs exactly one inspection method without `after_flights`, which it then schedules")
        elif len(unscheduled) > 1 and self.plan.method is None:
            yield Fault("plan.method", "is missing; give the `name` of the inspection that is to be scheduled")
        if self.plan.method is not None and self.plan.method not in [method.name for method in unscheduled]:
            yield Fault("plan.method", "must be the `name` of an inspection that has no `after_flights`")
        if (last := max([self.today, *flights])) >= self.flights(self.plan.service_flights):
            what = "the flights so far" if last == self.today else "the last given inspection"
            yield Fault("plan.service_flights", f"must be beyond {what}, after flight {last}")
        if self.today < self.last_finding:
            yield Fault("plan.today", f"is before the part's last finding, after flight {self.last_finding}")
        if self.plan.today and self.fleet:
            yield Fault("plan.today", "has no use beside [fleet], whose table gives each aircraft's flights; remove it")

    def _sampling_faults(self) -> Iterator[Fault]:
        sampled = self.sampled_paths
        faults = list(correlation_faults(self, self.correlations))
        yield from faults
        for index, correlation in enumerate(() if faults else self.correlations):
            if not set(correlation.between) <= set(sampled):
                message = "the flaw, the toughness and the peak are integrated as independent; remove this correlation"
                yield Fault(f"correlations.{index}.between", message)
        if self.simulation is not None and self.simulation.method == "exact" and sampled:
            yield Fault("simulation.method", f'cannot be "exact", since {sampled[0]} has to be sampled; leave it out')
        if self.fleet is not None and sampled:
            mend = "give one number, and put the scatter of growth in material.rate_factor"
            yield from (
                Fault(path, f"cannot be sampled for a fleet; {mend}") for path in sampled if path != RATE_PATHS[0]
            )

    def _findings_faults(self, findings: FleetFindings) -> Iterator[Fault]:
        if not is_random(self.crack.a):
            yield Fault("crack.a", "must be a distribution for [findings] to update it")
        if not findings.has_table:
            if not (self.fleet and self.fleet.records):
                yield Fault("findings.file", "is missing; give the findings as `file` or `data`, or [fleet.records]")
            return
        if findings.pod is None and len(self.methods) != 1:
            yield Fault("findings.pod", "is missing; give the probability of detection of the inspections listed")
        if findings.measures is None and len({method.measures for method in self.methods}) > 1:
            yield Fault("findings.measures", 'is missing; the methods differ, so say whether these saw "a" or "c"')
        if findings.measures == "c" and not (self.geometry and self.geometry.part_through):
            yield Fault("findings.measures", '"c" needs a part-through crack; remove it')
        if findings.part is None:
            return
        if self.fleet is not None:
            yield Fault("findings.part", "asks for one part, and [fleet] for many; remove one of the two")
        for path in self.sampled_paths:
            yield Fault(path, "must be one number for findings.part; put the scatter of growth in material.rate_factor")
        if self.schedule and self.schedule[0][0] <= self.last_finding:
            yield Fault(
                "inspection", f"must follow flight {self.last_finding}, or the part's findings would count twice"
            )
