"""Curves of risk over 10,000 flights, plans, and a fleet; and the wing's plan through the command."""

import shutil
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from cycles import plain_cycles_per_second
from harness import Row, timed
from wing import EXAMPLE, OTHER_GOAL, run_command

import cracklife
from cracklife.examples import example_cases

AIRCRAFT, LOCATIONS = 500, 20
METHOD = {"pod": {"a50": "2 mm", "a90": "4 mm"}, "repair": {"dist": "lognormal", "median": "0.3 mm", "sigma": 0.5}}
LAW = {"type": "paris", "C": 1e-10, "n": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
PANEL: dict[str, Any] = {
    "analysis": "risk",
    "material": {"law": LAW, "toughness": {"dist": "normal", "mean": "35 MPa*m^0.5", "sd": "3 MPa*m^0.5"}},
    "geometry": {"type": "centre-crack", "width": "200 mm"},
    "crack": {"a": {"dist": "lognormal", "median": "0.4 mm", "sigma": 0.5}},
    "loading": {"max": "100 MPa", "R": 0},
    "flight": {"cycles": 10, "peak_stress": {"dist": "gumbel", "location": "120 MPa", "scale": "5 MPa"}},
    "inspection": METHOD | {"after_flights": [4000, 6000, 8000]},
    "ask": {"flights": [10_000]},
}
WING_PLAN = """
[flight]
peak_stress = { dist = "gumbel", location = "16 ksi", scale = "1.2 ksi" }

[inspection]
pod = { a50 = "0.04 in", a90 = "0.08 in" }
repair = "0.005 in"

[plan]
service_flights = 30000
visit_every = 500
"""


def _fleet(*, has_records: bool) -> dict[str, Any]:
    """Each aircraft has its own flights and severity; one inspection on record in ten has repaired a crack."""
    rng = np.random.default_rng(1)
    names, flown = [f"A{number}" for number in range(AIRCRAFT)], rng.integers(500, 9000, AIRCRAFT).tolist()
    fleet: dict[str, Any] = {
        "data": {"aircraft": names, "flights": flown, "severity": rng.uniform(0.7, 1.3, AIRCRAFT).tolist()},
        "horizon": 1000,
        "locations": [{"name": f"L{number}", "stress_factor": 0.8 + 0.015 * number} for number in range(LOCATIONS)],
    }
    if has_records:
        due = [(name, at) for name, flights in zip(names, flown, strict=True) for at in range(2000, flights, 2000)]
        rows = [(name, at - int(rng.integers(100)), "all", "clear", 0) for name, at in due]
        rows += [(*row[:2], f"L{rng.integers(LOCATIONS)}", "repaired", 2.5) for row in rows[::10]]
        headers, columns = ("aircraft", "flights", "location", "outcome", "a [mm]"), map(list, zip(*rows, strict=True))
        fleet["records"] = {"data": dict(zip(headers, columns, strict=True))}
    return PANEL | {"fleet": fleet}


def _wing_plan() -> Row:
    text = EXAMPLE.read_text("utf-8").replace('analysis = "life"', 'analysis = "risk"').split("[ask]")[0] + WING_PLAN
    text = text.replace("30 ksi", "22.5 ksi")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(EXAMPLE.with_name("history.csv"), folder)
        Path(folder, "case.toml").write_text(text, "utf-8")
        seconds, results = timed(partial(run_command, Path(folder, "case.toml")), repeats=1)
    detail = f"{seconds:.2g} s; estimated error {results['relative_error']:.1%}"
    cycles = seconds * plain_cycles_per_second() / 1e6
    return Row("Wing job: an inspection plan", cycles, "million plain cycles", at_most=OTHER_GOAL / 1e6, detail=detail)


def rows() -> Iterable[Row]:
    scatter = PANEL["material"] | {"rate_factor": {"dist": "lognormal", "median": 1, "sigma": 0.2}}
    surface = {"type": "surface-crack", "width": "200 mm", "thickness": "5 mm"}
    cases = [
        ("12,000 flights from tables, three inspections", example_cases()["risk-curve"], 1.0),
        ("10,000 flights from the engine, three inspections", PANEL, 1.0),
        ("The same with a random rate factor", PANEL | {"material": scatter}, 1.0),
        ("The same for a part-through crack", PANEL | {"geometry": surface}, 1.0),
        ("A plan for 10,000 flights", PANEL | {"inspection": METHOD, "plan": {"service_flights": 10_000}}, 1.0),
        (f"{AIRCRAFT} aircraft with {LOCATIONS} locations, inspected as scheduled", _fleet(has_records=False), 60.0),
        ("The same, each with its own record", _fleet(has_records=True), 60.0),
    ]
    for work, case, goal in cases:
        seconds, result = timed(partial(cracklife.run, case), repeats=3 if goal == 1 else 1, warm_up=goal == 1)
        yield Row(f"Risk: {work}", seconds, "s", at_most=goal, detail=f"estimated error {result.relative_error:.1%}")
    yield _wing_plan()
