"""An elliptical crack in the middle of a plate's section."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from cracklife.errors import Fault
from cracklife.mechanics.geometries import elliptical
from cracklife.mechanics.geometries.base import PI_PER_MM, Geometry, Intensities, ThickPlate, beyond_range
from cracklife.mechanics.geometries.centre_crack import CentreCrack
from cracklife.mechanics.geometries.elliptical import angle_factors, shape_factor, slenderness
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.vector_math import cos
from cracklife.schema.kinds import Array


@formula
def embedded_crack(a: float, c: float, per_width: float, per_thickness: float, tension: float) -> Intensities:
    r, v, aspect = slenderness(a, c), 2 * a * per_thickness, a / c
    m1 = 1.0 if a <= c else math.sqrt(r)
    m2 = 0.05 / (0.11 + aspect * math.sqrt(aspect))
    m3 = 0.29 / (0.23 + aspect * math.sqrt(aspect))
    width_cosine = cos(math.pi * c * per_width * math.sqrt(v))
    k = tension * (m1 + m2 * v**2 + m3 * v**4) * math.sqrt(PI_PER_MM * a / (shape_factor(r) * width_cosine))
    g = 1 - v**4 * math.sqrt(2.6 - 2 * v) / (1 + 4 * aspect)
    angle_a, angle_c = angle_factors(a, c, r)
    return k * angle_a, k * g * angle_c, 1 - math.pi / 2 * v * c * per_width


class EmbeddedCrack(ThickPlate):
    """Half axes a (across the thickness) and c grow independently; at the faces it goes on as a centre crack."""

    type: Literal["embedded-crack"] = "embedded-crack"

    source = elliptical.SOURCE

    def faults(self) -> Iterable[Fault]:
        yield from super().faults()
        if self.bending != 0:
            yield Fault("bending", "the embedded crack solution is for tension only; leave `bending` out")

    def bound(self) -> Bound:
        return Bound(embedded_crack, self._plate_constants())

    def size_limit(self) -> Any:
        return self.continued().size_limit()

    def depth_limit(self) -> Any:
        return self.thickness / 2

    def continued(self) -> Geometry:
        return CentreCrack.model_construct(**self._same_plate())

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        yield c > self.full_width / 4, beyond_range("an embedded crack up to 2c/width = 0.5")
