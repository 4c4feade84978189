import numpy as np
import plain_mechanics as plain
import pytest
from building import FORMAN, NASGRO, PARIS, PLATE, WALKER, cycle_list, model

from cracklife.engine.evaluate import effective_cycles
from cracklife.engine.growth import grow, grow_shuffled, trace

BLOCK = [(120, 10, 30), (90, -60, 1), (210, 0, 1), (100, 40, 50), (80, -90, 1), (160, 20, 3), (130, 15, 20)]
STRONG = {"yield_strength": "450 MPa"}
RETARDATIONS = [
    {"type": "willenborg", "shutoff": 3},
    {"type": "willenborg", "shutoff": 2, "constraint": 6},
    {"type": "wheeler", "exponent": 1.3},
    {"type": "willenborg-underload"},
    {"type": "willenborg-underload", "gamma": 0.68, "closure": True, "exponent": 0.5},
    {"type": "willenborg", "shutoff": 2.5, "minimum": "free"},
]


def plate(law, loading, a=1.0, *, surface=False, **material):
    shape = {"type": "surface-crack" if surface else "centre-crack", **PLATE}
    return model(law, shape, {"a": f"{a} mm"}, loading, **material)


def looped(rows, rate, a, retardation=None, **keys):
    constants = dict(retardation or {"type": None})
    return plain.cycle_loop(rows, rate, a, model=constants.pop("type"), **constants, **keys)


@pytest.mark.parametrize("surface", [False, True])
@pytest.mark.parametrize("retardation", RETARDATIONS)
def test_retardation_against_a_plain_loop(retardation, surface):
    cycles, size = looped(BLOCK, plain.walker, 3.5, retardation, surface=surface)
    loading = cycle_list(BLOCK, retardation=retardation, skip_blocks=False)
    end = grow(plate(WALKER, loading, 3.5, surface=surface, **STRONG))[0]
    assert (end.cycles, end.reason, end.c) == (cycles, "fracture", pytest.approx(size, rel=1e-8))


def test_willenborg_takes_the_laws_threshold_unless_given_its_own():
    law, rate = PARIS | {"threshold": "4 MPa√m"}, lambda *k: plain.paris(*k, threshold=4)
    for own, threshold in [({}, 4), ({"threshold": "0 MPa√m"}, 0)]:
        loading = cycle_list(BLOCK, retardation=RETARDATIONS[0] | own, skip_blocks=False)
        expected, _ = looped(BLOCK, rate, 2.5, RETARDATIONS[0] | {"threshold": threshold})
        assert grow(plate(law, loading, 2.5, **STRONG))[0].cycles == expected


def test_an_underload_takes_back_retardation():
    def life(underload):
        rows = [(220, 10, 1), (110, underload, 1), (110, 10, 200)]
        return grow(plate(PARIS, cycle_list(rows, retardation=RETARDATIONS[3]), **STRONG))[0].cycles

    assert life(-300) < 0.8 * life(0)


@pytest.mark.parametrize("surface", [False, True])
@pytest.mark.parametrize("retardation", [None, *RETARDATIONS])
@pytest.mark.parametrize("law", [WALKER, NASGRO])
def test_skipping_blocks_gives_the_life_of_every_cycle_within_a_block(law, retardation, surface):
    rows = [(high, low, 5 * count if count > 1 else 1) for high, low, count in BLOCK]
    built = plate(law, cycle_list(rows, retardation=retardation), surface=surface, **STRONG)
    built = built.with_values({"crack.a": np.geomspace(1.5, 3.9, 8)})
    skipped, every = grow(built), grow(built.with_values({"loading.skip_blocks": False}))
    np.testing.assert_allclose(skipped.cycles, every.cycles, atol=built.loading.block().cycles, rtol=2e-4)
    assert np.median(np.abs(skipped.cycles / every.cycles - 1)) < 3e-4


