"""Rainflow counting beside pyLife's four-point counter. Both sides keep each cycle's loads and places."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from harness import Row, timed
from pylife.stress import rainflow

from cracklife.mechanics.loads.rainflow import count_cycles

POINTS = 10**7


def _their_cycles(signal: np.ndarray) -> Any:
    return rainflow.FourPointDetector(recorder=rainflow.FullRecorder()).process(signal).recorder


def rows() -> Iterable[Row]:
    signal = np.random.default_rng(1).normal(size=POINTS)
    theirs, recorded = timed(lambda: _their_cycles(signal), repeats=5)
    ours, cycles = timed(lambda: count_cycles(signal, repeated=False), repeats=5)
    ranges = (cycles.max - cycles.min)[cycles.count == 1]
    np.testing.assert_array_equal(ranges, np.abs(np.subtract(recorded.values_to, recorded.values_from)))
    detail = f"{POINTS / ours:.2g} against {POINTS / theirs:.2g} points/s; all {len(ranges):,} whole cycles equal"
    yield Row("Rainflow, 1e7 points of noise, against pyLife", theirs / ours, "×", at_least=1.2, detail=detail)
