"""From a checked case to its answer."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cracklife.analyses.criticality import origins
from cracklife.analyses.criticality.answer import Accuracy, CriticalityAnswer
from cracklife.analyses.criticality.case import Criticality
from cracklife.analyses.criticality.cautions import about_findings
from cracklife.analyses.criticality.defect_lives import DefectLives
from cracklife.analyses.criticality.exact import integrate
from cracklife.analyses.criticality.findings import Findings, Problem
from cracklife.analyses.criticality.mesh_layout import MeshLayout
from cracklife.analyses.criticality.monte_carlo import sample
from cracklife.analyses.criticality.patches import Layout, LoadRange
from cracklife.analyses.criticality.populations import tabulate
from cracklife.analyses.criticality.strip_layout import StripLayout
from cracklife.analyses.criticality.surfaces import MeshSurface
from cracklife.analyses.model_summary import summary_of
from cracklife.errors import Fault, InputError
from cracklife.units import CYCLES, Dimension

SAMPLED_LEVEL = 2


def _layout(case: Criticality) -> Layout:
    block = case.loading.block()
    loads = LoadRange(float(block.peak), float(block.valley))
    if isinstance(case.surface, MeshSurface):
        return MeshLayout.of(case.surface, loads)
    return StripLayout(case.surface, loads, [strike for defects in case.defects for strike in defects.strikes or ()])


def problem_of(case: Criticality) -> Problem:
    """The case as both methods see it, with its tables of lives."""
    layout, tolerance = _layout(case), float(case.simulation.tolerance)
    if not layout.stress_range[1] > 0:
        raise InputError(Fault("surface", "is nowhere in tension, so no crack opens; check the sign of its stress"))
    if case.simulation.is_sampled:
        layout = layout.refined(SAMPLED_LEVEL)
    lives_of = [
        (defects, DefectLives(case.model, defects.aspect_ratio or 1.0, defects.trantina_barishpolsky, tolerance))
        for defects in case.populations
    ]
    probabilities, cycles_per = np.array(case.ask.probabilities, float), case.loading.cycles_per()
    lives = np.array([life * cycles_per[life.dimension] for life in case.ask.lives], float)
    return Problem(tabulate(lives_of, layout, tolerance, probabilities.min(initial=1)), layout, probabilities, lives)


def _limit_state_population(case: Criticality) -> int:
    if case.ask.limit_state is not None:
        return case.names.index(case.ask.limit_state)
    return next((index for index, defects in enumerate(case.defects) if defects.strikes), len(case.defects) - 1)


def _places(findings: Findings, names: list[str]) -> dict[str, Any]:
    layout = findings.layout
    if isinstance(layout, StripLayout):
        return {"origins": origins.on_strip(layout, names, findings.origins)}
    assert isinstance(layout, MeshLayout)
    return {
        "origins": origins.on_mesh(layout, findings.origins),
        "facet_results": origins.facet_results(layout, names, findings.origins),
    }


def _in_every_unit(rows: Sequence[Any], cycles_per: Mapping[Dimension, float]) -> list[Any]:
    units = {unit.unit: cycles for unit, cycles in cycles_per.items() if unit != CYCLES}
    return [
        row.model_copy(update={name: row.life / cycles for name, cycles in units.items() if math.isfinite(row.life)})
        for row in rows
    ]


def solve(case: Criticality) -> CriticalityAnswer:
    problem, simulation = problem_of(case), case.simulation
    if simulation.is_sampled:
        against = _limit_state_population(case)
        findings = sample(problem, simulation.samples, simulation.seed, against)
    else:
        findings = integrate(problem, simulation.tolerance)
    tables = {population.table for population in problem.populations}
    accuracy = Accuracy(
        table=max(table.error for table in tables),
        table_entries=sum(table.lives.size for table in tables),
        **findings.errors,
    )
    warnings = [*findings.warnings, *about_findings(problem, findings, simulation.tolerance)]
    cycles_per = case.loading.cycles_per()
    results = dict(findings.results)
    results.update({key: _in_every_unit(results[key], cycles_per) for key in ("quantiles", "failure")})
    return CriticalityAnswer(
        **results,
        **_places(findings, case.names),
        accuracy=accuracy,
        model=summary_of(problem.populations[0].lives.model),
        measured=None if case.tests is None else case.tests.outcomes(case.names, cycles_per),
        warnings=tuple(dict.fromkeys(warnings)),
    )
