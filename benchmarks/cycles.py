"""Growth cycle by cycle with Willenborg retardation, beside a plain scalar Numba loop; then with blocks skipped."""

import math
from collections.abc import Iterable

import numba
import numpy as np
from harness import Row, timed

from cracklife import CentreCrack, Crack, CycleList, Material, Walker
from cracklife.engine.growth import grow
from cracklife.engine.model import Model
from cracklife.files import prepare

SAMPLES = 1024


def _block() -> tuple[np.ndarray, np.ndarray]:
    """A thousand different cycles, spread evenly over their range by irrational steps."""
    place = np.arange(1000)
    high = 40 + 60 * (place * (math.sqrt(5) - 1) / 2 % 1)
    return high, 20 * (place * 0.7548776662 % 1)


@numba.njit
def _plain_lives(flaws: np.ndarray, high: np.ndarray, low: np.ndarray, c: float, n: float, m: float) -> np.ndarray:
    lives = np.empty(len(flaws))
    for sample, flaw in enumerate(flaws):
        a, edge, k_overload, zone_overload, cycles, place = flaw / 1000, 0.0, 0.0, 1.0, 0, 0
        while True:
            unit_k = math.sqrt(math.pi * a / math.cos(math.pi * a / 0.1))
            k_max, k_min = unit_k * high[place], unit_k * low[place]
            if k_max >= 35 or high[place] >= 450 * (1 - a / 0.05):
                break
            zone = (k_max / 450) ** 2 / math.pi
            if a + zone >= edge:
                edge, k_overload, zone_overload = a + zone, k_max, zone
            else:
                drop = (k_overload * math.sqrt((edge - a) / zone_overload) - k_max) / (3 - 1)
                k_max, k_min = max(k_max - drop, 0.0), max(k_min - drop, 0.0)
            if k_max > 0:
                a += c * ((k_max - k_min) * (1 - k_min / k_max) ** (m - 1)) ** n
            cycles += 1
            place = place + 1 if place + 1 < len(high) else 0
        lives[sample] = cycles
    return lives


def plain_cycles_per_second() -> float:
    """The unit of the goals for whole jobs."""
    seconds, lives = timed(lambda: _plain_lives(np.ones(16), *_block(), 1e-10, 3.0, 0.5))
    return lives.sum() / seconds


def _model(flaws: np.ndarray, *, skip_blocks: bool) -> Model:
    high, low = _block()
    law = Walker(C=1e-10, n=3, m=0.5, rate_unit="m/cycle", k_unit="MPa*m^0.5")
    material = Material(law=law, toughness="35 MPa*m^0.5", yield_strength="450 MPa")
    retardation = {"type": "willenborg", "shutoff": 3, "constraint": 1}
    loading = CycleList(data={"max [MPa]": high, "min [MPa]": low}, retardation=retardation, skip_blocks=skip_blocks)
    plate = CentreCrack(width="100 mm", width_correction="secant")
    return Model(material, plate, Crack(a="1 mm"), prepare(loading)).with_values({"crack.a": flaws})


def _worst(what: str, ours: np.ndarray, theirs: np.ndarray, allowed: float) -> str:
    np.testing.assert_allclose(ours, theirs, rtol=allowed)
    gap = np.abs(ours / theirs - 1).max()
    return f"{what} within {gap:.1g}" if gap else f"{what} equal"


def rows() -> Iterable[Row]:
    flaws = np.random.default_rng(1).lognormal(0, 0.2, SAMPLES)
    _plain_lives(flaws[:1], *_block(), 1e-10, 3.0, 0.5)
    plain, plain_lives = timed(lambda: _plain_lives(flaws, *_block(), 1e-10, 3.0, 0.5), repeats=1, warm_up=False)
    every, skipping = _model(flaws, skip_blocks=False), _model(flaws, skip_blocks=True)
    (one, ends), (two, _) = (timed(lambda: grow(every), cores=cores, repeats=2) for cores in (1, 2))
    cycles = ends.cycles.sum()
    detail = f"{cycles / one:.2g} against {cycles / plain:.2g} cycles/s; "
    detail += _worst("all lives", ends.cycles, plain_lives, 1e-6)
    work = "1,024 lives cycle by cycle, against a scalar Numba loop"
    yield Row(work, plain / one, "×", at_least=12, two_cores=plain / two, detail=detail)

    (skipped, skipped_ends), (skipped_on_two, _) = (timed(lambda: grow(skipping), cores=cores) for cores in (1, 2))
    detail = f"{skipped:.2g} s against {one:.2g} s; " + _worst("all lives", skipped_ends.cycles, ends.cycles, 2e-3)
    work = "The same lives with blocks skipped, against the row above"
    yield Row(work, one / skipped, "×", at_least=10, two_cores=two / skipped_on_two, detail=detail)
