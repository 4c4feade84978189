import pytest

import cracklife as cl

FAN = cl.Fan(name="D16", neck_stress="200 MPa")


def life_scatter(**load):
    return cl.run(cl.LifeScatter(fan=FAN, ask=cl.LifeScatterAsk(loads=[cl.CycleLoad(**load)])))


def test_a_fan_takes_a_ratio_that_is_left_out_for_zero():
    assert life_scatter(max="150 MPa").rows == life_scatter(max="150 MPa", R=0).rows


def test_a_fan_refuses_a_force():
    with pytest.raises(cl.InputError, match=r"ask\.loads\.0\.max.*must be a stress"):
        life_scatter(max="150 N")
