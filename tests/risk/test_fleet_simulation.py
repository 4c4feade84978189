"""The whole of it against one plain simulation: random fleets at high risk, with records, findings, repairs and plans.

Parts are flown flight by flight with growth in closed form. An outcome on record multiplies a part's weight by its
chance. The factors that a fleet shares take the values of a Gauss-Hermite rule, each with parts of its own.
"""

from copy import copy
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from risk.panel import K_UNIT, grown, gumbel, k_per_stress, lognormal, normal, run
from scipy.special import ndtr

PARTS, CYCLES, HORIZON, SIZING = 100_000, 2500, 8, 0.25


@dataclass
class Parts:
    """Many copies of one part, each with a weight that is 0 once it has failed."""

    setup: SimpleNamespace
    site: dict
    severity: float
    rng: np.random.Generator

    def __post_init__(self):
        self.weight, self.flight = np.ones(PARTS), 0
        self.renew()

    def lognormal(self, median, sigma):
        return median * np.exp(sigma * self.rng.standard_normal(PARTS))

    def renew(self):
        setup, node = self.setup, np.arange(PARTS) % len(self.setup.prior)
        scale, rate = (setup.scales[node], setup.rates[node]) if self.site["shares_findings"] else (1, 1)
        self.size = self.lognormal(self.site["median"], setup.flaw_sigma) * scale
        self.rate = self.lognormal(self.severity * self.site["severity"], setup.rate_sigma) * rate
        self.toughness = 35 + setup.toughness_sd * self.rng.standard_normal(PARTS)

    def fly(self, until):
        stress = self.site["stress_factor"]
        while self.flight < until:
            self.size, self.flight = grown(self.size, CYCLES * self.rate * stress**3), self.flight + 1
            peak = np.maximum(self.rng.gumbel(115, 12, PARTS), 100) if self.setup.has_peaks else 100
            self.weight = self.weight * (stress * peak * k_per_stress(self.size) < self.toughness)
            self.size = np.where(self.weight > 0, self.size, 1.0)

    def pod(self):
        return ndtr(np.log(self.size / self.setup.pod) / 0.6)

    def repair(self, chosen):
        self.size = np.where(chosen, self.lognormal(1.5, self.setup.repair_sigma), self.size)

    def inspect(self):
        """With an outcome that is not known. Gives the weight that it finds."""
        found = self.rng.random(PARTS) < 0.8 * self.pod()
        weight = self.weight @ found
        if self.setup.retires:
            self.weight = self.weight * ~found
        self.repair(found)
        return weight

    def follow(self, record):
        for flight, outcome, size in record:
            self.fly(flight)
            if outcome == "replaced":
                self.weight = np.ones(PARTS)
                self.renew()
                continue
            self.weight = self.weight * (1 - self.pod() if outcome == "clear" else self.pod())
            if size:
                self.weight = self.weight * np.exp(-0.5 * (np.log(size / self.size) / SIZING) ** 2)
            self.repair(outcome == "repaired")
        return self

    def by_node(self):
        return self.weight.reshape(-1, len(self.setup.prior)).mean(axis=0)


def random_setup(rng, retires):
    scores, weights = np.polynomial.hermite_e.hermegauss(5)
    scale_sigma, shared_rate_sigma = rng.choice([(0, 0), (0.25, 0), (0.2, 0.15), (0, 0.15)])
    return SimpleNamespace(
        flaw_sigma=rng.uniform(0.35, 0.7),
        rate_sigma=rng.choice([0, 0.25]),
        toughness_sd=rng.choice([0, 3]),
        has_peaks=rng.random() < 0.6,
        repair_sigma=rng.choice([0, 0.4]),
        retires=retires,
        pod=rng.uniform(4, 7),
        scale_sigma=scale_sigma,
        shared_rate_sigma=shared_rate_sigma,
        prior=np.outer(weights, weights).ravel(),
        scales=np.exp(scale_sigma * np.tile(scores, 5)),
        rates=np.exp(shared_rate_sigma * np.repeat(scores, 5)),
    )


