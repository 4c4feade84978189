"""A million random lives beside damocles, each side from its distributions to its answer."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from damocles import fracture, newman_raju, random_vars, study
from harness import Row, require_agreement, timed

import cracklife

LIVES = 10**6
RATIO = 0.1
SPREAD_OF_N = 0.05


def life_case(geometry: dict[str, str], flaw: float, stress: float, samples: int, *, random_n: bool = True) -> dict:
    law = {"type": "walker", "m": 0.6, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
    law["C"] = {"dist": "lognormal", "median": 1e-10, "sigma": 0.25}
    law["n"] = {"dist": "normal", "mean": 3, "sd": SPREAD_OF_N} if random_n else 3
    return {
        "analysis": "life",
        "material": {"law": law, "toughness": {"dist": "normal", "mean": "35 MPa*m^0.5", "sd": "3 MPa*m^0.5"}},
        "geometry": geometry,
        "crack": {"a": {"dist": "lognormal", "median": f"{flaw} mm", "sigma": 0.4}},
        "loading": {"max": {"dist": "normal", "mean": f"{stress} MPa", "sd": f"{0.05 * stress} MPa"}, "R": RATIO},
        "ask": {"probabilities": [1e-3, 0.5]},
        "simulation": {"method": "sobol", "samples": samples},
    }


def _their_lognormal(median: float, sigma: float) -> Any:
    return random_vars.Lognormal(median * math.exp(sigma**2 / 2), math.sqrt(math.expm1(sigma**2)))


def _their_lives(geometry: Any, flaw: float, stress: float) -> np.ndarray:
    variables = {
        "initial_flaw": _their_lognormal(flaw / 1000, 0.4),
        "stress_range": random_vars.Normal(stress * (1 - RATIO), 0.05 * stress * (1 - RATIO)),
        "toughness": random_vars.Normal(35, 3),
        "paris_c": _their_lognormal(1e-10, 0.25),
    }
    law = fracture.WalkerLaw(1e-10, 3, 0.6)
    return study.DamageToleranceStudy("", variables, geometry, law, 1e5, RATIO, n_samples=LIVES, seed=1).run().lives


def _row(work: str, ours: dict[str, str], theirs: Any, flaw: float, stress: float, goal: float, gap: float) -> Row:
    their_seconds, their_lives = timed(lambda: _their_lives(theirs, flaw, stress), repeats=1, warm_up=False)
    # damocles takes no random exponent, so the answers are compared with it fixed, and we are timed with it random.
    same_work = cracklife.run(life_case(ours, flaw, stress, LIVES, random_n=False))
    agreement = require_agreement("median lives", same_work.quantiles[1].life, float(np.median(their_lives)), gap)
    case = life_case(ours, flaw, stress, LIVES)
    one, two = (timed(lambda n=n: cracklife.run(case, workers=n), repeats=5)[0] for n in (1, 2))
    detail = f"{LIVES / one:.2g} against {LIVES / their_seconds:.2g} lives/s; {agreement}"
    return Row(work, their_seconds / one, "×", at_least=goal, two_cores=their_seconds / two, detail=detail)


CENTRE = {"type": "centre-crack", "width": "150 mm", "width_correction": "secant"}


def rows() -> Iterable[Row]:
    yield _row("1e6 lives, centre crack, against damocles", CENTRE, fracture.CenterCrack(0.15), 0.5, 120, 50, 2e-3)
    surface = {"type": "surface-crack", "width": "100 mm", "thickness": "12 mm"}
    fixed_shape = newman_raju.NewmanRajuSurfaceCrack(0.012, 0.05, aspect=1.0)
    # Their crack stays a half circle, whose K at the deepest point is the lower one; that lengthens its life.
    yield _row("1e6 lives, surface crack, against damocles (fixed shape)", surface, fixed_shape, 0.3, 330, 30, 0.25)
