"""Where a table starts among titles and comments, and which row is its header."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from cracklife.files.tables import names
from cracklife.files.tables.cells import Cell, as_text, is_missing, is_number, quoted, unit_in
from cracklife.files.tables.grid import Request, Row
from cracklife.files.tables.headings import Heading, is_units_row
from cracklife.files.tables.matching import match
from cracklife.files.tables.names import names_of
from cracklife.units import LOADS

HEAD_ROWS = 300
_ROWS_COMPARED = 20
# A spreadsheet's error, such as #N/A, is a bad cell and no comment.
_SHEET_ERROR = r"#(?:(?:N/A|NV|N/D|NA)$|[A-Z/0¡¿]+[!?]$)"
_COMMENT = re.compile(rf"(?!{_SHEET_ERROR})(?:[#%!]+|//|\*+\s)\s*|```.*")
_RULE = re.compile(r"[-=_+:|\s]{3,}")
_DAMAGED_NUMBER = re.compile(
    rf"{_SHEET_ERROR}|(?i:[+-]?inf(inity)?$|(approx|about|ca)\b)|[-+~<>≈.,\d](?!.*[^\W\d]{{3}})"
)


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    start: int
    """The index of the first row of data."""
    header: Row | None = None
    units: Row | None = None
    score: tuple[float, ...] = ()
    """How well this reading of the rows holds together; a higher one wins."""

    @property
    def has_data(self) -> bool:
        """Whether some row suits the header."""
        return bool(self.score[0])

    def notes(self, rows: list[Row], word: str) -> list[str]:
        """For the report. `word` is "line" or "row"."""
        notes = [f"header on {word} {self.header.line}" if self.header else "no header"]
        if self.units:
            notes.append(f"units on {word} {self.units.line}")
        if above := [row for row in rows[: self.start] if row not in (self.header, self.units)]:
            first = quoted(" ".join(as_text(cell) for cell in above[0].cells).strip())
            notes.append(f"skipped {len(above)} {word}{'s' * (len(above) > 1)} above the data, from {first}")
        return notes


def is_remark(row: Row) -> bool:
    """A comment, or a line ruled across the table."""
    first = row.cell(0)
    if not isinstance(first, str):
        return False
    if _COMMENT.match(first):
        # A spreadsheet shows #### for a number that is too wide.
        return not (first.startswith("###") and not first.strip("#") and is_number(row.cell(1)))
    return (first == "" or first[0] in "-=_+:|") and bool(_RULE.fullmatch("".join(map(as_text, row.cells))))


def data_rows(rows: list[Row]) -> list[Row]:
    """The rows that are no remarks. Where all seem to be, they may start with names such as #12."""
    named = [row for row in rows if re.match(r"#\w", as_text(row.cell(0)))]
    return [row for row in rows if not is_remark(row)] or named


def _uncommented(row: Row) -> list[Cell]:
    """The cells of a row without the comment mark that NumPy and others put before a header."""
    first = row.cell(0)
    if not isinstance(first, str) or not (mark := _COMMENT.match(first)):
        return row.cells
    return [first[mark.end() :], *row.cells[1:]]


def _under(rows: list[Row], index: int, cells: list[Cell]) -> Layout:
    """The layout with this header, and with the row of units below it if there is one."""
    headings = [Heading.of(cell) for cell in cells]
    below = index + 1
    while below < len(rows) and is_remark(rows[below]) and not _COMMENT.match(as_text(rows[below].cell(0))):
        below += 1
    if below < len(rows):
        units = Row(rows[below].line, _uncommented(rows[below]))
        is_whole = len(units.cells) == len(headings) or (units.width <= len(headings) < len(units.cells))
        is_dashes = len(headings) > 1 and set(units.cells) <= {"", "-"}
        if is_whole and (is_dashes or is_units_row(units.cells)):
            headings = [heading.with_unit(units.cell(at)) for at, heading in enumerate(headings)]
            return Layout(headings, below + 1, rows[index], rows[below])
    return Layout(headings, index + 1, rows[index])


def _data_below(rows: list[Row], start: int) -> list[Row]:
    return [row for row in rows[start : start + HEAD_ROWS] if not is_remark(row)][:_ROWS_COMPARED]


def _holds_only_numbers(row: Row) -> bool:
    return all(is_number(cell) for cell in row.cells if cell != "")


def named_layout(rows: list[Row], request: Request) -> Layout | None:
    """The layout under the row that best names the wanted columns. Nothing above it may look like its data."""
    best: Layout | None = None
    numeric: list[int] = []
    for index, row in enumerate(rows[:HEAD_ROWS]):
        if best and index < best.start:
            continue
        if best and best.has_data and not is_remark(row) and any(is_number(row.cell(at)) for at in numeric):
            break
        if _holds_only_numbers(row) and (row.width > 1 or request.lone_columns):
            break
        cells = _uncommented(row)
        positions = _named_positions(cells, request)
        if not positions:
            continue
        found = [column for column in request.spec.columns if column.name in positions]
        places = [positions[column.name] for column in found if column.kind == "number" and not column.blanks]
        layout = _under(rows, index, cells)
        whole_rows, single_cells = _fit(Row(row.line, cells), places, _data_below(rows, layout.start))
        score = (whole_rows > 0, len(positions), not is_remark(row), whole_rows, single_cells)
        if (whole_rows or not is_remark(row)) and (best is None or score >= best.score):
            best, numeric = replace(layout, score=score), places
    return best


