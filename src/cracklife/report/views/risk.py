"""The report of `risk`: the saw-tooth, the limit and the plan first."""

from collections.abc import Iterator, Sequence

import numpy as np

from cracklife.analyses.risk.answer import FleetRisk, PlanFound, RiskAnswer, Sizes, Update
from cracklife.report.view import Axis, Chart, Fact, Series, Sheet, Snippet, Trace, View
from cracklife.report.wording import number_text
from cracklife.units import FLIGHTS, LENGTH

_SMALLEST_SHOWN = 1e-15
_DRAWN_POINTS = 600
_MOST_CURVES = 6
_MOST_BARS = 20
_FLIGHT = Axis("Flight")
_METHOD = (
    "In each flight the crack has its size at the end of that flight. The part fails if the flight's peak stress gives "
    "K at or above the toughness or yields the net section, or if the crack has reached its final size. sfpof is the "
    "probability of that, given no failure before; Lincoln's form does not take out the parts that have failed.",
    "An inspection follows its flight and sees only survivors. A repair draws a new flaw and keeps the toughness "
    "and rate factor. Peaks are independent from flight to flight, and misses from one inspection to the next.",
    "Flaw, toughness, peak and rate factor are integrated. The error estimate is the sum of the largest changes that "
    "doubling each step makes. It says nothing of the inputs, whose far tails decide a small risk.",
)
_FLEET_METHOD = (
    "Locations and aircraft are taken to fail independently, each with its own flaw, toughness and peaks. Where they "
    "share their loads or a batch of material, failures come together: the expected number for the fleet is then no "
    "higher, but several failures are likelier. Each aircraft is taken to have had the inspections due so far."
)
_UPDATE_METHOD = (
    "The findings update a factor on all flaw sizes by Bayes' rule, with growth and detection taken as known. The "
    "updated distribution keeps the doubt that remains about that factor, so few findings can raise the risk."
)


def _listed(flights: Sequence[int]) -> str:
    return ", ".join(map(str, flights)) or "none"


def _plan_facts(plan: PlanFound) -> Iterator[Fact]:
    if plan.holds:
        yield Fact("Inspections needed", len(plan.after_flights), note=plan.verdict)
        yield Fact("Inspect after flights", _listed(plan.after_flights))
    else:
        yield Fact("Inspections needed", "no plan holds", note=plan.verdict)
    if plan.interval:
        yield Fact("Interval", plan.interval, FLIGHTS)
    customary = plan.customary
    if customary.highest_sfpof is None:
        yield Fact("Customary plan", "none can be flown", note="its intervals are too short")
    else:
        verdict = "holds" if customary.holds else "breaks"
        note = f"{verdict} the limit, with a highest sfpof of {number_text(customary.highest_sfpof)}"
        yield Fact("Customary plan", _listed(customary.after_flights), note=note)


def _fleet_facts(fleet: FleetRisk) -> Iterator[Fact]:
    yield Fact("Expected failures in the fleet", fleet.expected_failures, note=f"in {fleet.horizon} more flights each")
    yield Fact("Expected findings in the fleet", fleet.expected_findings)
    passing = sum(each.flights_to_limit is not None for each in fleet.aircraft)
    yield Fact("Aircraft that pass the limit", passing, note="over all their locations")
    yield Fact("Inspect first", ", ".join(fleet.inspect_first))


def _facts(answer: RiskAnswer) -> Iterator[Fact]:
    if answer.plan:
        yield from _plan_facts(answer.plan)
    if answer.fleet:
        yield from _fleet_facts(answer.fleet)
    worst = int(np.argmax(answer.every_flight.sfpof)) + 1
    sampled = answer.sampled_curve
    interval = sampled.sfpof_interval[sampled.flight.index(worst)] if sampled and sampled.sfpof_interval else None
    yield Fact("Highest sfpof", answer.highest_sfpof, interval=interval, note=f"of one part, in flight {worst}")
    limit = f"the limit is {number_text(answer.limit)}"
    yield Fact("First flight above the limit", answer.first_above_limit or "none", note=limit)
    last = max(answer.rows, key=lambda row: row.flight)
    yield Fact("Cumulative risk", last.cumulative, interval=last.cumulative_interval, note=f"by flight {last.flight}")
    if answer.update:
        yield Fact(
            "Factor on flaw size", answer.update.scale, interval=answer.update.scale_interval, note="from the findings"
        )
    yield Fact(
        "Integration error", float(f"{answer.relative_error:.2g}"), note="relative; an estimate for the worst flight"
    )


