"""The closed forms for total life and detectable window against sampled parts."""

from collections.abc import Iterable

from cracklife.api import run
from cracklife.validation.evidence import Evidence

CASE = {
    "analysis": "growth-scatter",
    "fan": {"neck_stress": "200 MPa", "log_life": 4.5, "slope": {"dist": "normal", "mean": 4, "sd": 0.4}},
    "crack": {"a": {"dist": "lognormal", "median": "0.02 mm", "sigma": 0.25}, "detectable": "20 mm"},
    "ask": {"loads": [{"max": "80 MPa"}, {"max": "300 MPa"}]},
    "simulation": {"samples": 400_000},
}
CLAIMS = {
    "sd_log_life": "Scatter of log life",
    "sd_log_window": "Scatter of log window",
    "correlation": "Correlation of log life and log window",
}


def evidence() -> Iterable[Evidence]:
    for row in run(CASE).rows:
        for name, claim in CLAIMS.items():
            yield Evidence(
                "verification",
                f"{claim} at {row.max / 200:g} times the neck stress",
                "400,000 sampled parts",
                getattr(row.simulated, name),
                getattr(row, name),
                relative=0.007,
            )
