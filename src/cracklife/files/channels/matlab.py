"""MAT-files of versions 4 to 7.3, through mat-io. A channel's full name is the MATLAB expression that gives it."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cracklife.errors import import_extra
from cracklife.files.channels.channel import EXTRA, Channel, unit_text


def _channel(expression: str, values: Any, unit: str | None = None) -> Channel:
    return Channel(expression.rpartition(".")[2], unit, expression, lambda: values)


def _in_numbers(expression: str, array: Any) -> Iterator[Channel]:
    """A vector, or the lines of a matrix along its longer side. Simulink saves a signal as 1 × 1 × n."""
    if array.size > 1 and array.size == max(array.shape):
        yield _channel(expression, array.ravel())
    elif array.ndim == 2 and array.size > 1:
        is_tall = array.shape[0] >= array.shape[1]
        for number, line in enumerate(array.T if is_tall else array, 1):
            yield _channel(f"{expression}(:,{number})" if is_tall else f"{expression}({number},:)", line)


def _in_table(expression: str, table: Any) -> Iterator[Channel]:
    units = table.attrs.get("VariableUnits") or table.attrs.get("varUnits") or []
    # A variable of several columns is split on reading, and then the units cannot be matched to the columns.
    if len(units) != table.shape[1]:
        units = [None] * table.shape[1]
    for (name, column), unit in zip(table.items(), units, strict=True):
        if len(column) > 1 and column.dtype.kind in "iuf":
            yield Channel(name, unit_text(unit), f"{expression}.{name}", column.to_numpy)


def _in_value(expression: str, value: Any) -> Iterator[Channel]:
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        yield from _in_table(expression, value)
    elif type(value) is not np.ndarray:  # The subclasses are objects and function handles, whose numbers are no data.
        return
    elif value.dtype.kind in "iuf":
        yield from _in_numbers(expression, value)
    elif value.dtype.names:
        for number, struct in enumerate(value.ravel(order="F"), 1):
            parent = expression if value.size == 1 else f"{expression}({number})"
            for name in value.dtype.names:
                yield from _in_value(f"{parent}.{name}", struct[name])
    elif value.dtype.kind == "O":
        for number, cell in enumerate(value.ravel(order="F"), 1):
            yield from _in_value(f"{expression}{{{number}}}", cell)


def matlab_channels(path: Path) -> list[Channel]:
    with warnings.catch_warnings(action="ignore"):  # They are of dates and objects, which are no channels.
        variables = import_extra("matio", EXTRA).load_from_mat(str(path), add_table_attrs=True)
    return [channel for name, value in variables.items() if name[:2] != "__" for channel in _in_value(name, value)]
