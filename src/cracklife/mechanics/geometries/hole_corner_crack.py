"""One or two quarter-elliptical cracks at the corner of a hole in a plate."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from cracklife.mechanics.geometries import elliptical
from cracklife.mechanics.geometries.base import Geometry, Intensities, ThickPlate
from cracklife.mechanics.geometries.bore_corner import (
    ANGLE_A,
    ANGLE_C,
    MU_TENSION,
    bending_mu,
    bending_share,
    bore_distance,
    constraint,
    corner_k,
    corner_range,
)
from cracklife.mechanics.geometries.hole_through_crack import (
    HANDBOOK,
    HoledPlate,
    HoleThroughCrack,
    bearing_beta,
    lost_moment,
    open_hole,
    width_factor,
)
from cracklife.mechanics.geometries.limit_load import QUARTER_CENTROID, corner_limit, corner_modulus, share_left
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.schema.kinds import Array


@formula
def hole_corner_crack(
    a: float,
    c: float,
    per_diameter: float,
    per_thickness: float,
    cracks: float,
    hole_share: float,
    eccentricity: float,
    tension: float,
    bending: float,
    bearing: float,
    load_offset: float,
    force: float,
    moment: float,
    coupling: float,
) -> Intensities:
    v, length = a * per_thickness, c * per_diameter
    # The edge feels a through crack of this length. Newman and Raju scale the hole by √v as well, which loses part
    # of the strip's Kt for a small crack.
    felt = length * math.sqrt(v)

    def at(angle: float) -> float:
        z, bent = bore_distance(length, MU_TENSION, angle), bore_distance(length, bending_mu(v), angle)
        in_plane = tension * open_hole(z, cracks) + bearing * bearing_beta(z, felt, cracks, hole_share, eccentricity)
        out_of_plane = bending * open_hole(bent, cracks) * bending_share(a, c, v, angle)
        return corner_k(a, c, v, angle) * (in_plane * constraint(z) + out_of_plane * constraint(bent))

    width = width_factor(felt, cracks, hole_share, eccentricity)
    hole = hole_share * (1 - eccentricity)
    cracked = cracks * math.pi / 4 * v * length * hole
    first_moment = lost_moment(hole, cracked, QUARTER_CENTROID * length * hole, cracks, eccentricity)
    force_limit = corner_limit(cracked, v, hole, first_moment, load_offset)
    left = share_left(force_limit, corner_modulus(cracked, v, hole, coupling), force, moment)
    return at(ANGLE_A) * width, at(ANGLE_C) * width, left


class HoleCornerCrack(ThickPlate, HoledPlate):
    """Depth a along the bore and length c from its edge grow independently; then it goes on as a through crack."""

    type: Literal["hole-corner-crack"] = "hole-corner-crack"

    source = f"{elliptical.SOURCE}; {HANDBOOK}"

    def bound(self) -> Bound:
        return Bound(hole_corner_crack, self._hole_constants() | self._plate_constants())

    def continued(self) -> Geometry:
        return HoleThroughCrack.model_construct(**{name: getattr(self, name) for name in _KEPT})

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        yield from super().outside_range(a, c)
        yield from corner_range(a, c, self.diameter, self.thickness, self._edge)


_KEPT = HoleThroughCrack.model_fields.keys() - {"type"}
