"""Parts with a past, plans from today, and what a verdict must allow for."""

import numpy as np
import pytest
from risk.panel import K_UNIT, LAW, POD, critical_size, grown, gumbel, k_per_stress, lognormal, march, pod, run
from scipy import stats
from scipy.optimize import brentq

FIXED_TOUGHNESS = {"material.toughness": f"35 {K_UNIT}"}
METHOD = {"pod": POD, "repair": lognormal(0.3, 0.5)}
SURFACE = {"geometry": {"type": "surface-crack", "width": "100 mm", "thickness": "5 mm"}, "crack.aspect_ratio": 0.3}
LOGS = np.linspace(-5, 3.6, 40_001)
FLAWS, PRIOR = np.exp(LOGS), stats.norm.pdf(LOGS, np.log(0.4), 0.5)


def next_risk(density, flown):
    """Of flight `flown` + 1, for flaws of this density in their logarithm and a fixed toughness."""
    above = np.cumsum(density[::-1])[::-1] - density / 2
    before, after = np.interp(np.log(grown(critical_size(35), -1000 * np.array([flown, flown + 1]))), LOGS, above)
    return (after - before) / (density.sum() - before)


def fleet_of(flights, records=(), **keys):
    fleet = {"data": {"aircraft": [f"A{n}" for n in range(len(flights))], "flights": flights}, "horizon": 10} | keys
    if records:
        columns = map(list, zip(*records, strict=True))
        fleet["records"] = {"data": dict(zip(("aircraft", "flights", "outcome", "a [mm]"), columns, strict=True))}
    return fleet


def test_a_plan_begins_today_and_says_what_cannot_wait():
    plan, method = {"service_flights": 90, "visit_every": 10}, METHOD | {"probability": 0.99}
    result = run(FIXED_TOUGHNESS, inspection=method, plan=plan, fleet=fleet_of([5, 21, 35, 80]))
    new, early, overdue, grounded = result.fleet.aircraft
    assert [each.sfpof for each in (overdue, grounded)] == pytest.approx([next_risk(PRIOR, n) for n in (35, 80)], 0.01)
    assert [each.status for each in result.fleet.aircraft][2:] == ["overdue", "ground"]
    assert (overdue.plan.after_flights[0], overdue.flights_to_limit) == (35, 0)
    assert all(flight > 21 for flight in early.plan.after_flights)
    assert (grounded.plan.holds, grounded.plan.after_flights) == (False, ())
    assert result.fleet.inspect_first == ("A3", "A2", "A1", "A0")
    assert result.decision.startswith("Ground A3. Inspect A2 before the next flight")
    assert new.rank == 4


def test_an_aircraft_that_cannot_reach_its_next_visit_is_inspected_early():
    plan = {"service_flights": 45, "visit_every": 20}
    (aircraft,) = run(FIXED_TOUGHNESS, inspection=METHOD, plan=plan, fleet=fleet_of([21])).fleet.aircraft
    last_safe = next(flown for flown in range(21, 40) if next_risk(PRIOR, flown) > 1e-7)
    assert (aircraft.status, aircraft.plan.after_flights[0]) == ("inspect-early", last_safe)
    assert aircraft.plan.highest_sfpof <= 1e-7 < aircraft.plan.probability_without


def test_a_record_replaces_the_schedule_and_no_record_keeps_it():
    records = [("A0", 20, "clear", 0), ("A1", 45, "not inspected", 0), ("A2", 20, "cracked", 4.0)]
    result = run(
        FIXED_TOUGHNESS,
        inspection={"after_flights": [30], "pod": POD, "repair": "retire"},
        fleet=fleet_of([45] * 4, records),
    )
    at_20, at_30 = grown(FLAWS, 20_000), grown(FLAWS, 30_000)
    measured = pod(at_20) * stats.norm.pdf(np.log(4 / np.minimum(at_20, 1e9)) / 0.1)
    expected = [next_risk(PRIOR * chance, 45) for chance in (1 - pod(at_20), 1, measured, 1 - pod(at_30))]
    assert [each.sfpof for each in result.fleet.aircraft] == pytest.approx(expected, rel=0.01)
    assert any("no row for A3" in warning for warning in result.warnings)


