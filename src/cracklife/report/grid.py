"""A sheet set as text, for the console and the page."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from cracklife.report.view import Series, Sheet
from cracklife.report.wording import Wording, is_interval, is_number, printable


@dataclass(frozen=True)
class Grid:
    title: str
    headings: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[str]]
    note: str


def _cell(column: Series, row: int | None, wording: Wording) -> str:
    if row is None:
        return "…"
    return wording.cell(column.cells[row], column.dimension, column.digits) if row < len(column.cells) else ""


def grid_of(sheet: Sheet, wording: Wording, most_rows: int = sys.maxsize) -> Grid:
    """The sheet's text. A long sheet keeps its first and last rows, and says where the rest is."""
    columns = [column for column in sheet.columns if not column.csv_only]
    count = max((len(column.cells) for column in columns), default=0)
    most_rows = count if sheet.whole else most_rows
    kept: list[int | None] = list(range(min(count, most_rows)))
    note = sheet.note
    if count > most_rows:
        last = most_rows // 5
        kept[-last:] = [None, *range(count - last, count)]
        note += f" {most_rows:,} of {count:,} rows are shown; {sheet.name}.csv in the output folder has them all."
    rows = [[_cell(column, row, wording) for column in columns] for row in kept]
    return Grid(
        printable(sheet.title),
        [wording.heading(column.label, column.dimension) for column in columns],
        [any(is_number(cell) or is_interval(cell) for cell in column.cells) for column in columns],
        rows,
        printable(note.strip()),
    )
