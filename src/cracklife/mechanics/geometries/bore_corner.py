"""What a quarter-elliptical crack at the corner of a bore adds to the through crack's β, after Newman and Raju.

φ runs from 0 on the face to 90° in the bore. K is taken 10° inside each surface. v = a/t.
"""

import math
from collections.abc import Iterable
from typing import Any

from cracklife.mechanics.geometries import elliptical
from cracklife.mechanics.geometries.base import PI_PER_MM
from cracklife.mechanics.geometries.elliptical import shape_factor, slenderness
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.vector_math import cos, polynomial, power, sin
from cracklife.schema.kinds import Array

ANGLE_A = math.radians(80)
ANGLE_C = math.radians(10)
MU_TENSION = 0.85


@formula
def bore_distance(length: float, mu: float, angle: float) -> float:
    """z for the point of the front at this angle; `length` is c in hole diameters."""
    return 1 / (1 + 2 * length * cos(mu * angle))


@formula
def constraint(z: float) -> float:
    """Takes the free edge's 1.13 out of the through crack's β, since `corner_k` has its own."""
    return 1 / (1 + 0.13 * z * z)


@formula
def corner_k(a: float, c: float, v: float, angle: float) -> float:
    """K per stress, but for the factors of the hole and the width."""
    r, sine, cosine = slenderness(a, c), sin(angle), cos(angle)
    if a <= c:
        m1 = 1.13 - 0.09 * r
        m2 = -0.54 + 0.89 / (0.2 + r)
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        near_face = 0.1 + 0.35 * v * v
        g3_g4 = (1 + 0.04 * r) * (1 - 0.7 * (1 - v) * (r - 0.2) * (1 - r))
        along_front = (r * cosine) ** 2 + sine**2
    else:
        m1 = math.sqrt(r) * (1 + 0.04 * r)
        m2 = 0.2 * r**4
        m3 = -0.11 * r**4
        near_face = 0.1 + 0.35 * r * v * v
        g3_g4 = 1.13 - 0.09 * r
        along_front = cosine**2 + (r * sine) ** 2
    g1 = 1 + near_face * (1 - sine) ** 2
    g3_g4 *= (1 + 0.1 * (1 - cosine) ** 2) * (0.85 + 0.15 * math.sqrt(math.sqrt(v)))
    ellipse = math.sqrt(PI_PER_MM * a * math.sqrt(along_front) / shape_factor(r))
    return (m1 + m2 * v**2 + m3 * v**4) * g1 * g3_g4 * ellipse


@formula
def bending_mu(v: float) -> float:
    return MU_TENSION - 0.25 * math.sqrt(math.sqrt(v))


@formula
def bending_share(a: float, c: float, v: float, angle: float) -> float:
    """H: K under bending over K under a tension as high as the stress on the cracked face."""
    r = slenderness(a, c)
    if a <= c:
        exponent = 0.1 + 1.3 * v + 1.1 * r - 0.7 * r * v
        face = (-1.94 + 4.22 * r - 5.51 * r * r, 1.25 - 1.19 * r + 4.39 * r * r, -0.43 - 0.74 * r - 0.84 * r * r, 1.0)
        bore = (-1.28 + 2.71 * r - 5.22 * r * r, 1.71 - 3.17 * r + 6.84 * r * r, -1.5 - 0.04 * r - 1.73 * r * r, 1.0)
    else:
        exponent = 0.2 + r + 0.6 * v
        face = (-2.93 - 0.3 * r, 4.35 + 0.16 * r, -2.07 + 0.06 * r, 1.0)
        bore = (-4.32 + 0.53 * r, 5.87 - 0.49 * r, -3.64 + 0.37 * r, 1.0)
    at_face, in_bore = polynomial(v, face), polynomial(v, bore)
    return at_face + (in_bore - at_face) * power(sin(angle), exponent)


def corner_range(a: Array, c: Array, diameter: Any, thickness: Any, edge: Any) -> Iterable[tuple[Any, str]]:
    """`edge` is the distance from the hole's centre to the cracked edge."""
    yield from elliptical.shape_range(a, c, least=0.2)
    yield (
        ((diameter < 0.999999 * thickness) | (diameter > 4.000001 * thickness)) & (a > 0),
        "The solution for a corner crack at a hole was fitted for diameters of 1 to 4 thicknesses; this is outside.",
    )
    yield (
        a < 0.02 * thickness,
        "Below a/t = 0.02 the solution for a corner crack at a hole is about 10% under Kt times a plate's corner "
        "crack, so such a crack grows too slowly. A flaw from `eifs` with this same geometry allows for that.",
    )
    yield (
        diameter / 2 + c > 0.500001 * edge,
        "The solution for a corner crack at a hole was fitted up to half the way from the hole's centre to the edge; "
        "the crack passes that.",
    )
