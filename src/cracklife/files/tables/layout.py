"""Where a table starts among titles and comments, and which row is its header."""

import re
from collections import Counter
from dataclasses import dataclass

from cracklife.files.tables import names
from cracklife.files.tables.cells import Cell, as_text, is_missing, is_number, quoted
from cracklife.files.tables.grid import Request, Row
from cracklife.files.tables.headings import Heading, is_units_row
from cracklife.files.tables.matching import match, names_of

HEAD_ROWS = 300
_ROWS_COMPARED = 20
# A spreadsheet's error, such as #N/A, is a bad cell and no comment.
_SHEET_ERROR = r"#(?:N/A|NV|N/D|NA\b|[A-Z/0¡¿]+[!?]|#{3,}$)"
_COMMENT = re.compile(rf"(?!{_SHEET_ERROR})(?:[#%!]+|//|\*+(?:\s|$))\s*|```.*")
_RULE = re.compile(r"[-=_+:|*\s]{3,}")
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
        return True
    return (first == "" or first[0] in "-=_+:|*") and bool(_RULE.fullmatch("".join(map(as_text, row.cells))))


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
        if is_whole and is_units_row(units.cells):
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
        if best and best.score[0] and not is_remark(row) and any(is_number(row.cell(at)) for at in numeric):
            break
        if _holds_only_numbers(row) and row.width >= len(request.required):
            break
        cells = _uncommented(row)
        if sum(map(is_number, cells)) * 2 >= len(cells) and not request.spec.others:
            continue
        positions = match([Heading.of(cell) for cell in cells], request).positions
        by_name = [name for name in positions if not isinstance(getattr(request.maps.get(name), "name", None), int)]
        if not by_name or not all(column.name in positions for column in request.required):
            continue
        layout = _under(rows, index, cells)
        at = [positions[each.name] for each in request.spec.columns if each.name in positions and each.kind == "number"]
        below = _data_below(rows, layout.start)
        width = Row(0, cells).width
        fitting = sum(
            each.width <= len(cells) and len(each.cells) >= width and all(is_number(each.cell(place)) for place in at)
            for each in below
        )
        score = (fitting > 0, len(positions), not is_remark(row), fitting / max(len(below), 1))
        if (fitting or not is_remark(row)) and (best is None or score >= best.score):
            best, numeric = Layout(layout.headings, layout.start, layout.header, layout.units, score), at
    return best


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(is_number, row.cells[: row.width]))


def unnamed_layout(rows: list[Row], request: Request, *, spaced: bool = False) -> Layout | None:
    """The layout of a table whose header is foreign or absent, told by where its rows of numbers begin."""
    shapes = {index: _shape(row) for index, row in enumerate(rows[: 2 * HEAD_ROWS]) if not is_remark(row)}
    counts = Counter(shape for shape in shapes.values() if any(shape))
    if not counts:
        return None
    usual = counts.most_common(1)[0][0]
    start = next(index for index, shape in shapes.items() if shape == usual)
    # A damaged first row must be refused, so it may not pass for a title.
    start = next(index for index in shapes if index == start or _may_be_data(rows[index], shapes[index], usual))
    score = (sum(usual) / len(usual), len(usual) > 1)
    above = [index for index in range(start) if not is_remark(rows[index])]
    if len(above) > 1 and rows[above[-2]].width >= rows[above[-1]].width and is_units_row(rows[above[-1]].cells):
        layout = _under(rows, above[-2], rows[above[-2]].cells)
        if layout.units:
            return Layout(layout.headings, layout.start, layout.header, layout.units, score)
    for index in above[-1:] or range(start)[-1:]:
        if _is_header(rows[index], len(usual), request, loose=spaced or is_remark(rows[index])):
            headings = [Heading.of(cell) for cell in _uncommented(rows[index])]
            return Layout(headings, index + 1, rows[index], score=score)
    return Layout([Heading()] * len(usual), start, score=score)


def _may_be_data(row: Row, shape: tuple[bool, ...], usual: tuple[bool, ...]) -> bool:
    if len(shape) == len(usual) and 2 * sum(shape) > len(shape):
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
    if not Row(0, cells).width <= max(width, len(cells) * (not loose)) or len(cells) < width:
        return False
    has_unit = any(Heading.of(cell).unit for cell in cells)
    if loose and (request.wants("max", "min") or is_remark(row)):
        return has_unit and width > 1
    return width == 1 or Row(0, cells).width > 1
