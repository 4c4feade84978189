"""Cases for `life`, and the closed form that they are checked against."""

import copy

import numpy as np

UNITS = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
PLATE = {
    "analysis": "life",
    "material": {"toughness": "35 MPa*m^0.5", "law": {"type": "paris", "C": 1e-10, "n": 3, **UNITS}},
    "geometry": {"type": "centre-crack"},
    "crack": {"a": {"dist": "lognormal", "median": "0.4 mm", "sigma": 0.5}},
    "loading": {"max": "100 MPa", "R": 0},
}


def lognormal(median, sigma):
    return {"dist": "lognormal", "median": median, "sigma": sigma}


def case(changes=None, **sections):
    """The infinite plate, with these dotted paths and sections replaced."""
    built = copy.deepcopy(PLATE | sections)
    for path, value in (changes or {}).items():
        *parents, key = path.split(".")
        section = built
        for parent in parents:
            section = section.setdefault(parent, {})
        section[key] = copy.deepcopy(value)
    return built


def plate_life(a=0.4, toughness=35, stress=100, coefficient=1e-10, final=np.inf):
    """The Paris law with n = 3 in an infinite plate; sizes in mm."""
    last = np.minimum((toughness / stress) ** 2 / np.pi, final / 1000)
    return np.maximum(2 * ((a / 1000) ** -0.5 - last**-0.5) / (coefficient * (stress * np.sqrt(np.pi)) ** 3), 0)


def flaw_for(life, toughness=35, stress=100, coefficient=1e-10):
    return 1000 * (life * coefficient * (stress * np.sqrt(np.pi)) ** 3 / 2 + stress * np.sqrt(np.pi) / toughness) ** -2


# With these three random, life is lognormal, since the crack stops at a fixed size.
LOGNORMAL_LIFE = {
    "crack": {"a": "1 mm", "final": "3 mm"},
    "material.toughness": "500 MPa*m^0.5",
    "material.law.C": lognormal(1e-10, 0.3),
    "material.rate_factor": lognormal(1, 0.2),
    "loading.max": lognormal("100 MPa", 0.05),
}
MEDIAN, SIGMA = plate_life(1, 500, final=3), np.sqrt(0.3**2 + 0.2**2 + 0.15**2)


def holds(interval, value):
    return interval[0] <= value <= interval[1]
