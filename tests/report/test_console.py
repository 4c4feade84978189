import io

import pytest
from rich.console import Console

from cracklife.report.console import console_parts
from cracklife.report.document import Report
from cracklife.report.view import Series, Sheet, View
from cracklife.report.wording import Wording
from cracklife.units import CYCLES


def printed(width):
    columns = [Series(f"Probability of {n}", [1234567.0 + n], CYCLES) for n in range(4)]
    sheet = Sheet("t", "Table", [*columns, Series("Interval", [(1.25e-7, 3.75e-7)]), Series("Words", ["few " * 12])])
    console = Console(file=io.StringIO(), width=width)
    for part in console_parts(Report(title="T", analysis="a", view=View(facts=[], sheets=[sheet])), Wording()):
        console.print(part, crop=False)
    return console.file.getvalue()


@pytest.mark.parametrize("width", [30, 80, 100, 200])
def test_a_table_fits_where_it_can_and_never_cuts_a_word(width):
    text = printed(width)
    words = text.split()
    assert {"1,234,567", "1,234,570", "1.25e-7", "3.75e-7"} <= set(words)
    assert (words.count("Probability"), words.count("few")) == (4, 12)
    assert max(map(len, text.splitlines())) <= max(width, 80)
