"""The load of a cycle from any two of max, min, amplitude, range, mean and R."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from cracklife.errors import InputError
from cracklife.schema import Column, ColumnMap, Number, Table
from cracklife.schema.kinds import Array
from cracklife.units import Dimension, relative_unit

# Each is a sum of max and min with these weights.
WEIGHTS = {"max": (1, 0), "min": (0, 1), "amplitude": (0.5, -0.5), "range": (1, -1), "mean": (0.5, 0.5)}
_BEST = (("max", "min"), ("max", "R"), ("amplitude", "R"), ("range", "R"))
PAIRS = tuple(
    dict.fromkeys((*_BEST, *(pair for pair in combinations((*WEIGHTS, "R"), 2) if pair != ("amplitude", "range"))))
)
ANY_TWO = "two of max, min, amplitude, range, mean and R"
# Columns that differ by more than this share of the load do so by more than their rounding.
DISAGREEMENT = 0.03

Pairs = tuple[tuple[str, ...], ...]


def further_columns(dimensions: tuple[Dimension, ...], unit: str | None = None) -> tuple[Column, ...]:
    """The columns beside `max` and `R`."""
    least = {"min": None, "amplitude": 0, "range": 0, "mean": None}
    return tuple(
        Column(name, Number(dimensions, at_least=low), required=False, unit=unit) for name, low in least.items()
    )


def preferred(pairs: Pairs, columns: Mapping[str, ColumnMap] | None) -> Pairs:
    """The pairs with those first that the case itself names."""
    named = {name for name, mapped in (columns or {}).items() if mapped.name and name not in ("max", "min", "R")}
    return tuple(sorted(pairs, key=lambda pair: -len(named.intersection(pair))))


def with_max_and_min(table: Table, pairs: Pairs) -> Table:
    """The table with `max` and `min`, from the first of the pairs that it has. Its other loads are checked by them."""
    pair = next((pair for pair in pairs if len(pair) == 2 and all(name in table for name in pair)), None)
    if pair is None:
        return table
    loads = [name for name in pair if name != "R"]
    if len({_kind(table, name) for name in loads}) > 1:
        message = f"'{pair[0]}' and '{pair[1]}' must both have a unit, of one kind; fix the header"
        raise InputError(replace(table.fault(0, ""), message=message, line=None))
    (a, b, first), (c, d, second) = (_equation(table, name) for name in pair)
    for row in np.flatnonzero(np.broadcast_to(a * d == b * c, len(table)))[:1]:
        raise InputError(table.fault(row, f"'{pair[0]}' does not tell the load at R = {table['R'][row]:g}; give 'max'"))
    peak, valley = (first * d - b * second) / (a * d - b * c), (a * second - first * c) / (a * d - b * c)
    warnings = list(table.warnings)
    for name in (*WEIGHTS, "R"):
        if name in table and name not in pair and (name == "R" or _kind(table, name) == _kind(table, loads[0])):
            a, b, given = _equation(table, name)
            room = DISAGREEMENT * np.maximum(abs(peak), abs(valley))
            for row in np.flatnonzero(abs(a * peak + b * valley - given) > room)[:1]:
                message = (
                    f"'{name}' disagrees with '{pair[0]}' and '{pair[1]}', which were used. Check the three columns, "
                    "and leave the wrong one out with `skip_columns`."
                )
                warnings.append(str(table.fault(row, message)))
    others = {
        name: values for name, values in table.columns.items() if name not in WEIGHTS and (name != "R" or "R" in pair)
    }
    return replace(
        table,
        columns={"max": peak, "min": valley, **others},
        dimensions={**table.dimensions, **dict.fromkeys(("max", "min"), table.dimensions[loads[0]])},
        units={**table.units, "max": table.units[loads[0]]},
        warnings=tuple(warnings),
    )


def _kind(table: Table, name: str) -> tuple[Dimension, float | None]:
    return table.dimensions[name], relative_unit(table.units[name])


def _equation(table: Table, name: str) -> tuple[Any, Any, Array | float]:
    """The a, b and c of a · max + b · min = c."""
    return (table["R"], -1, 0.0) if name == "R" else (*WEIGHTS[name], table[name])
