"""A look inside an xlsx or ods file before calamine opens it.

Calamine holds a sheet as a full rectangle, and ends the process if that does not fit in memory. It also reads an error
such as #N/A as an empty cell, so that a row of errors would pass for an empty row.
"""

import io
import re
from pathlib import PurePosixPath
from zipfile import ZipFile

from cracklife.errors import InputError
from cracklife.files.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from cracklife.files.tables.xml_events import elements

BadCells = dict[tuple[int, int], str]
"""What to show in place of a cell, by its row and column from 0."""

_CELL = rb"<(?:\w+:)?c\s(?=[^<>]*?\br=[\"']([A-Za-z]+)(\d+))[^<>]*"
_FILLED = re.compile(_CELL + rb"(?<!/)>")
_ERROR = re.compile(_CELL + rb"\bt=[\"']e[\"'][^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?(?:<v>([^<]*))?")
_NEVER_CALCULATED = re.compile(_CELL + rb"(?<!t=\"str\")><f[^<>]*>[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>")


def survey(raw: bytes) -> dict[str, BadCells]:
    """Refuse a workbook that is past the limits, or else give the bad cells of each sheet."""
    with ZipFile(io.BytesIO(raw)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB"
            raise InputError(f"unpacks to {size / 1e6:,.0f} MB, past the limit of {limit}; save the table as CSV")
        # This unpacks each member no further than its stated size, and so shows that size to be true.
        if archive.testzip():
            raise InputError("is damaged; save it again, or as CSV")
        if "content.xml" in archive.namelist():
            return _survey_ods(archive.read("content.xml"))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("is a zip file but no xlsx or ods workbook; unpack it, or save it as xlsx or CSV")
        return {name: _survey_xlsx_sheet(name, archive.read(member)) for name, member in _xlsx_sheets(archive).items()}


def _check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"sheet '{name[:60]}' spans {rows:,} rows by {columns:,} columns, past the limit of {MAX_SHEET_CELLS:,} "
            "cells; delete stray cells far from the table, or save it as CSV"
        )


def _xlsx_sheets(archive: ZipFile) -> dict[str, str]:
    links = [each.attributes for each in elements(archive.read("xl/_rels/workbook.xml.rels"))]
    targets = {link["Id"]: str(PurePosixPath("/xl") / link["Target"])[1:] for link in links if "Id" in link}
    members = {name.lower(): name for name in archive.namelist()}
    sheets = (each.attributes for each in elements(archive.read("xl/workbook.xml")) if each.name == "sheet")
    return {sheet["name"]: members[targets[sheet["id"]].lower()] for sheet in sheets if sheet.get("id")}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _survey_xlsx_sheet(name: str, xml: bytes) -> BadCells:
    last_row, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2][:12]))
    _check_extent(name, last_row, max(map(_column_number, letters), default=0))
    found = [(cell, "a formula without its result") for cell in _NEVER_CALCULATED.finditer(xml)] if b"<f" in xml else []
    if re.search(rb"t=[\"']e[\"']", xml):
        found += [(cell, (cell[3] or b"#N/A").decode(errors="replace")) for cell in _ERROR.finditer(xml)]
    return {(int(cell[2]) - 1, _column_number(cell[1]) - 1): text for cell, text in found}


def _survey_ods(xml: bytes) -> dict[str, BadCells]:
    sheets: dict[str, BadCells] = {}
    bad: BadCells = {}
    row = column = filled_rows = filled_columns = 0
    is_row_filled = False
    for element in elements(xml):
        if element.name in ("table-cell", "covered-table-cell"):
            if element.attributes.get("value-type") == "error":
                bad[row, column] = "#N/A"
            column += int(element.attributes.get("number-columns-repeated", 1))
            if element.attributes.keys() & {"value-type", "value", "formula"}:
                is_row_filled, filled_columns = True, max(filled_columns, column)
        elif element.name == "table-row":
            row += int(element.attributes.get("number-rows-repeated", 1))
            filled_rows = row if is_row_filled else filled_rows
            column, is_row_filled = 0, False
        elif element.name == "table":
            name = element.attributes.get("name", "")
            _check_extent(name, filled_rows, filled_columns)
            sheets[name], bad = bad, {}
            row = filled_rows = filled_columns = 0
    return sheets
