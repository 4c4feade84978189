"""Table 1 of Siqueira, Baptista and Molent."""

import math
from collections.abc import Iterable

from cracklife.api import run
from cracklife.validation.evidence import Evidence

SOURCE = "Siqueira, Baptista and Molent, table 1"
# Cracks: critical flaw in mm, safe life in hours, scatter factor. The last flaw is misprinted, so it is left out.
TABLE = {
    1: (0.2297, 9433.79, 1.782),
    3: (0.3099, 8685.38, 1.936),
    5: (0.3534, 8357.19, 2.012),
    6: (0.3699, 8242.74, 2.040),
    10: (0.4194, 7929.05, 2.121),
    100: (0.7071, 6622.98, 2.539),
    1000: (1.1285, 5454.14, 3.083),
    10000: (None, 4387.27, 3.832),
}


def evidence() -> Iterable[Evidence]:
    flaws = {"dist": "lognormal", "median": f"{math.exp(-4.428)} mm", "sigma": 0.957}
    crack = {"a": flaws, "typical": "0.012 mm", "final": "10 mm", "exponential_rate": "0.0004 / hour"}
    rows = run({"analysis": "lead-crack", "crack": crack, "ask": {"cracks": list(TABLE), "survival": 0.999}}).rows
    for row, (flaw, life, factor) in zip(rows, TABLE.values(), strict=True):
        at = f"μ = {row.cracks:,.0f}"
        if flaw:
            yield Evidence(
                "reproduction", f"Critical flaw at {at} [mm]", SOURCE, flaw, row.critical_flaw, absolute=1e-4
            )
        yield Evidence("reproduction", f"Safe life at {at} [hours]", SOURCE, life, row.safe_life, relative=1e-4)
        yield Evidence("reproduction", f"Scatter factor at {at}", SOURCE, factor, row.scatter_factor, absolute=6e-4)
    yield Evidence(
        "verification",
        "Share of 100,000 sampled parts with no flaw above the critical one, at μ = 100",
        "the survival asked for, to three standard errors",
        0.999,
        rows[5].simulated.survival,
        absolute=3e-4,
    )
