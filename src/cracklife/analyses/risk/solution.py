"""The steps of a `risk` case in order: update the flaws, plan, integrate, then the fleet."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cracklife.analyses.model_summary import summary_of
from cracklife.analyses.risk import answer as out
from cracklife.analyses.risk.case import Risk
from cracklife.analyses.risk.cautions import input_cautions, result_cautions
from cracklife.analyses.risk.customary import customary_flights, half_lives, median_life
from cracklife.analyses.risk.findings import FleetFindings, Posterior, updated
from cracklife.analyses.risk.fleet import Fleet, fleet_risk
from cracklife.analyses.risk.inspection import MAX_FLIGHTS, Inspection
from cracklife.analyses.risk.integration import ROUGH, History, cumulative_of, integrate
from cracklife.analyses.risk.intervals import detected_intervals, flight_intervals
from cracklife.analyses.risk.part import Part, at_score
from cracklife.analyses.risk.parts import DEFAULT_SAMPLES, median_model, part_of, parts_of
from cracklife.analyses.risk.planning import MOST_PLANNED, plan_inspections
from cracklife.analyses.risk.sections import InspectionPlan, RiskSimulation
from cracklife.analyses.risk.sizes import sizes_found, sizes_in_service, sizes_of

_CURVE_POINTS = 200
_FLIGHTS_IF_ENDLESS = 10_000
_LARGE_FLAW_SCORE = 3.09
_WIDE_INTERVAL = 0.5
_CONFLICT_SIGMAS = 3


def _asked_flights(case: Risk) -> tuple[int, ...]:
    """Unless they are given: the service life; the fleet's horizon; an interval after the last inspection; or else
    the life from the flaw that one part in a thousand exceeds."""
    if case.ask.flights:
        return case.ask.flights
    if case.plan:
        return (case.plan.service_flights,)
    if case.fleet:
        return (max(case.fleet.flown) + case.fleet.horizon,)
    if case.schedule:
        before, last = [0, *(flight for flight, _ in case.schedule)][-2:]
        return (2 * last - before,)
    part = part_of(case, 1)
    life = median_life(part, at_score(part.flaw, _LARGE_FLAW_SCORE))
    return (_FLIGHTS_IF_ENDLESS if math.isinf(life) else int(np.clip(math.ceil(life), 1, MAX_FLIGHTS)),)


def _curve(history: History, intervals: Any = None) -> out.RiskCurve:
    sfpof = history.sfpof
    ends = [flight for stretch in history.stretches for flight in stretch[[0, -1]]]
    flights = np.unique([*np.linspace(1, len(sfpof), _CURVE_POINTS).round(), *ends, sfpof.argmax() + 1]).astype(int)
    shown = None if intervals is None else intervals[flights - 1].tolist()
    return out.RiskCurve(flight=flights.tolist(), sfpof=sfpof[flights - 1].tolist(), sfpof_interval=shown)


def _posterior(case: Risk, findings: FleetFindings, parts: Sequence[Part]) -> Posterior:
    # An inspection that is on record was done, whatever the chance of that was beforehand.
    if findings.pod is not None:
        return updated(parts, findings, Inspection(pod=findings.pod, repair="retire"))
    return updated(parts, findings, case.methods[0].model_copy(update={"probability": 1.0}))


def _customary(case: Risk, plan: InspectionPlan, method: Inspection, parts: Sequence[Part]) -> out.CustomaryPlan:
    first, interval = half_lives(part_of(case, 1), method)
    flights = customary_flights(first, interval, plan, case.schedule[-1][0] if case.schedule else 0, MOST_PLANNED)
    history = None
    if flights is not None:
        schedule = (*case.schedule, *((flight, method) for flight in flights))
        history = integrate(parts, schedule, plan.service_flights, slack=ROUGH)
        if abs(history.sfpof.max() / case.ask.limit - 1) < history.error:
            history = integrate(parts, schedule, plan.service_flights)
    return out.CustomaryPlan(
        detectable=method.detectable,
        first=first,
        interval=interval,
        after_flights=flights or (),
        highest_sfpof=history.sfpof.max() if history else None,
        holds=bool(history and history.sfpof.max() <= case.ask.limit),
        curve=_curve(history) if history else None,
    )


def _planned(
    case: Risk, plan: InspectionPlan, parts: Sequence[Part], end: int, asked: Sequence[int]
) -> tuple[History, out.PlanFound]:
    method = next(method for method in case.methods if not method.after_flights)
    attempt, verdict, history, uninspected = plan_inspections(
        parts, case.schedule, method, plan, case.ask.limit, end, asked
    )
    holds = attempt.fails_at is None
    return history, out.PlanFound(
        service_flights=plan.service_flights,
        holds=holds,
        verdict=verdict,
        after_flights=attempt.flights if holds else (),
        interval=attempt.interval if holds else None,
        highest_sfpof=history.sfpof[: plan.service_flights].max(),
        customary=_customary(case, plan, method, parts),
        uninspected=_curve(uninspected),
    )


def _fleet(case: Risk, fleet: Fleet, flaw: Any, history: History) -> tuple[out.FleetRisk, float]:
    flights = (max(fleet.flown) + fleet.horizon) * fleet.severities.max()
    parts = [replace(part_of(case, flights, site), flaw=flaw if site.a is None else site.a) for site in fleet.sites]
    return fleet_risk(fleet, parts, history.population.done, case.ask.limit)


def _in_service(history: History, flight: int, cumulative: float) -> float:
    """The cells add up to 1 only within the error of the integration, which can be far more than has failed."""
    totals = history.population.totals([flight])
    if cumulative > 0.5:
        return totals.in_service[0]
    return (1 - cumulative) * totals.in_service[0] / (totals.in_service[0] + totals.retired[0])


def _rows(history: History, asked: Sequence[int], intervals: dict[str, Any]) -> list[out.RiskRow]:
    curves = {"sfpof": history.sfpof, "lincoln": history.lincoln, "cumulative": cumulative_of(history.sfpof)}
    return [
        out.RiskRow(
            flight=flight,
            **{name: curve[flight - 1] for name, curve in curves.items()},
            **{f"{name}_interval": ends[flight - 1].tolist() for name, ends in intervals.items()},
            in_service=_in_service(history, flight, curves["cumulative"][flight - 1]),
            sizes=sizes_in_service(history.population, flight),
        )
        for flight in asked
    ]


def _inspections(history: History, is_sampled: bool) -> list[out.InspectionRow]:
    population = history.population
    intervals = detected_intervals(population).tolist() if is_sampled else [None] * len(population.done)
    return [
        out.InspectionRow(
            flight=flight,
            detected=detected,
            detected_interval=interval,
            sfpof_before=population.totals([flight]).sfpof[0],
            sfpof_after=population.totals([flight + 1]).sfpof[0],
            sizes=sizes_found(population, flight, method),
        )
        for (flight, method), detected, interval in zip(population.done, population.detected(), intervals, strict=True)
    ]


def _sampling(case: Risk, history: History, intervals: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    if not case.sampled_paths:
        if case.simulation not in (None, RiskSimulation(method="exact")):
            warnings.append("Every random input here is integrated, so [simulation] was not used.")
        return {"method": "exact"}
    simulation, worst = case.simulation or RiskSimulation(), history.sfpof.argmax()
    if intervals["sfpof"][worst, 1] > (1 + _WIDE_INTERVAL) * history.sfpof[worst]:
        warnings.append(
            "The highest sfpof has a wide interval, which may itself be too narrow; raise simulation.samples."
        )
    if simulation.method != "importance-sampling":
        warnings.append(
            f"Plain sampling of {', '.join(case.sampled_paths)} can miss the rare values that make a small risk, and "
            'its interval does not show that; prefer method = "importance-sampling".'
        )
    if case.plan:
        warnings.append("The plan holds the sampled estimate of sfpof to the limit, not the top of its interval.")
    return {
        "method": simulation.method,
        "samples": simulation.samples or DEFAULT_SAMPLES,
        "seed": simulation.seed,
        "sampled_curve": _curve(history, intervals["sfpof"]),
    }


def solve(case: Risk) -> out.RiskAnswer:
    asked = _asked_flights(case)
    end = max(*asked, case.plan.service_flights if case.plan else 0)
    on_record = case.findings.table["flights"].max() if case.findings else 0
    parts = before = parts_of(case, max(end, on_record, case.schedule[-1][0] + 1 if case.schedule else 0))
    if case.findings:
        posterior = _posterior(case, case.findings, before)
        parts = [replace(part, flaw=posterior.flaws) for part in before]

    extras: dict[str, Any] = {}
    if case.plan:
        history, extras["plan"] = _planned(case, case.plan, parts, end, asked)
    else:
        history = integrate(parts, case.schedule, end, asked=asked)
    error, warnings = history.error, list(input_cautions(case, parts[0], end))
    if case.plan and not extras["plan"].holds:
        warnings.append(f"{extras['plan'].verdict} The results are without planned inspections.")
    if case.findings:
        low, median, high = posterior.scales
        extras["update"] = out.Update(
            scale=median,
            scale_interval=(low, high),
            flaws_before=sizes_of(case.crack.a),
            flaws_after=sizes_of(posterior.flaws),
            before=_curve(integrate(before, history.population.done, end, slack=ROUGH)),
        )
        if abs(math.log(median)) > _CONFLICT_SIGMAS * case.findings.scale_sigma > 0:
            warnings.append("The findings are at odds with crack.a and scale_sigma; check the growth model as well.")
    if case.fleet:
        extras["fleet"], fleet_error = _fleet(case, case.fleet, parts[0].flaw, history)
        error = max(error, fleet_error)
        if case.plan and any(each.flights_to_limit is not None for each in extras["fleet"].aircraft):
            warnings.append("The plan is for one part of severity 1; with it, some aircraft still pass the limit.")
        if case.plan and max(case.fleet.flown) + case.fleet.horizon > case.plan.service_flights:
            warnings.append("Some aircraft fly beyond plan.service_flights, where no inspection is planned.")

    sfpof, intervals = history.sfpof, flight_intervals(history) if case.sampled_paths else {}
    extras |= _sampling(case, history, intervals, warnings)
    above = np.flatnonzero(sfpof > case.ask.limit)
    return out.RiskAnswer(
        relative_error=error,
        model=None if case.curve else summary_of(median_model(case)),
        limit=case.ask.limit,
        highest_sfpof=sfpof.max(),
        first_above_limit=int(above[0]) + 1 if above.size else None,
        rows=tuple(_rows(history, asked, intervals)),
        inspections=tuple(_inspections(history, bool(intervals))),
        every_flight=out.EveryFlight(
            sfpof=sfpof.tolist(), lincoln=history.lincoln.tolist(), cumulative=cumulative_of(sfpof).tolist()
        ),
        warnings=(*warnings, *result_cautions(history, error)),
        **extras,
    )