def test_retired_parts_do_not_dilute_the_risk_of_those_that_fly():
    method = {"after_flights": [60], "pod": {"median": "0.8 mm", "sigma": 1.5}, "repair": "retire"}
    result = run(FIXED_TOUGHNESS | {"ask.flights": [71]}, inspection=method, fleet=fleet_of([70]))
    expected = next_risk(PRIOR * stats.norm.sf(np.log(grown(FLAWS, 60_000) / 0.8) / 1.5), 70)
    assert (result.rows[0].sfpof_in_service, result.fleet.aircraft[0].sfpof) == pytest.approx([expected] * 2, rel=0.01)
    assert result.rows[0].sfpof < 0.6 * expected


def test_a_plan_holds_the_whole_aircraft_unless_asked_for_each_part():
    def aircraft(count, limit, scope="aircraft"):
        fleet = fleet_of([0], locations=[{"name": "hole", "count": count}])
        plan = {"service_flights": 60, "scope": scope}
        return run({"ask.limit": limit}, inspection=METHOD, plan=plan, fleet=fleet).fleet.aircraft[0].plan.after_flights

    assert aircraft(100, 1e-7) == aircraft(1, 1e-9) != aircraft(1, 1e-7) == aircraft(100, 1e-7, "part")


def test_a_location_with_its_own_flaw_shares_the_findings():
    own = {"name": "own", "a": lognormal(0.4, 0.5)}
    findings = {
        "data": {"flights": [20], "a [mm]": [3], "count": [4]},
        "scale_sigma": 0.4,
        "rate_sigma": 0.1,
        "pod": POD,
    }
    shared, plain, apart = (
        run(findings=findings, fleet=fleet_of([30], locations=[site])).fleet.expected_failures
        for site in (own, {"name": "plain"}, own | {"shares_findings": False})
    )
    assert shared == pytest.approx(plain, rel=0.005)
    assert apart == pytest.approx(run(fleet=fleet_of([30])).fleet.expected_failures, rel=0.005)
    assert shared > 100 * apart


def test_findings_update_the_growth_rate_and_the_flaw_together():
    rows = [("x", 10, 1.5), ("x", 30, 6.0), ("y", 30, 0)]
    data = dict(zip(("part", "flights", "a [mm]"), map(list, zip(*rows, strict=True)), strict=True))
    result = run(
        FIXED_TOUGHNESS | {"ask.flights": [20]},
        findings={"data": data, "scale_sigma": 0.3, "rate_sigma": 0.25, "pod": POD},
    )
    logs, scales, rates = LOGS[::10], np.linspace(-2, 2, 201), np.linspace(-1.5, 2, 351)
    densities = stats.norm.pdf(logs[:, None], np.log(0.4) + scales, 0.5)
    early, late = (np.minimum(grown(np.exp(logs), 1000 * flight * np.exp(rates)[:, None]), 1e9) for flight in (10, 30))
    of_x = pod(early) * pod(late) * stats.norm.pdf(np.log(early / 1.5) / 0.1) * stats.norm.pdf(np.log(late / 6) / 0.1)
    posterior = np.outer(stats.norm.pdf(rates / 0.25), stats.norm.pdf(scales / 0.3))
    posterior *= (of_x @ densities) * ((1 - pod(late)) @ densities)
    for found, grid, axis in (result.update.rate, rates, 1), (result.update.scale, scales, 0):
        margin = posterior.sum(axis=axis) / posterior.sum()
        assert found == pytest.approx(np.exp(np.interp(0.5, np.cumsum(margin) - margin / 2, grid)), rel=0.003)
    just_lasts = np.log(grown(critical_size(35), -20_000 * np.exp(rates)))[:, None]
    failed = (posterior * stats.norm.sf(just_lasts, np.log(0.4) + scales, 0.5)).sum() / posterior.sum()
    assert result.update.rate > 1.2
    assert result.rows[0].cumulative == pytest.approx(failed, rel=0.01)


