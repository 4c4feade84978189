"""The growth-law fit against a closed form, and against the lives of Virkler's panels."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from cracklife.api import run
from cracklife.validation.evidence import Evidence

CLOSED_FORM = "the Paris law in an infinite plate, in closed form"
VIRKLER = "Virkler, Hillberry and Goel, 68 panels of 2024-T3"


def evidence() -> Iterable[Evidence]:
    coefficient, exponent, stress, a = 1e-7, 3.2, 100.0, np.geomspace(1, 20, 30)
    power = 1 - exponent / 2
    cycles = (a**power - 1) / (power * coefficient * (stress * math.sqrt(math.pi / 1000)) ** exponent)
    found = run(
        {
            "analysis": "fit-rate",
            "curves": {"data": {"a [mm]": a, "cycles": cycles}},
            "geometry": {"type": "centre-crack"},
            "loading": {"max": f"{stress} MPa", "R": 0},
        }
    ).pooled
    yield Evidence("verification", "C from an exact curve", CLOSED_FORM, coefficient, found["C"], relative=1e-6)
    yield Evidence("verification", "n from an exact curve", CLOSED_FORM, exponent, found["n"], relative=1e-6)


def _virkler(folder: Path, **model: str) -> Any:
    columns = {"a": {"name": "a_mm", "unit": "mm"}}
    return run(
        {
            "analysis": "fit-rate",
            "curves": {"file": folder / "virkler" / "virkler.csv", "layout": "wide", "columns": columns},
            "geometry": {"type": "centre-crack", "width": "152.4 mm"},
            "loading": {"max": "60.35 MPa", "R": 0.2},
            "model": model,
        }
    )


def evidence_from(folder: Path) -> Iterable[Evidence]:
    curves = _virkler(folder)
    for lives, how in ((curves, "fitted to the curves (in sample)"), (curves.out_of_sample, "even panels from odd")):
        measured, predicted = lives.measured, lives.predicted
        yield Evidence("validation", f"Mean life, {how}", VIRKLER, measured.mean, predicted.mean, relative=0.02)
        yield Evidence("validation", f"SD of life, {how}", VIRKLER, measured.sd, predicted.sd, relative=0.15)
    rates = _virkler(folder, fit_to="rates", rate_method="secant")
    yield Evidence(
        "validation",
        "Mean life, fitted to secant rates (in sample)",
        VIRKLER,
        rates.measured.mean,
        rates.predicted.mean,
        relative=0.02,
        weakness="A regression of rates gives too little weight to the slow growth that makes the life. Fit to curves.",
    )
