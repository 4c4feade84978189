"""Finding a table by its shape: a block of data, the rows of text directly above it, and a row of units."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from cracklife.files.tables import words
from cracklife.files.tables.cells import as_text, is_number, is_word, plural, quoted
from cracklife.files.tables.grid import Batch, Grid, Request, Row
from cracklife.files.tables.headings import Heading, is_unit, load_unit, looks_like_a_unit, stacked
from cracklife.files.tables.matching import match

HEAD_ROWS = 300
_ROWS_COMPARED = 20
_TALLEST_HEADER = 6


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    start: int
    """The index of the first row of data."""
    header: tuple[Row, ...] = ()
    has_units: bool = False
    """Whether the header ends with a row of units."""
    is_named: bool = False
    """Whether the header names the wanted columns."""
    fits: bool = False
    """Whether it does, and rows below it have numbers in them."""
    score: tuple[float, ...] = ()
    """How well this reading of the rows holds together; a higher one wins."""

    def grid(self, rows: list[Row], batches: Iterable[Batch], source: str, delimiter: str | None = None) -> Grid:
        word = "row" if delimiter is None else "line"
        lines = " and ".join(str(row.line) for row in self.header)
        notes = [source, f"header on {plural(word, len(self.header))} {lines}" if lines else "no header"]
        if titles := [row for row in rows[: self.start] if row not in self.header]:
            count = f"{len(titles)} {plural(word, len(titles))}"
            notes.append(f"skipped {count} above the data, from {quoted(titles[0].text)}")
        return Grid(self.headings, data_rows(rows[self.start :]), batches, notes, delimiter, True, self.header, titles)


def data_rows(rows: list[Row]) -> list[Row]:
    """The rows that are no remarks. Where all seem to be, they may start with names such as #12."""
    named = [row for row in rows if re.match(r"#\w", as_text(row.cell(0)))]
    return [row for row in rows if not row.is_remark] or named


def layout_of(rows: list[Row], request: Request, *, spaced: bool = False) -> Layout | None:
    """The first block of data whose header names the wanted columns, or else the largest block."""
    unfitting = None
    for text in _text_above_blocks(rows[:HEAD_ROWS]):
        best = None
        # Under a wrong delimiter every row is text. A header stands at either end of a long run.
        for last in sorted({*text[:_ROWS_COMPARED], *text[-_ROWS_COMPARED:]}):
            layout = _judged(_under(rows, last, request, spaced), rows, request, best)
            best = layout if layout and (best is None or layout.score >= best.score) else best
        if best and best.fits:
            return best
        unfitting = best or unfitting
    return unfitting or unnamed_layout(rows, request, spaced=spaced)


def _text_above_blocks(rows: list[Row]) -> Iterator[list[int]]:
    """The indices of each run of text. A row with numbers is text if it has a word above a number."""
    text: list[int] = []
    for index, row in enumerate(rows):
        below = next((each for each in rows[index + 1 :] if not each.is_remark), row)
        stands_over = any(is_word(cell) and is_number(below.cell(at)) for at, cell in enumerate(row.cells))
        if row.is_remark or stands_over or not any(map(is_number, row.cells)):
            text.append(index)
        elif text:
            yield text
            text = []
    yield text


def _is_units_row(row: Row, above: Row, request: Request) -> bool:
    cells = list(map(as_text, row.filled))
    sure = [cell for cell in cells if cell == "s" or is_unit(cell) or not Heading.of(cell).name]
    if 2 * len(sure) > len(above.filled) >= len(cells) > 2:
        return True
    # Short of a majority, the other cells may be unknown units, but no names and no numbers.
    for cell in (cell for cell in cells if not looks_like_a_unit(cell) and not cell.startswith(("10^", "10³", "10⁶"))):
        if request.knows(Heading.of(cell)) or Heading.of(cell).unit or not is_word(cell):
            return False
    # Under a title, "MPa" and "cycles" are the header itself.
    has_names = len(above.filled) > 1 < len(cells) or any(request.knows(Heading.of(cell)) for cell in above.filled)
    is_only_a_unit = len(cells) == 1 and not Heading.of(row.text).says(words.USUAL["life"])
    return (bool(sure) or set(cells) == {"-"}) and (has_names or is_only_a_unit)