def _drawn_flights(answer: RiskAnswer) -> list[int]:
    sfpof = answer.every_flight.sfpof
    teeth = [row.flight + after for row in answer.inspections for after in (0, 1) if row.flight + after <= len(sfpof)]
    return sorted(
        {*np.linspace(1, len(sfpof), _DRAWN_POINTS).round().astype(int).tolist(), *teeth, int(np.argmax(sfpof)) + 1}
    )


def _risk_axis(label: str, highest: float, lowest: float) -> Axis:
    top = min(30 * max(highest, _SMALLEST_SHOWN), 1.5)
    return Axis(label, scale="log", limits=(min(max(lowest / 3, _SMALLEST_SHOWN), top / 1e3), top))


def _risk_chart(answer: RiskAnswer) -> Chart:
    flights = _drawn_flights(answer)
    sfpof = np.take(answer.every_flight.sfpof, np.array(flights) - 1)
    traces = [
        Trace(
            "line", flights, sfpof.tolist(), "With the plan" if answer.plan and answer.plan.holds else "sfpof", group=0
        )
    ]
    if (sampled := answer.sampled_curve) and sampled.sfpof_interval:
        low, high = zip(*sampled.sfpof_interval, strict=True)
        traces.append(Trace("band", sampled.flight, label="95% interval", low=low, high=high, group=0))
    highest = max(answer.highest_sfpof, answer.limit)
    if (plan := answer.plan) and plan.after_flights:
        traces.append(Trace("dashed", plan.uninspected.flight, plan.uninspected.sfpof, "Without it", group=1))
    if plan and (customary := plan.customary.curve):
        traces.append(Trace("dashed", customary.flight, customary.sfpof, "Customary plan", group=2))
        highest = max(highest, *customary.sfpof)
    if answer.update:
        traces.append(
            Trace("dashed", answer.update.before.flight, answer.update.before.sfpof, "Before the findings", group=3)
        )
    if shown := [row for row in answer.inspections if row.flight <= flights[-1]]:
        traces.append(
            Trace("points", [row.flight for row in shown], [row.sfpof_before for row in shown], "Inspection", group=0)
        )
    traces.append(Trace("horizontal", y=[answer.limit], label=f"Limit, {number_text(answer.limit)}"))
    axis = _risk_axis("Probability of failure in the flight", highest, min(sfpof.min(), answer.limit))
    return Chart("risk", "Risk per flight", _FLIGHT, axis, traces)


def _cumulative_chart(answer: RiskAnswer) -> Chart:
    flights, curves = _drawn_flights(answer), answer.every_flight
    named = {"Cumulative": curves.cumulative, "Lincoln's form": curves.lincoln, "sfpof": curves.sfpof}
    traces = [
        Trace(
            "dashed" if label == "Lincoln's form" else "line", flights, [curve[flight - 1] for flight in flights], label
        )
        for label, curve in named.items()
    ]
    axis = _risk_axis("Probability", max(curves.cumulative[-1], *curves.lincoln), min(curves.sfpof))
    return Chart("cumulative", "Cumulative risk, and both forms of the risk per flight", _FLIGHT, axis, traces)


