"""A sheet as a data frame and as CSV, in full precision and in the units of the JSON."""

import csv
import io
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np

from cracklife.report.view import Sheet
from cracklife.report.wording import Wording, is_interval, is_number

if TYPE_CHECKING:
    import pandas

_FORMULA_STARTS = ("=", "+", "-", "@")


def flat_columns(sheet: Sheet) -> dict[str, list[Any]]:
    """The cells under each header. An interval becomes two columns; a repeated header is numbered."""
    flat: dict[str, list[Any]] = {}
    for column in sheet.columns:
        cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else list(column.cells)
        parts = {column.label: cells}
        if any(map(is_interval, cells)):
            pairs = [cell if is_interval(cell) else (cell, cell) for cell in cells]
            parts = {f"{column.label} {end}": [pair[at] for pair in pairs] for at, end in enumerate(("low", "high"))}
        for label, values in parts.items():
            header, repeat = Wording().heading(label, column.dimension), 1
            while header in flat:
                repeat += 1
                header = Wording().heading(f"{label} {repeat}", column.dimension)
            flat[header] = values
    return flat


def frame_of(sheet: Sheet) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame({header: pandas.Series(cells) for header, cells in flat_columns(sheet).items()})


def _csv_cell(cell: Any) -> Any:
    if cell is None or cell != cell:
        return ""
    if is_number(cell):
        return float(cell) if isinstance(cell, float) else cell
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    text = str(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def csv_of(sheet: Sheet) -> str:
    columns = flat_columns(sheet)
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(map(_csv_cell, columns))
    rows.writerows(map(_csv_cell, row) for row in zip_longest(*columns.values()))
    return text.getvalue()
