"""Fits the correction of the corner crack at a hole: `python -m holes.corner_fit DATA_FOLDER`, in tests/."""

import math
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from cracklife import CornerCrack, SurfaceCrack
from cracklife.engine.evaluate import k_per_load
from cracklife.mechanics.geometries.hole_through_crack import bearing_beta, open_hole, width_factor
from cracklife.validation.hole_corners import LOADS, references


def equations(point):
    """The equations of the manual, as a function from the six constants to K per stress in √mm."""
    a, c, t, diameter = point.a, point.c, point.thickness, point.diameter
    v, h, felt = a / t, diameter / (point.width or math.inf), c / diameter * math.sqrt(a / t)
    plates = CornerCrack(thickness=f"{t} mm"), SurfaceCrack(thickness=f"{t} mm")
    plates += (SurfaceCrack(thickness=f"{t} mm", tension=0, bending=1),)
    corner, surface, bent = (k_per_load(plate, a, c)[point.tip].item() * math.sqrt(1000) for plate in plates)
    inside = min(t / diameter, 1) * v / (v + 0.01)

    def k(shallow_at_a, shallow_at_c, deep, face, bore, pin_face):
        reach = (
            math.cos(math.radians(8.5))
            if point.tip
            else math.cos(math.radians(68)) * a / math.hypot(a, shallow_at_a * c)
        )
        z = 1 / (1 + 2 * reach * c / diameter)
        near_face = z * inside * (1 - v) ** 4
        own = shallow_at_c * (1 - z) * max(1 - a / c, 0) if point.tip else bore * z * inside
        beta = {
            "tension": open_hole(z, 1),
            "bending": open_hole(z, 1) * bent / surface * (1 - 0.404 * z / (1 + 0.625 * t / diameter)),
            "bearing": bearing_beta(z, felt, 1, h, 0) * (1 - pin_face * near_face * point.tip),
        }[point.load] * width_factor(felt, 1, h, 0)
        return (z * corner / 1.1215 + (1 - z) * surface) * (1 - deep * v - face * near_face + own) * beta

    return k


def errors(points, constants):
    return np.array([point.error(k(*constants)) for point, k in points])


def fit(points):
    """A K that is too low counts double."""

    def weighted(constants):
        found = errors(points, constants)
        return found * np.where(found < 0, 2, 1)

    return least_squares(weighted, np.full(6, 0.1)).x


def left_out(points, group):
    """Each point's error under a fit that has not seen its group."""
    found, groups = np.empty(len(points)), [group(point) for point, _ in points]
    for name in set(groups):
        constants = fit([pair for pair, each in zip(points, groups, strict=True) if each != name])
        unseen = [each == name for each in groups]
        found[unseen] = errors(points, constants)[unseen]
    return found


def with_equations(folder):
    return [(point, equations(point)) for point in references(folder)]


if __name__ == "__main__":
    points = with_equations(Path(sys.argv[1]))
    print("constants", fit(points).round(3))
    for name, found in {
        "as built in": np.array([point.error(point.ours()) for point, _ in points]),
        "each crack left out": left_out(points, lambda point: (point.diameter, point.thickness, point.a, point.c)),
        "each source left out": left_out(points, lambda point: point.source),
    }.items():
        for load in LOADS:
            own = found[[point.load == load for point, _ in points]]
            print(f"{name}, {load}: {own.min():+.1%} to {own.max():+.1%}, rms {np.sqrt(np.mean(own**2)):.1%}")
