import numpy as np
import plain_mechanics as plain
import pytest
from building import PLATE, growth_case, model
from scipy.special import ellipe

import cracklife
from cracklife.engine.evaluate import k_per_load, net_stress_per_load


def geometry(kind, **keys):
    return model(geometry={"type": kind, **keys}).geometry


def beta(shape, a, c=None):
    return np.array(k_per_load(shape, a, c)) / np.sqrt(np.pi * np.asarray(a) / 1000)


def test_centre_crack_against_isida():
    x, isida = np.array([0.1, 0.3, 0.5, 0.7, 0.9]), [1.0060, 1.0577, 1.1867, 1.4882, 2.5776]
    np.testing.assert_allclose(beta(geometry("centre-crack", width="100 mm"), 50 * x)[0], isida, rtol=3e-3)
    secant = geometry("centre-crack", width="100 mm", width_correction="secant")
    np.testing.assert_allclose(beta(secant, 50 * x)[0], np.cos(np.pi * x / 2) ** -0.5, rtol=1e-10)


def test_edge_crack_against_gross_and_brown():
    x = np.array([0.01, 0.2, 0.4, 0.6])
    collocation = 1.12 - 0.231 * x + 10.55 * x**2 - 21.72 * x**3 + 30.39 * x**4
    np.testing.assert_allclose(beta(geometry("edge-crack", width="10 mm"), 10 * x)[0], collocation, rtol=8e-3)
    assert beta(geometry("edge-crack"), 5.0)[0] == pytest.approx(1.1215, rel=1e-3)


def test_compact_tension_against_the_table_of_astm_e399():
    k, _ = k_per_load(geometry("compact-tension", width="50 mm", thickness="10 mm"), np.array([22.5, 25, 27.5]))
    np.testing.assert_allclose(k * 1e6 * 0.01 * 0.05**0.5, [8.34, 9.66, 11.36], atol=0.005)


@pytest.mark.parametrize(("a", "c"), [(0.4, 4), (2, 3), (3.9, 4), (2, 1.1)])
def test_surface_crack_is_the_printed_equation(a, c):
    found = k_per_load(geometry("surface-crack", tension=0.7, bending=0.6, **PLATE), a, c)
    np.testing.assert_allclose(found, plain.surface_tips(a, c, tension=0.7, bending=0.6), rtol=1e-9)


@pytest.mark.parametrize("aspect", [0.2, 0.5, 1, 2])
def test_small_embedded_crack_is_irwins_ellipse(aspect):
    short, long = sorted([1, 1 / aspect])
    at_short_axis = np.sqrt(np.pi * short / 1000) / ellipe(1 - (short / long) ** 2)
    expected = [at_short_axis, at_short_axis * np.sqrt(short / long)][:: 1 if aspect <= 1 else -1]
    found = k_per_load(geometry("embedded-crack", thickness="1000 mm"), 1.0, 1 / aspect)
    np.testing.assert_allclose(found, expected, rtol=1.5e-3)


@pytest.mark.parametrize("kind", ["surface-crack", "corner-crack", "embedded-crack"])
def test_the_two_branches_meet(kind):
    shape = geometry(kind, **PLATE)
    np.testing.assert_allclose(k_per_load(shape, 1.0, 1.0001), k_per_load(shape, 1.0001, 1.0), rtol=5e-3)


@pytest.mark.parametrize(
    ("kind", "lost"),
    [
        ("centre-crack", 2 * 1.5 * 4),
        ("surface-crack", np.pi * 1.5 * 3 / 2),
        ("embedded-crack", np.pi * 1.5 * 3),
    ],
)
def test_a_centred_cracks_net_stress_is_the_gross_load_over_the_uncracked_area(kind, lost):
    assert net_stress_per_load(geometry(kind, **PLATE), 1.5, 3.0) == pytest.approx(200 / (200 - lost))


def test_beta_table_is_read_along_straight_lines():
    sizes, betas, a = [1, 2, 5, 9, 30], [1.3, 1.0, 1.1, 0.4, 2.0], np.linspace(0.2, 30, 211)
    shape = geometry("beta-table", data={"a [mm]": sizes, "beta": betas})
    np.testing.assert_allclose(beta(shape, a)[0], np.interp(a, sizes, betas), rtol=1e-12)


@pytest.mark.parametrize(
    ("shape", "crack", "load", "words"),
    [
        ({"type": "centre-crack", "width": "20 mm", "width_correction": "secant"}, {"a": "1 mm"}, "50 MPa", "0.8"),
        ({"type": "surface-crack", **PLATE}, {"a": "1 mm", "c": "0.3 mm"}, "300 MPa", "a/c = 2"),
        ({"type": "corner-crack", **PLATE}, {"a": "0.1 mm", "c": "1 mm"}, "300 MPa", "a/c = 0.2"),
        ({"type": "compact-tension", **PLATE}, {"a": "5 mm"}, "3 kN", "a/width = 0.2"),
        ({"type": "beta-table", "data": {"a [mm]": [2, 99], "beta": [1, 1]}}, {"a": "1 mm"}, "99 MPa", "first row"),
    ],
)
def test_leaving_the_range_gives_a_warning(shape, crack, load, words):
    result = cracklife.run(growth_case(geometry=shape, crack=crack, loading={"max": load, "R": 0}))
    assert any(words in warning for warning in result.warnings)
