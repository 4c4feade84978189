import math

import pytest
from building import growth_case
from mechanics.limit_analysis import PARTS, PLATE, error, geometries

import cracklife
from cracklife.engine.evaluate import net_stress_per_load


@pytest.mark.parametrize("kind", PARTS)
def test_the_limit_force_is_that_of_the_fibres(kind):
    for geometry in geometries(kind, is_bent=False):
        for depth, length in ((0.3, 0.2), (0.9, 0.6)):
            assert error(geometry, depth, length) == pytest.approx(0, abs=0.02 if geometry.part_through else 0.002)


@pytest.mark.parametrize("kind", [kind for kind in PARTS if geometries(kind, is_bent=True)])
def test_under_bending_the_limit_load_is_a_lower_bound(kind):
    errors = [error(geometry, 0.6, 0.3) for geometry in geometries(kind, is_bent=True)]
    assert max(errors) < 0.01 and min(errors) > -0.2


def test_an_edge_crack_and_a_compact_specimen_have_their_closed_forms():
    x = 0.6
    edge = math.sqrt(x**2 + (1 - x) ** 2) - x
    assert 1 / net_stress_per_load(cracklife.EdgeCrack(**PLATE), 40 * x) == pytest.approx(edge)
    # Merkle and Corten: P = η b t σy, with the ligament b.
    ratio = 2 * x / (1 - x)
    eta = math.sqrt(ratio**2 + 2 * ratio + 2) - (ratio + 1)
    assert 1 / net_stress_per_load(cracklife.CompactTension(**PLATE), 40 * x) == pytest.approx(eta * 40 * (1 - x) * 8)


@pytest.mark.parametrize(
    ("keys", "load", "size"),
    [
        ({"type": "edge-crack"}, "100 MPa", 40 * (1.25 - math.sqrt(0.625))),
        ({"type": "centre-crack", "tension": 0, "bending": -1}, "300 MPa", 10),
    ],
)
def test_growth_ends_at_the_limit_load(keys, load, size):
    strengths = {"toughness": "900 MPa*m^0.5", "yield_strength": "400 MPa"}
    end = cracklife.run(growth_case(geometry=keys | PLATE, loading={"max": load, "R": 0}, **strengths)).end
    assert (end.reason, end.a) == ("net-section-yield", pytest.approx(size, rel=1e-4))


@pytest.mark.parametrize(
    ("tension", "bending", "forward", "reverse"),
    [(2, 0, 2, 0), (-2, 0, 0, 2), (0, 3, 2, 2), (4, 9, 8, 8), (-4, 9, 8, 8), (12, -10.5, 16, 0)],
)
def test_a_load_counts_unless_it_only_presses_the_crack_shut(tension, bending, forward, reverse):
    plate = cracklife.CentreCrack(tension=tension, bending=bending)
    assert (plate.section_stress(), plate.reversed_section_stress()) == pytest.approx((forward, reverse))


def test_a_pin_in_an_infinite_plate_never_yields_it():
    assert net_stress_per_load(cracklife.HoleThroughCrack(diameter="5 mm", tension=0, bearing=1), 3.0) == 0


@pytest.mark.parametrize(
    ("keys", "load", "stress"),
    [
        ({"type": "centre-crack", "tension": 4.5}, "100 MPa", 450),
        ({"type": "centre-crack", "tension": 0.5}, "700 MPa", None),
        ({"type": "surface-crack", "bending": -3.2}, "100 MPa", 420),
        ({"type": "hole-through-crack", "diameter": "4 mm", "bearing": 5}, "100 MPa", 500),
        ({"type": "hole-through-crack", "diameter": "10 mm", "tension": 3.5, "bearing": 3}, "100 MPa", 425),
        ({"type": "lug-through-crack", "diameter": "10 mm"}, "36 kN", 450),
        ({"type": "lug-through-crack", "diameter": "10 mm"}, "30 kN", None),
        ({"type": "compact-tension"}, "40 kN", 500),
    ],
)
def test_the_yield_warning_sees_the_geometrys_loads(keys, load, stress):
    result = cracklife.run(growth_case(geometry=keys | PLATE, loading={"max": load, "R": 0}, yield_strength="400 MPa"))
    found = [warning for warning in result.warnings if "above the yield strength" in warning]
    assert [f"reaches {stress} MPa" in warning for warning in found] == ([True] if stress else [])
