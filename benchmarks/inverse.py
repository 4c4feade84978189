"""Finding 1e5 flaws from their lives, beside growing 1e5 flaws to their lives."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from harness import Row, timed

from cracklife.engine.growth import grow
from cracklife.engine.inverse import flaw_for_life
from cracklife.engine.model import Model
from cracklife.mechanics.crack import Crack
from cracklife.mechanics.geometries import SurfaceCrack
from cracklife.mechanics.loads import ConstantAmplitude
from cracklife.mechanics.material import Material

LIVES = 10**5


def _row(work: str, model: Model) -> Row:
    forward, ends = timed(partial(grow, model))
    backward, inverse = timed(partial(flaw_for_life, model, ends.cycles))
    again = grow(model.with_values({"crack.a": inverse.values}), tolerance=1e-8).cycles
    np.testing.assert_allclose(again, ends.cycles, rtol=1e-4)
    gap = np.abs(again / ends.cycles - 1).max()
    detail = f"{backward:.2g} s against {forward:.2g} s; every life comes back within {gap:.1g}"
    return Row(f"1e5 inversions over 1e5 lives, {work}", backward / forward, "×", at_most=3, detail=detail)


def rows() -> Iterable[Row]:
    rng = np.random.default_rng(1)
    coupon = SurfaceCrack(width="25 mm", thickness="8 mm")
    model = Model(Material(name="7010-T7651"), coupon, Crack(a="1 mm"), ConstantAmplitude(max="300 MPa", R=0.1))
    model = model.with_values({"crack.a": rng.lognormal(np.log(0.1), 0.5, LIVES)})
    yield _row("one stress", model)
    yield _row("each at its own stress", model.with_values({"loading.max": rng.uniform(250, 350, LIVES)}))
