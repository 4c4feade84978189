"""One quarter-elliptical crack at the corner of a lug's hole."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from cracklife.mechanics.geometries import elliptical
from cracklife.mechanics.geometries.base import Geometry, Intensities
from cracklife.mechanics.geometries.bore_corner import (
    ANGLE_A,
    ANGLE_C,
    MU_TENSION,
    bore_distance,
    constraint,
    corner_k,
    corner_range,
)
from cracklife.mechanics.geometries.hole_through_crack import HANDBOOK, lost_moment
from cracklife.mechanics.geometries.limit_load import QUARTER_CENTROID, corner_limit
from cracklife.mechanics.geometries.lug_through_crack import Lug, LugThroughCrack, lug_beta
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.schema.kinds import Array, RandomPositive
from cracklife.units import Quantity


@formula
def lug_corner_crack(a: float, c: float, per_diameter: float, per_thickness: float, hole_share: float) -> Intensities:
    v, length = a * per_thickness, c * per_diameter
    felt = length * math.sqrt(v)

    # The handbook uses a strip's β here, which gives a small crack too low a Kt; this is the lug's own.
    def at(angle: float) -> float:
        z = bore_distance(length, MU_TENSION, angle)
        return corner_k(a, c, v, angle) * constraint(z) * lug_beta(z, felt, hole_share)

    cracked = math.pi / 4 * v * length * hole_share
    first_moment = lost_moment(hole_share, cracked, QUARTER_CENTROID * length * hole_share, 1.0, 0.0)
    return at(ANGLE_A), at(ANGLE_C), corner_limit(cracked, v, hole_share, first_moment, 0.0) / (1 - hole_share)


class LugCornerCrack(Lug):
    """Depth a along the bore and length c from its edge grow independently; then it goes on as a through crack."""

    type: Literal["lug-corner-crack"] = "lug-corner-crack"
    surface_factor: RandomPositive = Quantity(1)
    """A factor on K where it drives growth along the face; Newman and Raju suggest 0.9."""

    source = f"{elliptical.SOURCE}; {HANDBOOK}"
    part_through = True

    def bound(self) -> Bound:
        return Bound(lug_corner_crack, self._lug_constants() | {"per_thickness": 1 / self.thickness})

    def depth_limit(self) -> Any:
        return self.thickness

    def continued(self) -> Geometry:
        return LugThroughCrack.model_construct(diameter=self.diameter, width=self.width, thickness=self.thickness)

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        yield from super().outside_range(a, c)
        yield from corner_range(a, c, self.diameter, self.thickness, self.width / 2)
