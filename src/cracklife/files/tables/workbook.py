"""Tables in xlsx, xls and ods workbooks."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cracklife.errors import Fault, InputError, suggest
from cracklife.files.tables.cells import Cell, quoted
from cracklife.files.tables.grid import SAMPLE_ROWS, Grid, Request, Row, RowBatch
from cracklife.files.tables.layout import data_rows, named_layout, unnamed_layout
from cracklife.files.tables.notes import listed
from cracklife.files.tables.packed import BadCells, survey

ZIP_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
# The row of a BOOLERR record that holds an error, or of a FORMULA record whose result is one.
_XLS_ERROR = re.compile(rb"(?s)\x05\x02\x08\x00(..).{5}\x01|\x06\x00..(..).{4}\x02\x00.{4}\xff\xff")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A damaged file may make calamine panic, and a panic is no `Exception`.
    except BaseException as error:
        if type(error).__name__ == "PasswordError":
            raise InputError("is protected by a password; save a copy without one") from None
        raise InputError("is damaged, or is no xlsx, xls or ods workbook; save it again, or as CSV") from None


def read_workbook(raw: bytes, request: Request, sheet: str | int | None) -> Grid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage():
        bad_cells = survey(raw) if raw.startswith(ZIP_MARK) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if sheet is None:
            shown = (each for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible)
            names = [each.name for each in shown if each.typ == SheetTypeEnum.WorkSheet]
        else:
            names = [_chosen(book.sheet_names, sheet)]
        sheets = {name: _rows(book.get_sheet_by_name(name), bad_cells.get(name, {})) for name in names}
    if raw.startswith(XLS_MARK):
        _restore_xls_errors(raw, sheets)
    heads = {name: [row for row in rows[:SAMPLE_ROWS] if row.width] for name, rows in sheets.items()}
    layouts = {name: layout for name, head in heads.items() if (layout := named_layout(head, request))}
    if not any(layout.has_data for layout in layouts.values()):
        layouts |= {name: layout for name, head in heads.items() if (layout := unnamed_layout(head, request))}
    if len(layouts) > 1:
        found = listed([quoted(name) for name in layouts])
        raise InputError(f'has tables on the sheets {found}; choose one, like sheet = "{next(iter(layouts))}"')
    if not layouts:
        raise InputError(f"has no rows of numbers on {listed([quoted(name) for name in names])}; check `sheet`")
    ((name, layout),) = layouts.items()
    sample = heads[name][layout.start :]
    body = [row for row in sheets[name] if sample and row.line >= sample[0].line]
    if len(layout.headings) == 1:
        # In a lone column an empty row is an empty cell, and may be an error that calamine has blanked.
        body = [row if row.width else Row(row.line, ["NaN"]) for row in body]
    notes = [f"sheet {quoted(name)}", *layout.notes(heads[name], "row")]
    return Grid(layout.headings, data_rows(sample), [RowBatch(body)], notes, has_remarks=True)


def _chosen(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int):
        if 1 <= sheet <= len(names):
            return names[sheet - 1]
        raise InputError(Fault("sheet", f"must be from 1 to {len(names)}, or one of: {listed(names)}"))
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(Fault("sheet", f"there is no sheet {quoted(sheet)}; {suggest(sheet, names)}"))


def _rows(sheet: Any, bad_cells: BadCells) -> list[Row]:
    """The rows of the part of a sheet that is in use."""
    top, left = sheet.start or (0, 0)
    rows = [Row(top + 1 + index, list(map(_cell, cells))) for index, cells in enumerate(sheet.to_python())]
    for (row, column), text in sorted(bad_cells.items()):
        if row >= top and column >= left:
            rows += [Row(top + 1 + index, []) for index in range(len(rows), row - top + 1)]
            cells = rows[row - top].cells
            cells += [""] * (column - left + 1 - len(cells))
            cells[column - left] = text
    return rows


def _restore_xls_errors(raw: bytes, sheets: dict[str, list[Row]]) -> None:
    """Mark the rows that look empty because all their cells are errors. A record does not say which sheet it is on."""
    lines = {int.from_bytes(record[1] or record[2], "little") + 1 for record in _XLS_ERROR.finditer(raw)}
    for rows in sheets.values():
        for row in rows:
            if row.line in lines and not row.width:
                row.cells[:] = ["#N/A"] * len(row.cells)


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else str(value).strip()
