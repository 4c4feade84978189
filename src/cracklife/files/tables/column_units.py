"""The unit of a column, from its header, its cells and the case. Where two of them speak, they must agree."""

import math
import re
from typing import NamedTuple

from cracklife.errors import Fault, InputError
from cracklife.files.tables import names
from cracklife.files.tables.cells import quoted, unit_in
from cracklife.files.tables.headings import Heading
from cracklife.files.tables.names import names_of
from cracklife.schema import Column
from cracklife.units import CYCLES, LENGTH, NUMBER, RATE, Quantity, parse_unit

# As in "life x 1000" or "millions of cycles". Such a header is refused as a unit that cannot be read.
_FACTOR = re.compile(r"[x×*/] ?10|10(?:\^|[³⁴⁵⁶⁻]|00)|1e-?\d|thousand|million|(?:^|[ _])k[ _-]cyc", re.IGNORECASE)
# As in "Y(a)" and "f(a/W)".
_ARGUMENT = re.compile(r"2?[ac]( ?/ ?[a-z])?", re.IGNORECASE)


class ColumnUnit(NamedTuple):
    text: str
    size: Quantity
    stated: bool = True
    """False where neither the header nor the case gives one."""


def size_for(column: Column, text: str) -> Quantity:
    """One of this unit, in a dimension that the column takes."""
    size, accepted = parse_unit(text), column.number.accepted
    if size.dimension not in accepted:
        if size.dimension == LENGTH and RATE in accepted:
            return Quantity(size, RATE)
        if size.dimension == CYCLES and column.name == "count":
            return Quantity(size, NUMBER)
        if size.dimension == NUMBER and CYCLES in accepted:
            return Quantity(size, CYCLES)
        wanted = " or ".join(dimension.name for dimension in accepted)
        raise InputError(f"must be a {wanted}, but {quoted(text)} is a {size.dimension.name}; check the unit")
    return size


def _fits(column: Column, text: str) -> bool:
    try:
        return unit_in(text) is not None and size_for(column, text) > 0
    except InputError:
        return False


def _in_header(column: Column, heading: Heading, is_curve: bool) -> str | None:
    own = names_of(column) | names.VAGUE.get(column.name, frozenset())
    if heading.unit is not None:
        # "Life (Nf)" gives a symbol, and no unit.
        is_symbol = names.key(heading.unit) in own and not _fits(column, heading.unit)
        is_argument = column.name == "beta" and _ARGUMENT.fullmatch(heading.unit)
        if not is_symbol and not is_argument and (heading.unit or heading.name):
            return heading.unit
    if not is_curve and _FACTOR.search(heading.name):
        return heading.name
    # A lone letter, as in "panel H", is too often a label.
    shortest = 2 if is_curve else 1
    bare = heading.name.lower().removesuffix(" to failure")
    if len(bare) >= shortest and _fits(column, bare):
        return bare
    for name, ending in heading.endings():
        # A unit of the wrong kind after a known name is given too, so that it is refused.
        follows_name = names.key(name) in own and not {names.key(ending), names.key(heading.name)} & own
        if len(ending) >= shortest and (_fits(column, ending) or (follows_name and unit_in(ending))):
            return ending
    return None


def column_unit(column: Column, heading: Heading, mapped: str | None, in_cell: str, is_curve: bool) -> ColumnUnit:
    """`mapped` is the unit under `columns`; `in_cell` is the one in the column's first cell, if any."""
    try:
        from_map = None if mapped is None else ColumnUnit(mapped, size_for(column, mapped))
    except InputError as error:
        raise InputError(Fault(f"columns.{column.name}.unit", str(error))) from None
    header = _in_header(column, heading, is_curve)
    # The case may overrule brackets that hold no unit, as in "life [10^3]".
    if from_map and header and unit_in(header) is None:
        header = None
    label = quoted(heading.text or column.name)
    try:
        from_header = None if header is None else ColumnUnit(header, size_for(column, header))
    except InputError as error:
        if header:
            mend = "" if unit_in(header) else f'; or overrule it with columns.{column.name} = {{ unit = "…" }}'
            raise InputError(f"column {label}: {error}{mend}") from None
        from_header = None
    from_case = None if column.unit is None else ColumnUnit(column.unit, size_for(column, column.unit))
    # A header may call loads plain numbers, which the case's unit then gives a size.
    if from_header and not from_header.text and (from_map or from_case):
        from_header = None
    sources = {"the header": from_header, f"columns.{column.name}.unit": from_map, "the case": from_case}
    stated = [(source, unit) for source, unit in sources.items() if unit]
    for source, unit in stated[1:]:
        first_source, first = stated[0]
        if unit.size.dimension != first.size.dimension or not math.isclose(unit.size, first.size, rel_tol=1e-9):
            raise InputError(
                f"column {label}: {first_source} says {quoted(first.text)} but {source} says {quoted(unit.text)}; "
                "make them agree"
            )
    if stated:
        return stated[0][1]
    text = in_cell if _fits(column, in_cell) else ""
    try:
        return ColumnUnit(text, size_for(column, text), stated=False)
    except InputError:
        usual = column.number.accepted[0].unit
        raise InputError(
            f"column {label} has no unit; put it in the header, like '{heading.name or column.name} [{usual}]', "
            f'or write columns.{column.name} = {{ unit = "{usual}" }}'
        ) from None
