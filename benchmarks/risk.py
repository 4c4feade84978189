"""A whole curve of risk over 10,000 flights, and a plan."""

import tomllib
from collections.abc import Iterable
from functools import partial
from typing import Any

from harness import Row, timed

import cracklife
from cracklife.examples import example_cases

METHOD = {"pod": {"a50": "2 mm", "a90": "4 mm"}, "repair": {"dist": "lognormal", "median": "0.3 mm", "sigma": 0.5}}
INSPECTED = {"inspection": METHOD | {"after_flights": [4000, 6000, 8000]}, "ask": {"flights": [10_000]}}


def _panel(**sections: Any) -> dict[str, Any]:
    example = tomllib.loads(example_cases()["risk-fleet"].read_text("utf-8"))
    peak = {"dist": "gumbel", "location": "120 MPa", "scale": "5 MPa"}
    kept = {key: example[key] for key in ("analysis", "material", "geometry", "crack", "loading")}
    return kept | {"flight": {"cycles": 10, "peak_stress": peak}} | sections


def rows() -> Iterable[Row]:
    scatter = {"rate_factor": {"dist": "lognormal", "median": 1, "sigma": 0.2}}
    surface = {"type": "surface-crack", "width": "200 mm", "thickness": "5 mm"}
    cases = [
        ("12,000 flights from tables, three inspections", example_cases()["risk-curve"], 1.0),
        ("10,000 flights from the engine, three inspections", _panel(**INSPECTED), 1.0),
        ("The same with a random rate factor", _panel(material=_panel()["material"] | scatter, **INSPECTED), None),
        ("The same for a part-through crack", _panel(geometry=surface, **INSPECTED), None),
        ("A plan for 10,000 flights", _panel(inspection=METHOD, plan={"service_flights": 10_000}), None),
    ]
    for work, case, goal in cases:
        seconds, result = timed(partial(cracklife.run, case), repeats=3 if goal else 1)
        yield Row(f"Risk: {work}", seconds, "s", at_most=goal, detail=f"estimated error {result.relative_error:.1%}")