def random_record(rng, setup, flown):
    """Of the first part of the first location; the other parts were clear at each of its inspections."""
    first, second = sorted(rng.choice(np.arange(2, flown + 1), 2, replace=False).tolist())
    last = rng.choice(["clear", "cracked", "replaced", *["repaired"] * 2 * (not setup.retires)])
    size = rng.choice([0, 5.0]) if last in ("cracked", "repaired") else 0
    if last in ("repaired", "replaced") and rng.random() < 0.5:
        return [(first, last, size), (second, "clear", 0)]
    return [(first, "clear", 0), (second, last, size)]


def first_life(record):
    ends = [index + (event[1] == "repaired") for index, event in enumerate(record) if event[1].startswith("re")]
    return record[: min(ends, default=len(record))]


def case_of(setup, sites, aircraft, findings, given, has_plan):
    method = {"pod": {"median": f"{setup.pod} mm", "sigma": 0.6}, "probability": 0.8}
    method["repair"] = "retire" if setup.retires else lognormal(1.5, 0.4) if setup.repair_sigma else "1.5 mm"
    rows = [
        (
            name,
            flight,
            "skin" if outcome != "clear" else "all",
            "given",
            outcome,
            size,
            1 if outcome == "replaced" else None,
        )
        for name, (_, _, record) in aircraft.items()
        for flight, outcome, size in record or ()
    ]
    headers = "aircraft", "flights", "location", "method", "outcome", "a [mm]", "item"
    locations = [{key: site[key] for key in site.keys() - {"median"}} for site in sites]
    locations[1]["a"] = lognormal(sites[1]["median"], setup.flaw_sigma)
    flown, severities, _ = zip(*aircraft.values(), strict=True)
    changes = {
        "crack.a": lognormal(sites[0]["median"], setup.flaw_sigma),
        "material.toughness": normal(35, 3) if setup.toughness_sd else f"35 {K_UNIT}",
        "material.rate_factor": lognormal(1, 0.25, "") if setup.rate_sigma else 1,
        "flight": {"cycles": CYCLES} | ({"peak_stress": gumbel(115, 12)} if setup.has_peaks else {}),
        "inspection": [method | {"name": "given", "after_flights": given}, *[method] * has_plan],
        "ask": {"limit": 0.05, "flights": [5]},
        "fleet": {
            "data": {"aircraft": list(aircraft), "flights": list(flown), "severity": list(severities)},
            "horizon": HORIZON,
            "locations": locations,
            "records": {
                "data": dict(zip(headers, map(list, zip(*rows, strict=True)), strict=True)),
                "sizing_sigma": SIZING,
            },
        },
    }
    if has_plan:
        changes["plan"] = {"service_flights": 16}
    if findings:
        data = dict(zip(("flights", "a [mm]", "count"), map(list, zip(*findings, strict=True)), strict=True))
        sigmas = {"scale_sigma": setup.scale_sigma, "rate_sigma": setup.shared_rate_sigma, "sizing_sigma": SIZING}
        changes["findings"] = {"data": data, "pod": method["pod"], **sigmas}
    return changes


def parts_of(sites, record):
    """Each kind of part of an aircraft: its location, its record, and how many there are."""
    others = record and [(flight, "clear", 0) for flight, outcome, _ in record if outcome != "replaced"]
    at_door = record and [event for event in record if event[1] == "clear"]
    return [(sites[0], record, 1), (sites[0], others, sites[0]["count"] - 1), (sites[1], at_door, 1)]


