"""What can hide between the flights that are integrated: spikes, stairs and ripples."""

import numpy as np
import pytest
from risk.panel import K_UNIT, POD, critical_size, grown, lognormal, normal, run
from scipy import stats

FIXED_TOUGHNESS = {"material.toughness": f"35 {K_UNIT}"}
SCORES = np.linspace(-4, 6.5, 400)
SIZES, BELOW = 0.4 * np.exp(0.5 * SCORES), np.array([0, *stats.norm.cdf(SCORES[1:-1]), 1])
TABULATED = {"dist": "empirical", "data": {"value [mm]": SIZES.tolist(), "probability": BELOW.tolist()}}


def test_the_flight_in_which_all_repaired_parts_fail_is_not_stepped_over():
    inspection = {"after_flights": [500], "pod": {"median": "5 mm", "sigma": 0.4}, "repair": "1 mm"}
    result = run(FIXED_TOUGHNESS | {"flight.cycles": 5, "ask.flights": [30_000]}, inspection=inspection)
    spike = 500 + int(np.argmax(grown(1.0, 5 * np.arange(30_000)) >= critical_size(35)))
    around = np.array(result.every_flight.sfpof[spike - 4 : spike + 3])
    repaired = result.inspections[0].detected / (1 - result.every_flight.cumulative[spike - 2])
    assert repaired > 3 * np.median(around)
    assert around.max() - np.median(around) == pytest.approx(repaired, rel=0.01)


def test_the_stairs_of_a_fine_table_are_kept():
    result = run(FIXED_TOUGHNESS | {"crack.a": TABULATED, "flight.cycles": 10, "ask.flights": [10_000]})
    failed = np.interp(grown(critical_size(35), -10 * np.arange(10_001)), SIZES, 1 - BELOW)
    expected = np.diff(failed) / (1 - failed[:-1])
    is_flat = (np.abs(np.gradient(expected)) < 0.002 * expected) & (expected > 1e-13)
    assert is_flat.sum() > 7000
    assert np.array(result.every_flight.sfpof)[is_flat] == pytest.approx(expected[is_flat], rel=result.relative_error)


def test_the_ripple_of_a_table_under_little_scatter_is_followed():
    changes = {"crack.a": TABULATED, "material.toughness": normal(35, 0.3), "flight.cycles": 10}
    result, flights = run(changes | {"ask.flights": [10_000]}), np.arange(2000, 10_000, 7)
    scores = np.linspace(-6, 6, 2001)[:, None]
    before, after = (
        np.trapezoid(stats.norm.pdf(scores) * np.interp(flaws, SIZES, 1 - BELOW), scores, axis=0)
        for flaws in (grown(critical_size(35 + 0.3 * scores), -10 * (flights - back)) for back in (1, 0))
    )
    ours = np.array(result.every_flight.sfpof)[flights - 1]
    assert ours == pytest.approx((after - before) / (1 - before), rel=result.relative_error)


def test_a_limit_below_what_is_resolved_is_warned_of():
    method = {"pod": POD, "repair": lognormal(0.3, 0.5)}
    result = run({"crack.a": lognormal(0.1, 0.3), "ask.limit": 1e-20}, inspection=method, plan={"service_flights": 9})
    assert any("ask.limit is below" in warning for warning in result.warnings)