def _named_positions(cells: list[Cell], request: Request) -> dict[str, int]:
    """The wanted columns under this row as a header; none unless it names all that must be there."""
    if 2 * sum(map(is_number, cells)) >= len(cells) and not request.spec.others:
        return {}
    positions = match([Heading.of(cell) for cell in cells], request).positions
    numbered = {name for name, mapped in request.maps.items() if isinstance(mapped.name, int)}
    is_complete = all(column.name in positions for column in request.required)
    return positions if is_complete and positions.keys() - numbered else {}


def _fit(header: Row, places: list[int], below: list[Row]) -> tuple[float, float]:
    """The share of the rows that suit a header, and the share of the cells at `places` that are numbers."""
    numbers = [[is_number(row.cell(place)) for place in places] for row in below]
    as_wide = [row.width <= len(header.cells) and len(row.cells) >= header.width for row in below]
    suited = sum(is_as_wide and all(found) for is_as_wide, found in zip(as_wide, numbers, strict=True))
    return suited / max(len(below), 1), sum(map(sum, numbers)) / max(len(below) * len(places), 1)


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(is_number, row.cells[: row.width]))


def unnamed_layout(rows: list[Row], request: Request, *, spaced: bool = False) -> Layout | None:
    """The layout of a table whose header is foreign or absent, told by where its rows of numbers begin."""
    shapes = {index: _shape(row) for index, row in enumerate(rows[: 2 * HEAD_ROWS]) if not is_remark(row)}
    counts = Counter(shape for shape in shapes.values() if any(shape))
    if not counts:
        return None
    usual = max(counts, key=lambda shape: (counts[shape], all(shape), sum(shape)))
    start = next(index for index, shape in shapes.items() if shape == usual)
    # A damaged first row must be refused, so it may not pass for a title.
    start = next(index for index in shapes if index == start or _may_be_data(rows[index], shapes[index], usual))
    score = (sum(usual) / len(usual), len(usual) > 1)
    above = [index for index in range(start) if not is_remark(rows[index])]
    if len(above) > 1 and rows[above[-2]].width >= rows[above[-1]].width and is_units_row(rows[above[-1]].cells):
        layout = _under(rows, above[-2], rows[above[-2]].cells)
        if layout.units:
            return replace(layout, score=score)
    for index in above[-1:] or range(start)[-1:]:
        if _is_header(rows[index], len(usual), request, loose=spaced or is_remark(rows[index])):
            headings = [Heading.of(cell) for cell in _uncommented(rows[index])]
            return Layout(headings, index + 1, rows[index], score=score)
    headings = [Heading()] * len(usual)
    if start and request.wants("max", "min"):
        headings[:2] = [Heading(unit=_load_unit(rows[start - 1]))] * len(headings[:2])
    return Layout(headings, start, score=score)


def _load_unit(title: Row) -> str | None:
    """The unit in a title such as "Wing root (ksi)" or "Loads in kN"."""
    text = " ".join(map(as_text, title.cells))[:500]
    units = (inside or after for inside, after in re.findall(r"[\[(]([^\[\]()]+)[\])]|\bin +([^\s,;.]{2,})", text))
    return next((text for text in units if (unit := unit_in(text)) and unit.dimension in LOADS), None)


def _may_be_data(row: Row, shape: tuple[bool, ...], usual: tuple[bool, ...]) -> bool:
    if len(shape) == len(usual) and 2 * sum(shape) > len(shape):
        return True
    # Numbers with a note after them.
    if shape[:2] == (True, True) or (len(usual) == 1 and is_number(as_text(row.cell(0)).partition(" ")[0])):
        return True
    filled = [cell for cell in row.cells if cell != ""]
    if len(filled) == 1 < len(usual) - 1 and not is_number(filled[0]):
        return False
    return all(is_number(cell) or is_missing(cell) or _DAMAGED_NUMBER.match(as_text(cell)[:120]) for cell in filled)


def _is_header(row: Row, width: int, request: Request, *, loose: bool) -> bool:
    """Whether the text above the data is a header. If `loose`, a title may happen to have one word for each column."""
    cells = _uncommented(row)
    words = [names.key(word) for cell in cells for word in re.findall(r"[^\W\d_]+", as_text(cell)[:120])]
    wanted = [column.name for word in words for column in request.spec.columns if word in names_of(column)]
    order = [column.name for column in request.spec.columns]
    foreign = [word for word in words if word in names.OTHER_LOADS]
    if width > 1 and len(wanted) + len(foreign) > 1 and (foreign or wanted != sorted(wanted, key=order.index)):
        return True
    if len(cells) < width or (loose and Row(row.line, cells).width > width):
        return False
    if loose and (request.wants("max", "min") or is_remark(row)):
        return sum(bool(Heading.of(cell).unit) for cell in cells) > 1
    return width == 1 or Row(row.line, cells).width > 1
