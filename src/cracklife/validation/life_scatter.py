"""The fan of individual S-N curves against the closed forms and parameters of its source."""

import math
from collections.abc import Iterable
from typing import Any

from cracklife.api import run
from cracklife.validation.evidence import Evidence

SOURCE = "TsAGI's fan model"


def _result(name: str, stress: float, ratio: float, **sections: Any) -> Any:
    fan, load = {"name": name, "neck_stress": "200 MPa"}, {"max": f"{stress} MPa", "R": ratio}
    return run({"analysis": "life-scatter", "fan": fan, "ask": {"loads": [load]}, **sections})


def evidence() -> Iterable[Evidence]:
    d16 = _result("D16", 150, 0.5)
    row = d16.rows[0]
    law = math.hypot(0.1, 0.2 * (row.mean_log_life - 4.5))
    claim = "D16 with a fixed δ: scatter at R = 0.5 follows a = 0.2, b = 4.5, d = 0.1"
    yield Evidence("verification", claim, f"{SOURCE}, equations 3, 6 and 7", law, row.sd_log_life, relative=1e-9)
    yield Evidence("reproduction", "D16: the mean of β", SOURCE, 2.68, d16.fan.ratio_exponent.mean, absolute=0.005)

    exact, y = _result("2024", 150, 0.5).rows[0], math.log10(0.5)
    for name, value, equation in (("b", 4.5 - 2 * y, "6a"), ("d", 0.046 - 0.07 * y, "7a")):
        claim, source = f"2024 with a free β: {name} at R = 0.5", f"{SOURCE}, equation {equation}"
        yield Evidence("verification", claim, source, value, getattr(exact.scatter, name), relative=1e-9)
    sampled = _result("2024", 150, 0.5, simulation={"samples": 400_000}).rows[0]
    yield Evidence(
        "verification",
        "2024: the scatter factor at 0.001",
        "400,000 sampled curves",
        sampled.quantiles[0].scatter_factor,
        exact.quantiles[0].scatter_factor,
        relative=0.01,
    )