def _stack(rows: list[Row], last: int, request: Request, spaced: bool) -> list[Row]:
    """The row `last`, and the rows of text that stand directly on it."""
    stack = [rows[last]]
    for row in reversed(rows[max(last - _TALLEST_HEADER + 1, 0) : last]):
        upper, lower = row.uncommented, stack[0].uncommented
        has_units = len(stack) == 1 and _is_units_row(lower, upper, request)
        if row.is_remark and upper is row and len(stack) == 1 and all(map(looks_like_a_unit, lower.filled)):
            continue  # A line is ruled between the names and the units.
        touches = row.line + 1 + row.text.count("\n") >= lower.line and row.is_remark == stack[0].is_remark
        is_text = not any(is_number(cell) or str(cell).endswith(":") for cell in upper.cells)
        stands_on_it = has_units or (touches and is_text and upper.width <= len(lower.cells))
        # Only a delimiter tells which column a cell of a shorter row belongs to.
        if not stands_on_it or (spaced and len(upper.cells) != len(lower.cells)):
            break
        stack.insert(0, row)
    return stack


def _spread(upper: Row, lower: Row) -> Row:
    """A merged heading such as "Stress (MPa)" also stands over the "min" beside the "max"."""
    cells = [upper.cell(at) for at in range(max(len(upper.cells), len(lower.cells)))]
    for at in range(1, len(cells)):
        if cells[at] == "" and all(words.loads_told(as_text(lower.cell(each))) for each in (at - 1, at)):
            cells[at] = cells[at - 1]
    return Row(upper.line, cells)


def _under(rows: list[Row], last: int, request: Request, spaced: bool) -> Layout:
    """The layout whose header ends with the row `last`."""
    header = _stack(rows, last, request, spaced)
    while True:
        names = [row.uncommented for row in header]
        units = names.pop() if len(names) > 1 and _is_units_row(names[-1], names[-2], request) else Row(0, [])
        if (len(names) > 1 or sum(map(looks_like_a_unit, names[-1].filled)) > 1) and request.wants("load"):
            # Under a name or among units, s stands for seconds and not for stress.
            names[-1] = Row(0, ["[s]" if cell == "s" else cell for cell in names[-1].cells])
        stack = [*(_spread(row, names[-1]) for row in names[:-1]), names[-1]]
        width = max(len(names[-1].cells), *(row.width for row in names))
        headings = [stacked([row.cell(at) for row in stack], units.cell(at), request.knows) for at in range(width)]
        if len(names) == 1 or not _is_title(names[0], names[-1], headings, request, spaced):
            return Layout(headings, last + 1, tuple(header), bool(units.cells))
        del header[0]


def _is_title(top: Row, lowest: Row, headings: list[Heading], request: Request, spaced: bool) -> bool:
    """Text at the left alone, or parted by spaces, is a title unless it is understood together with the header."""
    joined = [request.knows(each) and not each.unread for at, each in enumerate(headings) if top.cell(at) != ""]
    if top.width == 1:
        return not all(joined) or lowest.cell(0) == "" or _spoils(lowest, headings, request)
    is_name_and_value = len(top.filled) == top.width == 2 < lowest.width
    return not all(joined) if spaced else is_name_and_value and not any(joined)


def _spoils(lowest: Row, joined: list[Heading], request: Request) -> bool:
    """Whether a whole header loses a column by the text above it. That may only say which kind of load one is."""
    alone, together = (match(each, request).positions for each in (list(map(Heading.of, lowest.cells)), joined))
    loads = {at for name, at in together.items() if name in words.LOAD_WORDS}
    is_kept = (together.get(name) == at or (name in words.LOAD_WORDS and at in loads) for name, at in alone.items())
    return request.is_met_by(alone) and not all(is_kept)