def test_a_pod_restated_under_findings_keeps_what_the_method_measures():
    method = {"after_flights": [60], "pod": POD, "measures": "c", "repair": "retire"}
    findings = {"data": {"flights": [30], "a [mm]": [0], "count": [50]}, "scale_sigma": 0.4}
    inherited, restated, by_depth = (
        run(SURFACE | {"ask.flights": [1]}, inspection=method, findings=findings | keys).update.scale
        for keys in ({}, {"pod": POD}, {"pod": POD, "measures": "a"})
    )
    assert inherited == restated < 0.8 * by_depth


def test_no_inspection_is_planned_before_the_last_finding_or_today():
    findings = {"data": {"part": ["x"], "flights": [40], "a [mm]": [3.0]}, "scale_sigma": 0, "part": "x"}
    for keys, today in ({}, 40), ({"today": 48}, 48):
        result = run(findings=findings, inspection=METHOD, plan={"service_flights": 70} | keys)
        assert result.today == today < result.plan.after_flights[0]
        assert not any(result.every_flight.sfpof[:today])


def test_a_fixed_flaw_under_forman_fails_with_the_toughness_that_just_lasts():
    def life(toughness):
        ends = 100 * k_per_stress(np.array([1.27, critical_size(toughness)]))
        return 2 / (3e-9 * np.pi * 100**2) * np.diff(-toughness / ends - np.log(ends))[0]

    changes = {"material.law": LAW | {"type": "forman", "C": 3e-9}, "crack.a": "1.27 mm", "flight.cycles": 10}
    (row,) = run(changes | {"ask.flights": [3000]}).rows
    assert row.cumulative == pytest.approx(stats.norm(35, 3).cdf(brentq(lambda k: life(k) - 30_000, 10, 35)), rel=0.01)


def test_a_plan_holds_only_with_its_error_and_its_margin():
    risk = run({"ask.flights": [25]}).highest_sfpof

    def plan(limit, **keys):
        return run({"ask": {"limit": limit}}, inspection=METHOD, plan={"service_flights": 25} | keys)

    assert plan(1.001 * risk).plan.after_flights
    assert not plan(1.02 * risk).plan.after_flights
    assert plan(1.4 * risk, margin=0.5).plan.after_flights
    assert "too close" in run({"ask": {"limit": 1.001 * risk, "flights": [25]}}).decision


def test_faster_growth_is_the_same_plan_at_a_higher_rate():
    result = run(inspection=METHOD, plan={"service_flights": 60})
    faster = run({"material.rate_factor": 1.1}, inspection=METHOD | {"after_flights": list(result.plan.after_flights)})
    assert result.faster_growth.highest_sfpof == pytest.approx(faster.highest_sfpof, rel=0.01)
    assert (result.faster_growth.holds, result.faster_growth.first_above_limit) == (False, faster.first_above_limit)


def test_with_no_scatter_the_conventional_plan_is_offered_in_place_of_one_by_risk():
    result = run(FIXED_TOUGHNESS | {"crack.a": "1.27 mm"}, inspection=METHOD, plan={"service_flights": 120})
    assert (result.plan.holds, result.plan.after_flights) == (False, ())
    assert result.plan.customary.after_flights
    assert any("no scatter" in warning and "conventional" in warning for warning in result.warnings)


def test_giving_c_does_not_change_the_conventional_interval():
    def conventional(crack):
        result = run(geometry=SURFACE["geometry"], crack=crack, inspection=METHOD, plan={"service_flights": 10})
        return result.plan.customary.first, result.plan.customary.interval

    assert conventional({"a": "1 mm", "c": "2 mm"}) == pytest.approx(conventional({"a": "1 mm", "aspect_ratio": 0.5}))


def test_a_case_in_hours_is_the_case_in_flights():
    def result(unit, per_flight, limit):
        def time(flights):
            return f"{flights * per_flight} {unit}"

        record = {"aircraft": ["a"], unit: [12 * per_flight], "outcome": ["clear"], "method": ["first"]}
        return run(
            {"flight.hours": 2.5, "ask": {"flights": [time(50)], "limit": limit}},
            inspection=[METHOD | {"name": "first", "after_flights": [time(10)]}, METHOD],
            plan={"service_flights": time(60), "visit_every": time(4)},
            fleet={
                "data": {"aircraft": ["a"], unit: [20 * per_flight]},
                "horizon": time(10),
                "records": {"data": record},
            },
        )

    in_flights, in_hours = result("flights", 1, 2.5e-7), result("hours", 2.5, "1e-7 per hour")
    assert in_hours.limit == pytest.approx(2.5e-7)
    assert (in_hours.rows, in_hours.plan.after_flights) == (in_flights.rows, in_flights.plan.after_flights)
    assert in_hours.fleet.aircraft[0].plan == in_flights.fleet.aircraft[0].plan
    assert in_hours.plan.after_hours == tuple(2.5 * flight for flight in in_hours.plan.after_flights)
    assert "1e-7 a flight hour for 150 hours" in in_hours.plan.verdict


