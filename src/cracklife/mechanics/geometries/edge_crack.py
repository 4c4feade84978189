"""A through crack at one edge of a plate that is free to bend."""

import math
from typing import Any, Literal

import numpy as np

from cracklife.mechanics.geometries.base import LARGEST_SIZE, LAST_SHARE, PI_PER_MM, Intensities, Plate
from cracklife.mechanics.geometries.limit_load import share_left, through_limit
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.vector_math import cos, larger, sin


@formula
def edge_crack(
    a: float, c: float, per_width: float, first_face: float, second_face: float, force: float, moment: float
) -> Intensities:
    x = a * per_width
    angle = larger(math.pi / 2 * x, 1e-100)
    sine, cosine = sin(angle), cos(angle)
    beta_without_tangent = (0.752 + 2.02 * x + 0.37 * (1 - sine) ** 3) / cosine
    k = beta_without_tangent * math.sqrt(PI_PER_MM * a * sine / (cosine * angle))
    return k * first_face, k * second_face, share_left(through_limit(x, x * (1 - x) / 2, 0.0), 1 - x, force, moment)


class EdgeCrack(Plate):
    """β = √(tan θ/θ) (0.752 + 2.02x + 0.37 (1 − sin θ)³)/cos θ, with x = a/width and θ = πx/2."""

    type: Literal["edge-crack"] = "edge-crack"

    source = "Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook"

    def bound(self) -> Bound:
        return Bound(edge_crack, {"per_width": 1 / self.full_width} | self._face_stresses() | self._limit_constants())

    def size_limit(self) -> Any:
        return np.minimum(LAST_SHARE * self.full_width, LARGEST_SIZE)
