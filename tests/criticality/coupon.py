"""The coupon of DSTO-RR-0390 as plain mappings, and a plate whose lives have a closed form."""

import math

import numpy as np

import cracklife

POLYNOMIAL = [1, 9.13784e-4, -2.68246e-4, 2.96371e-6, -9.58524e-9]
C, N = 9.4189e-11, 2.9051
PARIS = {"type": "paris", "C": C, "n": N, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
STRIP = {
    "span": ["-98 mm", "98 mm"],
    "width": "25 mm",
    "stress": {"polynomial": POLYNOMIAL, "unit": "mm", "symmetric": True},
}
INCLUSIONS = {
    "name": "inclusion",
    "metric": "radius",
    "size": {"dist": "gumbel", "location": "16.3336 um", "scale": "5.20075 um"},
    "base_area": "0.185986 mm^2",
}
PITS = {
    "name": "pit",
    "metric": "sqrt-area",
    "size": {"dist": "weibull", "shape": 3.631, "scale": "255.5 um"},
    "base_area": "154 mm^2",
}
COUPON = {
    "analysis": "criticality",
    "material": {"toughness": "40.2 MPa*m^0.5", "yield_strength": "490 MPa", "law": PARIS},
    "geometry": {"type": "surface-crack", "width": "25 mm", "thickness": "8 mm"},
    "loading": {"max": "380 MPa", "R": 0.1},
    "surface": STRIP,
    "defects": [INCLUSIONS],
}
FINAL = 10.0
WIDE_PLATE = {
    "material": {"law": PARIS},
    "geometry": {"type": "centre-crack"},
    "crack": {"final": f"{FINAL} mm"},
}
SAMPLED = {"method": "monte-carlo", "samples": 20_000, "seed": 1}


def strike(centre, length=12.5, width=12.5, **more):
    centre = centre if centre == "random" else f"{centre} mm"
    return {"centre": centre, "length": f"{length} mm", "width": f"{width} mm", **more}


def pitted(*strikes, **more):
    return [INCLUSIONS, PITS | {"strikes": list(strikes), **more}]


def run(**sections):
    return cracklife.run(COUPON | sections)


def stress_at(positions):
    return 380 * np.polyval(POLYNOMIAL[::-1], np.abs(positions))


def _per_cycle(stress):
    return (N / 2 - 1) * 1000 * C * (0.9 * stress * math.sqrt(math.pi / 1000)) ** N


def plate_life(size, stress):
    """The life in WIDE_PLATE."""
    return (size ** (1 - N / 2) - FINAL ** (1 - N / 2)) / _per_cycle(stress)


def plate_size(life, stress):
    return (life * _per_cycle(stress) + FINAL ** (1 - N / 2)) ** (1 / (1 - N / 2))


def lives(result):
    return [row.life for row in result.quantiles]


def warns(result, words):
    return any(words in warning for warning in result.warnings)