@pytest.mark.parametrize(("law", "rate"), [(WALKER, plain.walker), (FORMAN, plain.forman)])
@pytest.mark.parametrize("a", [3.0, 5.0, 7.0, 7.9])
def test_a_life_of_a_few_blocks_ends_at_the_right_cycle(law, rate, a):
    rows = [(120, 10, 700), (210, 0, 1), (100, 40, 900), (170, 20, 30)]
    assert grow(plate(law, cycle_list(rows), a))[0].cycles == looped(rows, rate, a)[0]


@pytest.mark.parametrize("surface", [False, True])
@pytest.mark.parametrize("law", [NASGRO, FORMAN])
def test_a_law_with_a_pole_at_the_toughness_ends_by_fracture_for_every_toughness(law, surface):
    built = plate(law, cycle_list(BLOCK), 2.0, surface=surface)
    built = built.with_values({"material.toughness": np.linspace(20, 60, 200)})
    skipped, every = grow(built), grow(built.with_values({"loading.skip_blocks": False}))
    assert {skipped[sample].reason for sample in range(200)} == {"fracture"}
    # Next to the pole a single cycle's growth is no small step, and the two ways can part by a few blocks.
    np.testing.assert_allclose(skipped.cycles, every.cycles, atol=3 * built.loading.block().cycles)


@pytest.mark.parametrize("retardation", [RETARDATIONS[0], RETARDATIONS[3]])
def test_a_warm_up_block_that_passes_the_pole_lengthens_no_life(retardation):
    rng = np.random.default_rng(2)
    shape = {"type": "corner-crack", "bending": 0.7, **PLATE}
    loading = cycle_list([(high, low, 2) for high, low, _ in BLOCK], retardation=retardation, cycle_limit=3e4)
    drawn = {"crack.a": rng.uniform(1, 3.9, 600), "material.toughness": rng.uniform(15, 45, 600)}
    built = model(NASGRO, shape, loading=loading, yield_strength="900 MPa").with_values(drawn)
    every = grow(built.with_values({"loading.skip_blocks": False}))
    np.testing.assert_allclose(grow(built).cycles, every.cycles, atol=60, rtol=2e-3)


def test_a_block_longer_than_the_life_never_reaches_its_peak():
    end = grow(model(loading=cycle_list([(100, 0, 1e9), (400, 0, 1)])))[0]
    assert end.cycles == pytest.approx(grow(model())[0].cycles, rel=2e-4)


def test_a_count_that_is_not_whole_does_its_share():
    fractional, whole = [(150, 0, 0.1), (60, 0, 7)], [(150, 0, 1), (60, 0, 70)]
    lives = [grow(model(loading=cycle_list(rows)))[0].cycles for rows in (fractional, whole)]
    assert lives[0] == pytest.approx(lives[1], abs=71)


def test_many_levels_give_one_sum_for_few_samples_and_for_many():
    rng = np.random.default_rng(0)
    rows = list(zip(rng.uniform(40, 130, 400), rng.uniform(-20, 30, 400), [1] * 400, strict=True))
    built = plate(NASGRO, cycle_list(rows), surface=True).with_values({"crack.final": 10.0})
    many = grow(built.with_values({"crack.a": np.full(20, 1.0)}))
    assert grow(built)[0].cycles == pytest.approx(many.cycles[0], abs=8)
    assert many.cycles[0] == pytest.approx(grow(built.with_values({"loading.skip_blocks": False}))[0].cycles, abs=20)


@pytest.mark.parametrize("retardation", [None, RETARDATIONS[0]])
def test_random_exponent_and_scale_match_single_runs(retardation):
    built = plate(WALKER, cycle_list(BLOCK, retardation=retardation), **STRONG)
    drawn = {"material.law.n": np.linspace(2.5, 3.5, 70), "loading.scale": np.linspace(1.2, 0.8, 70)}
    together = grow(built.with_values(drawn))
    for sample in (0, 33, 69):
        alone = built.with_values({path: values[sample] for path, values in drawn.items()})
        assert together.cycles[sample] == grow(alone)[0].cycles


