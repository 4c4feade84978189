"""What can hide between the flights that are integrated: spikes, stairs and ripples."""

import numpy as np
import pytest
from risk.panel import K_UNIT, POD, case, critical_size, grown, lognormal, normal, run
from scipy import stats

from cracklife.analyses.risk import Risk
from cracklife.analyses.risk.integration import integrate
from cracklife.analyses.risk.parts import parts_of
from cracklife.files import prepare

FIXED_TOUGHNESS = {"material.toughness": f"35 {K_UNIT}"}
SCORES = np.linspace(-4, 6.5, 400)
SIZES, BELOW = 0.4 * np.exp(0.5 * SCORES), np.array([0, *stats.norm.cdf(SCORES[1:-1]), 1])
TABULATED = {"dist": "empirical", "data": {"value [mm]": SIZES.tolist(), "probability": BELOW.tolist()}}


def history_of(changes, end):
    prepared = prepare(Risk(**case(changes)))
    return integrate(parts_of(prepared, end), prepared.schedule, end)


def test_the_flight_in_which_all_repaired_parts_fail_is_not_stepped_over():
    inspection = {"after_flights": [500], "pod": {"median": "5 mm", "sigma": 0.4}, "repair": "1 mm"}
    result = run(FIXED_TOUGHNESS | {"flight.cycles": 5, "ask.flights": [30_000]}, inspection=inspection)
    spike = 500 + int(np.argmax(grown(1.0, 5 * np.arange(30_000)) >= critical_size(35)))
    around = np.array(result.every_flight.sfpof[spike - 4 : spike + 3])
    repaired = result.inspections[0].detected / (1 - result.every_flight.cumulative[spike - 2])
    assert repaired > 3 * np.median(around)
    assert around.max() - np.median(around) == pytest.approx(repaired, rel=0.01)


def test_every_flight_of_a_fine_staircase_is_within_the_estimate():
    history = history_of(FIXED_TOUGHNESS | {"crack.a": TABULATED, "flight.cycles": 10}, 10_000)
    each = history.population.totals(np.arange(1, 10_001)).sfpof
    assert history.sfpof == pytest.approx(each, rel=history.error, abs=1e-15)


def test_the_ripple_of_a_table_under_little_scatter_is_warned_of():
    changes = {"crack.a": TABULATED, "material.toughness": normal(35, 0.3), "flight.cycles": 10}
    result = run(changes | {"ask.flights": [10_000]})
    assert result.relative_error > 0.01
    assert any("did not settle" in warning for warning in result.warnings)


def test_a_limit_below_what_is_resolved_is_warned_of():
    method = {"pod": POD, "repair": lognormal(0.3, 0.5)}
    result = run({"crack.a": lognormal(0.1, 0.3), "ask.limit": 1e-20}, inspection=method, plan={"service_flights": 9})
    assert any("ask.limit is below" in warning for warning in result.warnings)
