"""The S-N fit against least squares where the two must agree, and against two public sets of lives."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import nctdtrit, ndtri, stdtrit

from cracklife.api import run
from cracklife.validation.evidence import Evidence

LEAST_SQUARES = "least squares with Student's and the noncentral t"
BIRNBAUM = "Birnbaum and Saunders, 304 lives of 6061-T6"
SHIMOKAWA = "Shimokawa and Hamaguchi, 125 lives of a carbon laminate"


def evidence() -> Iterable[Evidence]:
    peaks = np.repeat([150.0, 200.0, 250.0, 300.0], 3)
    x = np.log10(peaks)
    y = 15 - 4 * x + 0.2 * np.random.default_rng(0).normal(size=len(x))
    tests = {"data": {"max [MPa]": peaks, "life": 10**y}}
    ours = run({"analysis": "fit-sn", "tests": tests, "ask": {"loads": [{"max": "150 MPa"}], "probabilities": [0.01]}})

    line, freedom, spread = np.polyfit(x, y, 1), len(x) - 2, len(x) * x.var()
    sd = np.sqrt(((y - np.polyval(line, x)) ** 2).sum() / freedom)
    slope_end = -line[0] + stdtrit(freedom, 0.975) * sd / np.sqrt(spread)
    error = np.sqrt(1 / len(x) + (x[0] - x.mean()) ** 2 / spread)
    bound = 10 ** (np.polyval(line, x[0]) - sd * error * nctdtrit(freedom, ndtri(0.99) / error, 0.95))
    for claim, expected, found in (
        ("Slope from 12 synthetic lives", -line[0], ours.slope),
        ("Upper end of its 95% interval", slope_end, ours.slope_interval[1]),
        ("Life that 99% exceed with 95% confidence", bound, ours.rows[0].quantiles[0].lower_bound),
    ):
        yield Evidence("verification", claim, LEAST_SQUARES, float(expected), found, relative=1e-4)


def _fitted(file: Path, stress: tuple[str, str], model: dict[str, str], **columns: Any) -> Any:
    columns |= {"max": {"name": stress[0], "unit": stress[1]}, "life": {"name": "kilocycles", "unit": "kilocycle"}}
    return run({"analysis": "fit-sn", "tests": {"file": file, "columns": columns}, "model": model})


def evidence_from(folder: Path) -> Iterable[Evidence]:
    fan = _fitted(folder / "sn" / "birnbaum_saunders.csv", ("max_stress_ksi", "ksi"), {"scatter": "fan"})
    for row in fan.rows:
        measured = float(np.std([np.log10(test.life) for test in fan.tests if test.max == row.max]))
        claim = f"SD of log life by the fitted fan at {row.max:.0f} MPa (in sample)"
        yield Evidence("validation", claim, BIRNBAUM, measured, row.sd_log_life, relative=0.03)

    runout = {"name": "event", "when": "Censored"}
    model = {"curve": "equivalent-stress", "scatter": "fan"}
    laminate = _fitted(folder / "sn" / "laminate_panel.csv", ("mpa", "MPa"), model, runout=runout)
    for row in laminate.rows:
        measured = float(np.median([test.life for test in laminate.tests if test.max == row.max]))
        claim = f"Median life by the curve with a fatigue limit at {row.max:.0f} MPa (in sample)"
        # The median of 25 lives is itself uncertain by about this much.
        yield Evidence("validation", claim, SHIMOKAWA, measured, row.quantiles[-1].life, relative=0.25)
