"""Which mark is the decimal mark. It is settled once for a table, from the numbers in its first rows."""

from collections.abc import Mapping
from typing import NamedTuple

from cracklife.files.tables.cells import COMMA, POINT, NumberStyle, doubtful_mark, quoted
from cracklife.files.tables.grid import Grid, refusal


class Sense(NamedTuple):
    """What is known of a column's numbers before they are read."""

    name: str
    counts: bool
    """They are counts or lives, so they are likely to be whole and large."""
    in_cycles: bool
    """They are lives in single cycles, of which a thousandth makes no sense."""


def number_style(grid: Grid, senses: Mapping[int, Sense], given: str | None) -> NumberStyle:
    """The style that some cell proves, as 323.0 or 0,25 does. With only cells such as 1,234, the delimiter may tell."""
    if given:
        return NumberStyle(given)
    doubts: list[tuple[int, Sense, str]] = []
    has_whole_numbers = False
    for row in grid.sample:
        for position, sense in senses.items():
            cell = row.cell(position)
            if not isinstance(cell, str):
                continue
            styles = [style for style in (POINT, COMMA) if style.read(cell)]
            if len(styles) == 1:
                return styles[0]
            if styles and doubtful_mark(cell):
                doubts.append((row.line, sense, cell))
            else:
                has_whole_numbers |= bool(styles)
    if not doubts:
        return NumberStyle("," if grid.delimiter == ";" else ".", grouped=False)
    for line, sense, cell in doubts:
        if not _is_plain_with_points(sense, cell, grid.delimiter, has_whole_numbers):
            mark = doubtful_mark(cell) or ""
            other = NumberStyle(mark).other_mark
            small, large = cell.replace(mark, "."), cell.replace(mark, "")
            raise refusal(
                line,
                f"column '{sense.name}': {quoted(cell)} may mean {small} or {large}; "
                f'set decimal = "{mark}" for the first, or decimal = "{other}" for the second',
            )
    return NumberStyle(".", grouped=any("," in cell for _, _, cell in doubts))


def _is_plain_with_points(sense: Sense, cell: str, delimiter: str | None, has_whole_numbers: bool) -> bool:
    """Whether nobody would mean this doubtful cell in any way but the English one."""
    if delimiter == ";":
        return False
    if doubtful_mark(cell) == ",":
        return sense.in_cycles or (sense.counts and delimiter == ",")
    return delimiter == "," or not (sense.in_cycles or (sense.counts and has_whole_numbers))