def _size_chart(name: str, title: str, curves: Sequence[tuple[str, Sizes | None]], lowest: float) -> Iterator[Chart]:
    traces = [Trace("line", sizes.size, sizes.exceedance, label) for label, sizes in curves if sizes]
    if traces:
        axes = Axis("Crack size", LENGTH, "log"), Axis("Share above this size", scale="log", limits=(lowest, 1.5))
        yield Chart(name, title, *axes, traces[:: -(-len(traces) // _MOST_CURVES)])


def _update_chart(update: Update) -> Iterator[Chart]:
    curves = [("Before the findings", update.flaws_before), ("After", update.flaws_after)]
    return _size_chart("flaws", "The flaw distribution", curves, 1e-10)


def _fleet_chart(fleet: FleetRisk) -> Chart:
    ranked = sorted(fleet.aircraft, key=lambda each: each.rank)[:_MOST_BARS]
    points = Trace("points", [each.probability for each in ranked], [each.aircraft for each in ranked])
    axis = Axis(f"Probability of failure in the next {fleet.horizon} flights", scale="log")
    return Chart("fleet", "The aircraft most at risk", axis, Axis("Aircraft"), [points])


def _charts(answer: RiskAnswer) -> Iterator[Chart]:
    yield _risk_chart(answer)
    if answer.fleet:
        yield _fleet_chart(answer.fleet)
    if answer.update:
        yield from _update_chart(answer.update)
    yield _cumulative_chart(answer)
    yield from _size_chart("sizes", "Cracks in service", [(f"Flight {r.flight}", r.sizes) for r in answer.rows], 1e-10)
    found = [(f"After flight {row.flight}", row.sizes) for row in answer.inspections]
    yield from _size_chart("found", "Cracks that the inspections find", found, 1e-4)


def _columns(rows: Sequence[object], labels: dict[str, str]) -> Iterator[Series]:
    for name, label in labels.items():
        yield Series(label, [getattr(row, name) for row in rows])
        if getattr(rows[0], f"{name}_interval", None):
            yield Series(f"{label}, 95% interval", [getattr(row, f"{name}_interval") for row in rows])


def _size_column(label: str, distributions: Sequence[Sizes | None], probability: float) -> Series:
    cells = [sizes and next(q.size for q in sizes.quantiles if q.probability == probability) for sizes in distributions]
    return Series(label, cells, LENGTH)


def _fleet_sheet(fleet: FleetRisk) -> Sheet:
    labels = {"rank": "Rank", "aircraft": "Aircraft", "flights": "Flights", "severity": "Severity"}
    labels |= {"sfpof": "Next sfpof", "probability": "Risk over horizon", "expected_findings": "Findings"}
    labels |= {"flights_to_limit": "Flights to limit", "worst_location": "Worst location"}
    ranked = sorted(fleet.aircraft, key=lambda each: each.rank)
    return Sheet("fleet", "The fleet, in the order in which to inspect it", list(_columns(ranked, labels)))


def _sheets(answer: RiskAnswer) -> Iterator[Sheet]:
    labels = {"flight": "Flight", "sfpof": "sfpof", "lincoln": "Lincoln", "cumulative": "Cumulative"}
    columns = list(_columns(answer.rows, labels | {"in_service": "In service"}))
    yield Sheet("risk", "Risk", [*columns, _size_column("Median crack", [row.sizes for row in answer.rows], 0.5)])
    if answer.inspections:
        labels = {
            "flight": "After flight",
            "detected": "Detected",
            "sfpof_before": "sfpof before",
            "sfpof_after": "sfpof after",
        }
        found = [row.sizes for row in answer.inspections]
        sizes = _size_column("Median found", found, 0.5), _size_column("99% of found below", found, 0.99)
        yield Sheet("inspections", "Inspections", [*_columns(answer.inspections, labels), *sizes])
    if answer.fleet:
        yield _fleet_sheet(answer.fleet)
    curves = answer.every_flight
    columns = [Series("Flight", range(1, len(curves.sfpof) + 1)), Series("sfpof", curves.sfpof)]
    columns += [Series("Lincoln", curves.lincoln), Series("Cumulative", curves.cumulative)]
    yield Sheet("every-flight", "Every flight", columns, shown="csv")


def view(answer: RiskAnswer) -> View:
    method = [*_METHOD, *[_UPDATE_METHOD] * bool(answer.update), *[_FLEET_METHOD] * bool(answer.fleet)]
    if answer.samples:
        method.append(
            f"The other random inputs were sampled ({answer.method}, {answer.samples} samples, seed {answer.seed})."
        )
    planned = answer.plan.after_flights if answer.plan else ()
    return View(
        facts=list(_facts(answer)),
        charts=list(_charts(answer)),
        sheets=list(_sheets(answer)),
        snippets=[Snippet("The plan, for [inspection]", f"after_flights = [{_listed(planned)}]\n")] if planned else [],
        method=method,
        sources=answer.model.sources if answer.model else (),
    )
