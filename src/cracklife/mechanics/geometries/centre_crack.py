"""A through crack in the middle of a plate."""

import math
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from cracklife.mechanics.geometries.base import LARGEST_SIZE, LAST_SHARE, PI_PER_MM, Intensities, Plate, beyond_range
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.vector_math import cos
from cracklife.schema.kinds import Array


@formula
def centre_crack(
    a: float, c: float, per_half_width: float, first_face: float, second_face: float, refined: float
) -> Intensities:
    x = a * per_half_width
    k = (1 + refined * x * x * (0.06 * x * x - 0.025)) * math.sqrt(PI_PER_MM * a / cos(math.pi / 2 * x))
    return k * first_face, k * second_face, 1 - x


class CentreCrack(Plate):
    """β = (1 − 0.025x² + 0.06x⁴) √sec(πx/2), with x = 2a/width."""

    type: Literal["centre-crack"] = "centre-crack"
    width_correction: Literal["tada", "secant"] = "tada"
    """With "secant" the polynomial is dropped."""

    source = "Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook"
    longest_step = 2.5

    def bound(self) -> Bound:
        constants = {"per_half_width": 2 / self.full_width} | self._face_stresses()
        return Bound(centre_crack, constants | {"refined": float(self.width_correction == "tada")})

    def size_limit(self) -> Any:
        return np.minimum(LAST_SHARE * self.full_width / 2, LARGEST_SIZE)

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        if self.width_correction == "secant":
            yield (
                a > 0.4 * self.full_width,
                beyond_range(
                    "the secant correction up to 2a/width = 0.8", "K is a little low there, so the life is too long."
                ),
            )
