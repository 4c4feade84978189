import numpy as np
import pytest
from risk.panel import K_UNIT, POD, critical_size, grown, lognormal, pod, run
from scipy import stats

FIXED_TOUGHNESS = {"material.toughness": f"35 {K_UNIT}"}
LOGS = np.linspace(-6, 3, 9001)
METHOD = {"after_flights": [45], "pod": POD, "repair": lognormal(0.3, 0.5)}


def likelihood(flight, measured, rate=1.0):
    sizes = grown(np.exp(LOGS), 1000 * flight * rate)
    return pod(sizes) * stats.norm.pdf(np.log(measured / np.minimum(sizes, 1e9)) / 0.1) if measured else 1 - pod(sizes)


def share_failed(density, flight):
    above = np.cumsum(density[::-1])[::-1] - density / 2
    return np.interp(np.log(grown(critical_size(35), -1000 * flight)), LOGS, above) / density.sum()


@pytest.mark.parametrize("rate_sigma", [0, 0.2])
def test_findings_update_the_scale_of_the_flaws_by_bayes_rule(rate_sigma):
    rows = [(30, 0, 20), (30, 2.5, 1), (40, 6.0, 2)]
    log_scales = np.linspace(-2, 2, 401)
    densities = stats.norm.pdf(LOGS, np.log(0.4) + log_scales[:, None], 0.5)
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    posterior = stats.norm.pdf(log_scales / 0.4)
    for flight, size, count in rows:
        over_rates = weights @ [likelihood(flight, size, np.exp(rate_sigma * z)) for z in scores]
        posterior = posterior * (densities @ over_rates / 1000) ** count
    below = (np.cumsum(posterior) - posterior / 2) / posterior.sum()

    data = dict(zip(("flights", "a [mm]", "count"), map(list, zip(*rows, strict=True)), strict=True))
    scatter = {"material.rate_factor": lognormal(1, rate_sigma, "")} if rate_sigma else {}
    result = run(FIXED_TOUGHNESS | scatter, findings={"data": data, "scale_sigma": 0.4, "pod": POD})
    expected = np.exp(np.interp([0.5, 0.025, 0.975], below, log_scales))
    assert (result.update.scale, *result.update.scale_interval) == pytest.approx(expected, rel=0.005)
    if not rate_sigma:
        for flight in 20, 60:
            ours = result.every_flight.cumulative[flight - 1]
            assert ours == pytest.approx(share_failed(posterior @ densities, flight), rel=0.01)


def test_one_parts_own_findings_update_its_own_flaw():
    data = {"part": ["left", "left", "right"], "flights": [10, 30, 30], "a [mm]": [0, 3.0, 0]}
    result = run(
        FIXED_TOUGHNESS | {"ask.flights": [75]}, findings={"data": data, "scale_sigma": 0, "part": "left", "pod": POD}
    )
    density = stats.norm.pdf(LOGS, np.log(0.4), 0.5) * likelihood(10, 0) * likelihood(30, 3.0)
    assert result.rows[0].cumulative == pytest.approx(share_failed(density, 75), rel=0.01)


def test_finding_nothing_in_many_parts_puts_off_the_first_inspection():
    planned = {"inspection": {"pod": POD, "repair": "retire"}, "plan": {"service_flights": 60}}
    findings = {"data": {"flights": [40], "a [mm]": [0], "count": [500]}, "scale_sigma": 0.3}
    before, after = run(**planned), run(findings=findings, **planned)
    assert after.update.scale < 0.6
    assert (after.plan.after_flights or (60,))[0] > before.plan.after_flights[0] + 10


def test_a_fleet_is_its_aircraft_and_locations_taken_independently():
    aircraft = {"aircraft": ["old", "hard", "new"], "flights": [50, 40, 0], "severity": [1, 1.3, 1]}
    corner = {"name": "corner", "a": lognormal(0.2, 0.5), "stress_factor": 1.2, "severity": 1.1}
    locations = [{"name": "skin", "count": 3}, corner]
    fleet = run(inspection=METHOD, fleet={"data": aircraft, "horizon": 20, "locations": locations}).fleet

    expected = []
    for flown, severity, risk in zip(aircraft["flights"], aircraft["severity"], fleet.aircraft, strict=True):
        common = {"inspection": METHOD, "ask": {"flights": [70]}}
        skin = run({"material.rate_factor": severity}, **common)
        door = run({"material.rate_factor": 1.1 * severity, "crack.a": corner["a"], "loading.max": "120 MPa"}, **common)
        sfpof = (3 * np.array(skin.every_flight.sfpof) + door.every_flight.sfpof)[flown : flown + 20]
        expected.append(-np.expm1(-sfpof.sum()))
        findings = 3 * skin.inspections[0].detected + door.inspections[0].detected if flown == 40 else 0
        assert risk.sfpof == pytest.approx(sfpof[0], rel=0.01, abs=1e-16)
        assert risk.expected_findings == pytest.approx(findings * np.exp(-sfpof[:5].sum()), rel=0.01)
        assert risk.flights_to_limit == (int(np.argmax(sfpof > 1e-7)) if sfpof.max() > 1e-7 else None)
    assert [each.probability for each in fleet.aircraft] == pytest.approx(expected, rel=0.01)
    assert fleet.expected_failures == pytest.approx(sum(expected), rel=0.01)
    assert fleet.inspect_first == tuple(aircraft["aircraft"][row] for row in np.argsort(expected)[::-1])
