"""What the speed costs: the error of a batch's lives, against the same engine at a far finer tolerance."""

from collections.abc import Iterable
from itertools import product

import numpy as np
from harness import Row

from cracklife import CentreCrack, ConstantAmplitude, CornerCrack, Crack, Material, SurfaceCrack
from cracklife.engine.growth import grow
from cracklife.engine.model import Model

SAMPLES = 6000


def rows() -> Iterable[Row]:
    rng = np.random.default_rng(0)
    drawn = {
        "crack.a": 10 ** rng.uniform(-2.5, 1.5, SAMPLES),
        "crack.aspect_ratio": 10 ** rng.uniform(-1, 0.4, SAMPLES),
        "geometry.thickness": rng.uniform(1, 30, SAMPLES),
        "loading.max": 10 ** rng.uniform(1.3, 2.7, SAMPLES),
        "loading.R": rng.uniform(-2, 0.8, SAMPLES),
    }
    errors, ties = [], 0
    for name, shape in product(
        ("7010-T7651", "2024-T3-walker", "2024-T3-nasgro"), (CentreCrack, SurfaceCrack, CornerCrack)
    ):
        plate, loading = shape(width="50 mm", thickness="4 mm"), ConstantAmplitude(max="1 MPa", R=0)
        model = Model(Material(name=name), plate, Crack(a="1 mm"), loading).with_values(drawn)
        ends, exact_ends = grow(model), grow(model, tolerance=1e-9)
        lives, exact = ends.cycles, exact_ends.cycles
        ties += np.count_nonzero(ends.reason != exact_ends.reason)
        finite = (exact > 0) & (exact < np.inf)
        np.testing.assert_array_equal(lives[~finite], exact[~finite])
        errors.extend(np.abs(lives[finite] / exact[finite] - 1))
    detail = f"{len(errors):,} lives over three laws, three geometries and wide ranges of size, shape, load and R; "
    detail += f"median {np.median(errors):.1g}, worst {max(errors):.1g}; {ties} end for another reason"
    yield Row(
        "Relative error of a batch's lives, 99.9th percentile",
        np.quantile(errors, 0.999),
        "",
        at_most=1e-4,
        detail=detail,
    )
