import pytest
from building import cycle_list, growth_case, model

import cracklife
from cracklife.mechanics.loads.missions import flight_order

SIGNAL = [20, 100, 40, 60, 0, 50]


def rows(loading):
    block = model(loading=loading).loading.block()
    return list(zip(block.max, block.min, block.count, strict=True))


def life(loading):
    return cracklife.run(growth_case(loading=loading))


def history(signal=SIGNAL, **keys):
    return {"type": "history", "data": {"load": signal}, **keys}


def test_history_keeps_the_order_of_its_peaks():
    assert rows(history(unit="MPa")) == [(100, 0, 1), (60, 40, 1), (50, 20, 1)]


def test_gate_and_clipping_come_before_the_scale():
    edited = history(unit="MPa", gate="25 MPa", clip_max="80 MPa", clip_min="10 MPa", scale=2)
    assert rows(edited) == [(160, 20, 1), (100, 40, 1)]


def test_normalised_signal_takes_its_unit_from_the_scale():
    normalised = history([level / 100 for level in SIGNAL], scale="100 MPa")
    assert life(normalised).cycles == life(history(unit="MPa")).cycles


def test_life_in_blocks_flights_and_hours():
    result = life(history(unit="MPa", flights_per_block=10, hours_per_block=15))
    assert (result.blocks, result.flights, result.hours) == pytest.approx([result.cycles / n for n in (3, 0.3, 0.2)])


def test_constant_signal_arrests_with_a_warning():
    result = life(history([50, 50], unit="MPa"))
    assert result.end.reason == "arrest"
    assert "never changes" in result.warnings[0]


def test_min_may_be_given_as_a_ratio():
    assert rows({"type": "cycles", "data": {"max [MPa]": [100], "R": [0.25]}}) == [(100, 25, 1)]


@pytest.mark.parametrize("swapped", [cycle_list([(20, 100, 1)]), {"max": "20 MPa", "min": "100 MPa"}])
def test_swapped_max_and_min_are_mended_with_a_warning(swapped):
    result = life(swapped)
    assert result.cycles == pytest.approx(life({"max": "100 MPa", "R": 0.2}).cycles, abs=3)
    assert "swapped" in result.warnings[0]


def test_unscaled_spectrum_gets_a_warning():
    assert "normalised" in life(history([0, 1], unit="MPa")).warnings[0]


@pytest.mark.parametrize(
    ("shares", "expected"), [((0.75, 0.25), (0, 0, 1, 0)), ((20, 40), (1, 0, 1)), ((0.3333, 0.6667), (1, 0, 1))]
)
def test_missions_are_spread_evenly_in_the_shortest_block(shares, expected):
    assert flight_order(shares) == expected


def test_mission_mix_is_the_sum_of_its_missions():
    mild, hard = cycle_list([(80, 0, 10)], share=9, hours=2), cycle_list([(120, 0, 4)], share=1, hours=1)
    mixed = life({"type": "missions", "missions": [mild, hard]})
    assert mixed.cycles == pytest.approx(life(cycle_list([(80, 0, 90), (120, 0, 4)])).cycles, abs=94)
    assert (mixed.flights, mixed.hours) == pytest.approx((mixed.cycles / 9.4, mixed.cycles / 94 * 19))


def test_missions_of_signals_keep_the_cycle_between_flights():
    missions = [history([50, 100], unit="MPa", share=1), history([0, 30], unit="MPa", share=1)]
    assert (100, 0, 1) in rows({"type": "missions", "missions": missions})


@pytest.mark.parametrize(
    ("loading", "words"),
    [
        (history(), "no unit"),
        (history(unit="MPa", scale="2 MPa"), "plain number"),
        (history(scale="2 MPa", gate="5 MPa"), "loading.gate"),
        (history(unit="MPa", gate="500 MPa"), "no cycles"),
        (cycle_list([(-10, -50, 1)]), "never reaches tension"),
        (cycle_list([(50, 0, 0.5)], retardation={"type": "wheeler", "exponent": 1}), "whole counts"),
        (cycle_list([(50, 0, 1)], retardation={"type": "wheeler", "exponent": 1}), "yield_strength"),
        ({"max": "100 MPa"}, "`R` or `min`"),
        ({"max": "1 kN", "R": 0}, "loaded by a stress"),
    ],
)
def test_bad_loading_is_refused(loading, words):
    with pytest.raises(cracklife.InputError, match=words):
        life(loading)
