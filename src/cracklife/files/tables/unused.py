"""Signs that a column which would be left out holds something that the answer depends on."""

import math
from collections.abc import Container, Iterator
from difflib import get_close_matches
from itertools import pairwise

from cracklife.errors import Fault
from cracklife.files.tables import names
from cracklife.files.tables.cells import COMMA, POINT, Cell, as_text, is_missing, is_number, quoted
from cracklife.files.tables.grid import Grid, Request
from cracklife.files.tables.names import key, names_of
from cracklife.schema import Column


def may_be(column: Column, grid: Grid, at: int, request: Request) -> bool:
    """Whether an unused column is likely to be an optional one that was not found."""
    name = key(grid.headings[at].name)
    cells = [row.cell(at) for row in grid.sample if not is_missing(row.cell(at))]
    if not cells or (column.kind == "number" and not any(map(is_number, cells))):
        return False
    if any(part in name for part in names.TELLING.get(column.name, ())):
        return True
    if sorted(name) == sorted(key(column.name)) or get_close_matches(name, _long_names(column), cutoff=0.8):
        return True
    if column.name == "count" and request.wants("min") and not grid.headings[at].unit:
        return name not in names.LABELS | names.OTHER_LOADS and _looks_like_counts([_value(cell) for cell in cells])
    return column.name == "runout" and marks_runouts(grid, at)


def _long_names(column: Column) -> list[str]:
    """Short names lie near too many others: "max" is one letter from "mat" and "Kmax"."""
    return [name for name in names_of(column) if len(name) > 4]


def _value(cell: Cell) -> float:
    """Good for a hint only, as the table's decimal mark is not settled yet; NaN for no number."""
    written = POINT.read(cell) or COMMA.read(cell)
    return written.value if written else math.nan


def _looks_like_counts(values: list[float]) -> bool:
    """Whole numbers above 0 that do not just number the rows or their groups."""
    if not all(value > 0 and value.is_integer() for value in values):
        return False
    return any(after - before not in (0, 1) for before, after in pairwise([0, *values]))


def load_faults(grid: Grid, request: Request, found: Container[str], unused: list[int]) -> Iterator[Fault]:
    """Tests that give their loads another way than by `max` and R must not pass for tests at some other load."""
    columns = (column for column in request.spec.columns if column.name in ("max", "R"))
    lacking = [column.name for column in columns if column.name not in found and request.map_of(column).name is None]
    loads = [at for at in unused if key(grid.headings[at].name) in names.USUAL["min"] | names.OTHER_LOADS]
    if lacking and loads:
        denials = " and ".join(f'columns.{name} = {{ name = "" }}' for name in lacking)
        yield Fault(
            "",
            f"column {quoted(grid.headings[loads[0]].text)} tells each test's load, and would be left out; "
            f"give the loads in the columns `max` and `R`, or write {denials} to go without",
        )


def marks_runouts(grid: Grid, at: int) -> bool:
    """Whether a column marks a run-out that no cell such as >1e7 marks already."""
    rows = (row for row in grid.sample if not any(as_text(cell).startswith((">", "≥")) for cell in row.cells))
    cells = {as_text(row.cell(at)) for row in rows}
    words = set(map(key, cells))
    says_yes = key(grid.headings[at].name) in names.USUAL["runout"] and words & names.YES
    return bool(says_yes or words & names.RAN_OUT or any(map(names.RAN_OUT_IN_A_REMARK.search, cells)))
