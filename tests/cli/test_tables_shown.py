"""What `run` and `check` say of how each table was read."""

import pytest
from running import command, written

TESTS = "Sa (ksi),R,kcycles,Fracture,Lab\n20,-1,70.3,yes,A\n20,-1,19.7,yes,B\n15,-1,171,yes,A\n10,-1,1234,no,B\n"
LINE = (
    "Read tests.csv: 5 rows, 1 run-out; R from 'R'; life from 'kcycles', in kcycles; runout from 'Fracture'; "
    "amplitude from 'Sa (ksi)', in ksi; not used: 'Lab'."
)


@pytest.fixture
def case(tmp_path):
    written(tmp_path / "tests.csv", TESTS + "10,-1,836,yes,A\n")
    return written(tmp_path / "case.toml", 'analysis = "fit-sn"\n[tests]\nfile = "tests.csv"\n')


def test_a_run_says_in_one_line_how_its_table_was_read(case):
    assert LINE in command("run", case).out.splitlines()


@pytest.mark.parametrize(("units", "peak"), [("si", "137.895"), ("us", "20")])
def test_check_shows_the_first_rows_as_understood(case, units, peak):
    lines = command("check", case, "--units", units).out.splitlines()
    assert (lines[0], lines[-1]) == (LINE, "No faults.")
    assert ["2", peak, "-1", "70,300", "no"] in [line.replace("−", "-").split() for line in lines]


def test_a_doubt_about_a_table_is_a_warning_of_the_result(case):
    written(case.parent / "tests.csv", TESTS.replace("Fracture", "Bruch") + "10,-1,836,yes,A\n")
    assert any("'Bruch' was not read" in each for each in command("run", case, "--json").json["warnings"])
    assert "'Bruch' was not read" in command("check", case).out
