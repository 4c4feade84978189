"""Spectra of many levels under a law with a threshold, against a plain sum over the levels."""

import math

import numpy as np
import pytest
from criticality.coupon import FINAL, PARIS, PITS, WIDE_PLATE, C, N, lives, run, warns
from scipy import stats

from cracklife.engine.life_table import SMALLEST_TABLE, build_life_table
from cracklife.mechanics.loads.block import Pattern

THRESHOLD = 2.0
GENERATOR = np.random.default_rng(3)
AMPLITUDES, MEANS = GENERATOR.rayleigh(40, 400), GENERATOR.normal(100, 30, 400)
LEVELS = Pattern(MEANS + AMPLITUDES, MEANS - AMPLITUDES, GENERATOR.integers(1, 4, 400).astype(float))


def tensile_ranges(levels):
    return levels.max.clip(min=0) - levels.min.clip(min=0)


def plain_life(depth):
    sizes = np.geomspace(depth, FINAL, 3000)
    k = np.outer(np.sqrt(np.pi * sizes / 1000), tensile_ranges(LEVELS))
    return np.trapezoid(LEVELS.cycles / (np.where(k > THRESHOLD, 1000 * C * k**N, 0) @ LEVELS.count), sizes)


def test_a_long_spectrum_with_a_threshold_is_within_its_stated_error():
    probabilities, area = [1e-9, 0.01, 0.5], 2000
    result = run(
        **WIDE_PLATE | {"material": {"law": PARIS | {"threshold": f"{THRESHOLD} MPa*m^0.5"}}},
        loading={
            "type": "cycles",
            "unit": "MPa",
            "data": {"max": LEVELS.max, "min": LEVELS.min, "count": LEVELS.count},
        },
        surface={"span": ["0 mm", "100 mm"], "width": "20 mm"},
        defects=[PITS | {"metric": "depth"}],
        ask={"probabilities": probabilities},
    )
    depths = stats.weibull_min(3.631, scale=0.2555).isf(-np.expm1(np.log1p(-np.array(probabilities)) * 154 / area))
    assert result.accuracy.table < 0.01
    assert lives(result) == pytest.approx([plain_life(depth) for depth in depths], rel=2e-3)
    assert warns(result, "above simulation.tolerance") == (result.accuracy.table > 1e-4)


def test_a_crack_that_outlasts_the_horizon_is_harmless():
    table = build_life_table(lambda a, stress: 1e9 / a / stress**2, (0.01, 1), (100, 200), horizon=1e6)
    assert table.life([0.09, 0.11], 100) == pytest.approx([math.inf, 1e5 / 0.11], rel=1e-4)


def test_a_table_that_cannot_refine_everywhere_refines_its_worst_cells():
    def kinked(a, stress):
        return 1e9 / stress**2 / np.maximum(a, 3 * a - 0.2) / (1 + a)

    def error(entries):
        return build_life_table(kinked, (0.01, 1), (100, 200), tolerance=1e-6, most_entries=entries).error

    assert error(1500) < error(1105) / 4


def test_the_smallest_table_states_its_error():
    def life(a, stress):
        return 1e9 / stress**3 * (a**-0.5 - 0.3)

    table = build_life_table(life, (0.01, 1), (100, 200), step=0, most_entries=SMALLEST_TABLE)
    sizes, stresses = GENERATOR.uniform(0.01, 1, 500), GENERATOR.uniform(100, 200, 500)
    assert table.lives.size == SMALLEST_TABLE
    assert table.life(sizes, stresses) == pytest.approx(life(sizes, stresses), rel=table.error)
    assert table.error < 0.005
