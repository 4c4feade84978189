"""The `risk` case and its checks."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from cracklife.analyses.case import Case
from cracklife.analyses.correlations import Correlation, correlation_faults
from cracklife.analyses.risk.answer import RiskAnswer
from cracklife.analyses.risk.curve import CrackCurves
from cracklife.analyses.risk.findings import FleetFindings
from cracklife.analyses.risk.fleet import Fleet
from cracklife.analyses.risk.inspection import MAX_INSPECTIONS, Inspection, Inspections, Schedule
from cracklife.analyses.risk.part import is_random
from cracklife.analyses.risk.sections import Flight, InspectionPlan, RiskAsk, RiskSimulation
from cracklife.errors import Fault
from cracklife.mechanics.crack import Crack
from cracklife.mechanics.geometries import AnyGeometry
from cracklife.mechanics.loads import AnyLoading
from cracklife.mechanics.material import Material
from cracklife.schema import random_inputs
from cracklife.units import BLOCKS, FLIGHTS, STRESS

TOUGHNESS_PATHS = ("material.toughness", "material.plane_strain_toughness")
RATE_PATHS = ("material.rate_factor", "material.law.C")
_MODEL = ("material.", "geometry.", "crack.", "loading.")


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
    """Inspection results that update the flaw distribution."""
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
        pairs = [(flight, method) for method in self.methods for flight in method.after_flights]
        return tuple(sorted(pairs, key=lambda pair: pair[0]))

    @property
    def sampled_paths(self) -> tuple[str, ...]:
        """The random inputs that cannot be integrated. One factor on the rate can be, as long as it is alone."""
        integrated = ("crack.a", *TOUGHNESS_PATHS)
        paths = [entry.path for entry in random_inputs(self)]
        others = tuple(path for path in paths if path.startswith(_MODEL) and path not in integrated)
        return () if len(others) == 1 and others[0] in RATE_PATHS else others

    @property
    def cycles_per_flight(self) -> float:
        per = self.loading.cycles_per() if self.loading else {}
        if self.flight.blocks is not None:
            return self.flight.blocks * per[BLOCKS]
        return self.flight.cycles or per[FLIGHTS]

    def faults(self) -> Iterable[Fault]:
        yield from self._curve_faults(self.curve) if self.curve else self._engine_faults()
        yield from self._inspection_faults()
        yield from self._sampling_faults()
        if self.findings:
            yield from self._findings_faults(self.findings)

    def cautions(self) -> Iterable[str]:
        repairs = any(not method.retires for method in self.methods)
        if self.crack.c is not None and (is_random(self.crack.a) or repairs or self.plan):
            yield (
                "crack.c is the length of every flaw, whatever its depth, also after a repair and in the customary "
                "plan; give crack.aspect_ratio to keep the shape instead."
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
            "flight.peak_stress": self.flight.peak_stress is not None,
            "curve.k_per_stress": curve.k_per_stress is not None,
        }
        if any(for_fracture.values()):
            mend = f"fracture needs all of {', '.join(for_fracture)}; give none of them to fail at the final size alone"
            yield from (Fault(path, f"is missing; {mend}") for path, given in for_fracture.items() if not given)
        if self.flight.peak_stress is not None and self.flight.peak_stress.dimension != STRESS:
            yield Fault("flight.peak_stress", "must be a stress, since the table holds K per stress")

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
        if flight.peak_stress is not None:
            if flight.peak_stress.dimension != self.loading.dimension:
                yield Fault("flight.peak_stress", f"must be a {self.loading.dimension.name}, as the loading is")
            if not self.material.has_toughness and self.material.yield_strength is None:
                yield Fault("flight.peak_stress", "can break nothing; give material.toughness, or remove it")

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
        if self.plan is None and unscheduled:
            yield Fault("inspection", "a method has no `after_flights`; give them, or add [plan] to have them found")
        if self.plan is not None and len(unscheduled) != 1:
            yield Fault("plan", "needs exactly one inspection method without `after_flights`, which it then schedules")
        if self.plan is not None and flights and flights[-1] >= self.plan.service_flights:
            yield Fault("plan.service_flights", f"must be beyond the last given inspection, after flight {flights[-1]}")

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
        if findings.pod is None and len(self.methods) != 1:
            yield Fault("findings.pod", "is missing; give the probability of detection of the inspections listed")
        if findings.part is None:
            return
        growth_scatter = [entry.path for entry in random_inputs(self) if entry.path in RATE_PATHS]
        if self.fleet is not None:
            yield Fault("findings.part", "asks for one part, and [fleet] for many; remove one of the two")
        for path in dict.fromkeys([*self.sampled_paths, *growth_scatter]):
            yield Fault(path, "must be one number for findings.part, since only the part's flaw is updated")
        last = findings.record_of(findings.part)[-1][0]
        if self.schedule and self.schedule[0][0] <= last:
            yield Fault("inspection", f"must follow flight {last:g}, or the part's findings would count twice")