def outlook(parts, flown, schedule):
    """The shares that fail in each flight of the horizon and are found after it; and the share found today."""
    rows, whole = [], parts.weight.sum()
    found_today = parts.inspect() if flown in schedule else 0.0
    for flight in range(flown + 1, flown + HORIZON + 1):
        entering = parts.weight.sum()
        parts.fly(flight)
        rows.append((entering - parts.weight.sum(), parts.inspect() if flight in schedule else 0.0))
    return np.transpose(rows) / whole, found_today / whole


@pytest.mark.parametrize("seed", range(6))
def test_a_random_fleet_agrees_with_flying_it(seed):
    rng = np.random.default_rng(seed)
    setup, given, has_plan = random_setup(rng, seed % 3 == 2), [6, 14], bool(seed % 2)
    sites = [
        {"name": "skin", "count": 2, "median": rng.uniform(1.5, 2.5), "stress_factor": 1.0, "severity": 1.0},
        {"name": "door", "median": rng.uniform(1, 2), "stress_factor": rng.uniform(1, 1.1), "severity": 1.1},
    ]
    sites[0]["shares_findings"], sites[1]["shares_findings"] = True, bool(rng.random() < 0.7)
    flown = rng.integers(7, 13, 2).tolist()
    aircraft = {
        "recorded": (flown[0], rng.uniform(0.8, 1.2), random_record(rng, setup, flown[0])),
        "as scheduled": (flown[1], rng.uniform(0.8, 1.2), None),
    }
    findings = [(5, 0, 3), (8, 6.0, 1)] if setup.scale_sigma or setup.shared_rate_sigma else []
    fleet = run(case_of(setup, sites, aircraft, findings, given, has_plan)).fleet

    def likelihood(site, severity, record):
        is_used = findings and record and site["shares_findings"]
        return Parts(setup, site, severity, rng).follow(first_life(record)).by_node() if is_used else 1.0

    posterior = setup.prior
    for flight, size, count in findings:
        posterior = posterior * likelihood(sites[0], 1.0, [(flight, "cracked" if size else "clear", size)]) ** count
    own = [
        likelihood(site, aircraft["recorded"][1], record)
        for site, record, _ in parts_of(sites, aircraft["recorded"][2])
    ]
    posterior = posterior * own[0] * own[1] * own[2]

    for (today, severity, record), risk in zip(aircraft.values(), fleet.aircraft, strict=True):
        schedule = [flight for flight in given if flight > today] + list(risk.plan.after_flights if has_plan else ())
        next_safe, survival, found, samples = 1.0, np.ones(HORIZON), np.zeros(HORIZON + 1), PARTS
        for index, (site, events, count) in enumerate(parts_of(sites, record)):
            parts = Parts(setup, site, severity, rng).follow(events or ())
            for flight in [flight for flight in given if flight <= today and record is None]:
                parts.fly(flight)
                parts.inspect()
            parts.fly(today)
            counts_twice = record and not any(outcome == "replaced" for _, outcome, _ in events)
            parts.weight *= np.resize(posterior / (own[index] if counts_twice else 1), PARTS)
            samples = min(samples, parts.weight.sum() ** 2 / (parts.weight**2).sum())

            standing = copy(parts)
            standing.fly(today + 1)
            next_safe *= (standing.weight.sum() / parts.weight.sum()) ** count
            (fails, finds), found_today = outlook(parts, today, schedule)
            survival *= (1 - np.cumsum(fails)) ** count
            found += count * np.append(found_today, finds / (1 - np.cumsum(fails)))

        def near(value, samples=samples):
            return pytest.approx(value, abs=4 * np.sqrt((value + 1e-4) / samples) + 0.01 * value)

        assert samples > 2000
        assert risk.sfpof == near(1 - next_safe)
        assert risk.probability == near(1 - survival[-1])
        assert risk.expected_findings == near(found @ np.append(1, survival))
        if has_plan and risk.plan.holds:
            assert np.max(1 - survival / np.append(1, survival[:-1])) < 0.05 + 4 * np.sqrt(0.05 / samples)
    assert fleet.expected_failures > 0.01