def test_exceedances_that_fall_exponentially_are_a_gumbel_peak():
    table = {
        "stress [MPa]": [100, 130, 145],
        "exceedances": (400 * np.exp((130 - np.array([100, 130, 145])) / 6)).tolist(),
    }
    flight = {"cycles": 1300, "hours": 2.5, "exceedances": {"data": table, "per": "1000 hours"}}
    result = run({"crack.a": lognormal(0.2, 0.5), "ask.flights": [45]}, flight=flight)
    expected = march(45, 1300, stats.lognorm(0.5, scale=0.2), stats.norm(35, 3), stats.gumbel_r(130, 6))
    assert result.every_flight.sfpof[20:] == pytest.approx(expected[20:], rel=0.01)


@pytest.mark.parametrize(("stress", "exceedances"), [(140, 2), (100, 10)])
def test_peaks_from_the_spectrum_come_as_often_as_it_has_them(stress, exceedances):
    loading = {"type": "cycles", "data": {"max [MPa]": [60, 100, 140], "min [MPa]": [0] * 3, "count": [990, 8, 2]}}
    changes = {
        "crack.a": f"{critical_size(35) * (100.01 / stress) ** 2} mm",
        "material.rate_factor": 1e-6,
        "ask.flights": [3],
    }
    result = run(FIXED_TOUGHNESS | changes, loading=loading, flight={"blocks": 0.01, "peak_stress": "spectrum"})
    assert result.rows[0].sfpof == pytest.approx(-np.expm1(-0.01 * exceedances), rel=0.01)


def test_beyond_the_spectrum_its_exceedances_fall_by_e_in_three_percent_of_the_highest_load():
    loading = {"type": "cycles", "data": {"max [MPa]": [60, 140], "min [MPa]": [0] * 2, "count": [998, 2]}}
    changes = {"crack.a": f"{critical_size(35) * (100 / 140 / 1.06) ** 2} mm", "material.rate_factor": 1e-6}
    flight = {"blocks": 0.01, "peak_stress": "spectrum"}
    result = run(FIXED_TOUGHNESS | changes | {"ask.flights": [3]}, loading=loading, flight=flight)
    assert result.rows[0].sfpof == pytest.approx(0.02 * np.exp(-2), rel=0.01)


def test_a_crack_measured_late_in_life_is_resolved():
    findings = {"data": {"part": ["x"], "flights": [1000], "a [mm]": [3.0]}, "scale_sigma": 0, "part": "x", "pod": POD}
    changes = {"crack.a": lognormal(0.01, 1), "findings": findings, "flight.peak_stress": gumbel(120, 5)}
    result = run(changes | {"ask.flights": [1010, 1025]})
    then = np.exp(np.linspace(np.log(3) - 1, np.log(3) + 1, 2001))
    flaws = grown(then, -1e6)
    weights = (
        stats.lognorm(1, scale=0.01).pdf(flaws)
        * np.gradient(flaws)
        * pod(then)
        * stats.norm.pdf(np.log(then / 3) / 0.1)
    )
    toughness = 35 + 3 * np.linspace(-9, 5, 141)[:, None]
    weights, sfpof = weights * stats.norm(35, 3).pdf(toughness), {}
    for flight in range(900, 1026):
        chance = stats.gumbel_r(120, 5).sf(toughness / k_per_stress(grown(flaws, 1000 * flight)))
        sfpof[flight], weights = (weights * chance).sum() / weights.sum(), weights * (1 - chance)
    assert [row.sfpof for row in result.rows] == pytest.approx([sfpof[1010], sfpof[1025]], rel=0.01)
