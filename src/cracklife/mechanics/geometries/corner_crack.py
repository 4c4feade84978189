"""A quarter-elliptical crack at the corner of a plate."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from cracklife.mechanics.geometries import elliptical
from cracklife.mechanics.geometries.base import PI_PER_MM, Geometry, Intensities, ThickPlate, beyond_range
from cracklife.mechanics.geometries.edge_crack import EdgeCrack
from cracklife.mechanics.geometries.elliptical import angle_factors, bending_factors, shape_factor, slenderness
from cracklife.mechanics.geometries.limit_load import QUARTER_CENTROID, corner_limit, corner_modulus, share_left
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.vector_math import polynomial
from cracklife.schema.kinds import Array


@formula
def corner_tips(a: float, c: float, v: float) -> tuple[float, float]:
    """K per unit of tension in a wide plate, at the end of a and of c, with v = a/t."""
    r = slenderness(a, c)
    if a <= c:
        m1 = 1.08 - 0.03 * r
        m2 = -0.44 + 1.06 / (0.3 + r)
        m3 = -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
        short_axis = v
    else:
        m1 = math.sqrt(r) * (1.08 - 0.03 * r)
        m2 = 0.375 * r * r
        m3 = -0.25 * r * r
        short_axis = r * v
    k = (m1 + m2 * v**2 + m3 * v**4) * math.sqrt(PI_PER_MM * a / shape_factor(r))
    angle_a, angle_c = angle_factors(a, c, r)
    return k * (1.08 + 0.15 * short_axis**2) * angle_a, k * (1.08 + 0.4 * short_axis**2) * angle_c


@formula
def corner_crack(
    a: float,
    c: float,
    per_width: float,
    per_thickness: float,
    tension: float,
    bending: float,
    force: float,
    moment: float,
    coupling: float,
) -> Intensities:
    v = a * per_thickness
    finite_width = polynomial(c * per_width * math.sqrt(v), (27.1, -19.4, 9.4, -0.2, 1.0))
    k_a, k_c = corner_tips(a, c, v)
    bending_a, bending_c = bending_factors(a, c, slenderness(a, c), v)
    # G22 starts at 0.64 here, and at 0.55 for the surface crack.
    k_a *= finite_width * (tension + bending * (bending_a + 0.09 * v * v))
    k_c *= finite_width * (tension + bending * bending_c)
    cracked = math.pi / 4 * v * c * per_width
    force_limit = corner_limit(cracked, v, 0.0, cracked * (0.5 - QUARTER_CENTROID * c * per_width), 0.0)
    return k_a, k_c, share_left(force_limit, corner_modulus(cracked, v, 0.0, coupling), force, moment)


class CornerCrack(ThickPlate):
    """Depth a and length c grow independently; at the back face it goes on as an edge crack."""

    type: Literal["corner-crack"] = "corner-crack"

    source = elliptical.SOURCE

    def bound(self) -> Bound:
        return Bound(corner_crack, self._plate_constants())

    def size_limit(self) -> Any:
        return self.continued().size_limit()

    def continued(self) -> Geometry:
        return EdgeCrack.model_construct(**self._same_plate())

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        yield from elliptical.shape_range(a, c, least=0.2)
        yield c > self.full_width / 2, beyond_range("a corner crack up to c/width = 0.5")