def _judged(layout: Layout, rows: list[Row], request: Request, above: Layout | None) -> Layout | None:
    """The layout with its score, if its header names the wanted columns. `above` is the best one so far."""
    lowest, width = layout.header[-1].uncommented, len(layout.headings)
    positions = match(layout.headings, request).positions
    are_numbers = 2 * sum(map(is_number, lowest.cells)) >= width and not (request.spec.others or layout.has_units)
    if are_numbers or not request.is_met_by(positions):
        return None
    # Rows of data above a header would be lost.
    if any(row.width == width and all(map(is_number, row.filled)) for row in rows[: layout.start]):
        return None
    found = (column for column in request.spec.columns if column.name in positions)
    places = [positions[column.name] for column in found if column.kind == "number" and not column.blanks]
    # Nor may a row of data that lacks its numbers pass for the end of a header.
    cells = [cell for cell in map(lowest.cell, places) if cell != ""]
    if above and not (cells and all(map(is_word, cells))) and not layout.has_units:
        return None
    below = data_rows(rows[layout.start : layout.start + HEAD_ROWS])[:_ROWS_COMPARED]
    numbers = [[is_number(row.cell(place)) for place in places] for row in below]
    as_wide = (row.width <= width and len(row.cells) >= max(each.width for each in layout.header) for row in below)
    suited = sum(is_as_wide and all(found) for is_as_wide, found in zip(as_wide, numbers, strict=True))
    is_plain = not all(row.is_remark for row in layout.header)
    shares = suited / max(len(below), 1), sum(map(sum, numbers)) / max(len(below) * len(places), 1)
    score = (suited > 0, len(positions), is_plain, *shares, len(layout.header), 0 if places else width)
    # A detail of an export, such as "Control, Load", may name a column too.
    starts_without_numbers = bool(places) and not any(numbers[0] if numbers else ())
    is_list_of_details = request.wants("load") and width == 2 and shares[0] < 0.5
    fits = bool(suited) and not starts_without_numbers and not is_list_of_details
    return replace(layout, is_named=True, fits=fits, score=score) if suited or is_plain else None


def unnamed_layout(rows: list[Row], request: Request, *, spaced: bool = False) -> Layout | None:
    """The layout of a table whose header is foreign or absent, told by where its usual rows of numbers begin."""
    head = enumerate(rows[: 2 * HEAD_ROWS])
    shapes = {index: tuple(map(is_number, row.cells[: row.width])) for index, row in head if not row.is_remark}
    counts = Counter(shape for shape in shapes.values() if any(shape))
    if not counts:
        return None
    usual = max(counts, key=lambda shape: (counts[shape], all(shape), sum(shape)))
    start = next(index for index, shape in shapes.items() if shape == usual or _may_be_data(rows[index], shape, usual))
    score = (sum(usual) / len(usual), len(usual) > 1)
    for last in [index for index in shapes if index < start][-1:] or range(start)[-1:]:
        layout = _under(rows, last, request, spaced)
        if layout.has_units or _is_header(rows[last], len(usual), request, spaced):
            return replace(layout, score=score)
    headings = [Heading()] * len(usual)
    if start and request.lists_cycles:
        headings[:2] = [Heading(unit=load_unit(rows[start - 1].text))] * len(headings[:2])
    return Layout(headings, start, score=score)


def _may_be_data(row: Row, shape: tuple[bool, ...], usual: tuple[bool, ...]) -> bool:
    """A damaged first row must be refused, so it may not pass for a title."""
    has_a_note = shape[:2] == (True, True) or (len(usual) == 1 and is_number(as_text(row.cell(0)).partition(" ")[0]))
    if has_a_note or (len(shape) == len(usual) and 2 * sum(shape) > len(shape)):
        return True
    return not any(map(is_word, row.filled)) and (len(row.filled) > 1 or len(usual) < 3 or any(shape))


def _is_header(row: Row, width: int, request: Request, spaced: bool) -> bool:
    """Whether the text above the data is a header. A title or a comment may happen to have a word for each column."""
    row, is_comment = row.uncommented, row.is_remark
    told = map(words.key, re.findall(r"[^\W\d_]+", row.text))
    order = [column.name for column in request.spec.columns]
    wanted = [column.name for word in told for column in request.spec.columns if word in words.names_of(column)]
    is_unusual = wanted != sorted(wanted, key=order.index) or bool({"amplitude", "range", "mean"} & set(wanted))
    if width > 1 and len(wanted) > 1 and is_unusual:
        return True
    if len(row.cells) < width or ((spaced or is_comment) and row.width > width):
        return False
    if is_comment or (spaced and request.lists_cycles):
        return sum(bool(Heading.of(cell).unit) for cell in row.cells) > 1
    return width == 1 or row.width > 1