@pytest.mark.parametrize("skip_blocks", [True, False])
@pytest.mark.parametrize("retardation", [None, RETARDATIONS[0]])
def test_every_end_under_a_spectrum(retardation, skip_blocks):
    loading = cycle_list(BLOCK, retardation=retardation, skip_blocks=skip_blocks)
    limited = grow(plate(PARIS, loading | {"cycle_limit": 5000}, **STRONG))
    assert (limited[0].reason, limited[0].cycles) == ("cycle-limit", 5000)
    assert "lower bound" in limited.warnings[0]
    assert grow(plate(PARIS | {"threshold": "20 MPa√m"}, loading, **STRONG))[0].reason == "arrest"
    to_size = grow(plate(PARIS, loading, **STRONG).with_values({"crack.final": limited[0].a}))[0]
    assert (to_size.reason, to_size.cycles) == ("final-size", pytest.approx(5000, abs=5))
    yielded = grow(plate(PARIS, loading, yield_strength="250 MPa"))[0]
    assert (yielded.reason, yielded.a) == ("net-section-yield", pytest.approx(25 * (1 - 210 / 250), rel=0.01))


def test_a_life_without_end_stops_at_the_default_limit():
    end = grow(plate(PARIS, cycle_list(BLOCK, retardation=RETARDATIONS[0], scale=0.01), **STRONG))[0]
    assert (end.reason, end.cycles) == ("cycle-limit", 1e9)


def test_a_very_long_life_under_a_spectrum_is_the_closed_form():
    rows = [(1e-4, 0, 1), (5e-5, 0, 7)]
    long, unit = (grow(model(crack={"a": "1 mm", "final": "9 mm"}, loading=cycle_list(x)))[0] for x in (rows, rows[:1]))
    assert long.cycles == pytest.approx(unit.cycles * 8 / (1 + 7 / 8), rel=1e-4)
    assert unit.cycles == pytest.approx(2 * (1 - 1 / 3) / (1e-19 * (np.pi / 1000) ** 1.5), rel=1e-4)


@pytest.mark.parametrize("smooth", [False, True])
def test_trace_under_retardation_passes_through_the_sizes_of_shorter_runs(smooth):
    built = plate(WALKER, cycle_list(BLOCK, retardation=RETARDATIONS[0]), surface=True, **STRONG)
    curve = trace(built, smooth=smooth)
    assert np.all(np.diff(curve.cycles) >= 0)
    inside = slice(1, -1, 3)
    shorter = grow(built.with_values({"loading.cycle_limit": curve.cycles[inside], "loading.skip_blocks": False}))
    np.testing.assert_allclose(curve.c[inside], shorter.c, rtol=0.01)


def test_shuffled_lives_have_the_mean_and_spread_of_a_renewal_process():
    rows, seeds = [(200, 0, 1), (100, 0, 6), (50, 0, 13)], np.arange(1500)
    built = model(crack={"a": "4 mm", "final": "6 mm"}, loading=cycle_list(rows))
    lives = grow_shuffled(built, seeds).cycles
    damage = np.repeat([high**3 for high, *_ in rows], [count for *_, count in rows])
    mean = grow(built)[0].cycles
    spread = np.sqrt(mean) * damage.std() / damage.mean()
    assert lives.mean() == pytest.approx(mean, abs=4 * spread / np.sqrt(len(seeds)) + 20)
    assert lives.std() == pytest.approx(spread, rel=0.07)
    np.testing.assert_array_equal(grow_shuffled(built, seeds[100:110]).cycles, lives[100:110])


def test_shuffled_cracks_below_the_threshold_arrest():
    built = model(PARIS | {"threshold": "12 MPa√m"}, loading=cycle_list(BLOCK))
    ends = grow_shuffled(built.with_values({"crack.a": np.array([0.1, 5.0])}), np.arange(2))
    assert [ends[0].reason, ends[1].reason] == ["arrest", "fracture"]


def test_effective_cycles_of_the_original_willenborg_model():
    loading = cycle_list([(100, 60, 2), (150, 0, 1)], retardation={"type": "willenborg", "shutoff": 2})
    high, low, factor = effective_cycles(plate(PARIS, loading, **STRONG), 1.0)
    np.testing.assert_allclose([high, low, factor], [[150, 50, 50], [0, 10, 10], [1, 1, 1]], atol=0.5)
