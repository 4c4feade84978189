"""From a grid to the `Table` that a section wants: units converted, domains checked."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracklife.errors import Fault, InputError
from cracklife.files.limits import MAX_FAULTS
from cracklife.files.tables.body import Body
from cracklife.files.tables.cells import COMMA, POINT, as_text, is_missing, quoted
from cracklife.files.tables.collectors import Collector, FlagCollector, NumberCollector
from cracklife.files.tables.column_units import column_unit
from cracklife.files.tables.decimals import Sense, number_style
from cracklife.files.tables.grid import Grid, Request, refusal
from cracklife.files.tables.matching import assign
from cracklife.files.tables.notes import listed, notes
from cracklife.schema import Column, Table
from cracklife.units import CYCLES, LIVES


def assemble(grid: Grid, request: Request) -> Table:
    if not grid.sample:
        raise InputError("has no rows of data; is it the right file?")
    collectors = _collectors(grid, request)
    numeric = [each for each in collectors if isinstance(each, NumberCollector)]
    style = number_style(grid, {each.position: _sense(each) for each in numeric}, request.decimal)
    for each in numeric:
        each.style = style
    body = Body(grid, collectors, style)
    body.read()
    if body.faults:
        raise InputError(body.faults)
    if not body.lines:
        raise InputError("has no rows of data; is it the right file?")
    values = {each: each.values() for each in collectors}
    curves = [each for each in numeric if each.is_curve]
    columns = {each.column.name: values[each] for each in values if not getattr(each, "is_curve", False)}
    for collector in collectors:
        if isinstance(collector, NumberCollector):
            _check_domain(collector, values[collector], body)
            _censor(collector, columns, body)
        elif isinstance(collector, FlagCollector):
            _check_flags(collector, body)
    if body.faults:
        raise InputError(body.faults)
    if numeric:
        _refuse_leading_count(grid, values[numeric[0]], body)
    return Table(
        columns,
        {each.column.name: each.unit.size.dimension for each in numeric},
        {_curve_name(each): values[each] for each in curves},
        lines=np.frombuffer(body.lines, np.intc) if grid.has_lines else None,
        read_as=(*grid.notes, *notes(body)),
    )


def _collectors(grid: Grid, request: Request) -> list[Collector]:
    positions, others = assign(grid, request)
    places = [(column, positions[column.name]) for column in request.spec.columns if column.name in positions]
    if request.spec.others:
        places += [(request.spec.others, position) for position in others]
    collectors: list[Collector] = []
    faults: list[Fault] = []
    for column, position in places:
        try:
            collectors.append(_collector(grid, request, column, position))
        except InputError as error:
            faults += error.faults
    curves = [each for each in collectors if isinstance(each, NumberCollector) and each.is_curve]
    if faults := list(dict.fromkeys([*faults, *_curve_faults(curves)])):
        raise InputError(faults[:MAX_FAULTS])
    if not collectors:
        raise InputError(
            f"has none of the columns {', '.join(each.name for each in request.spec.columns)}; add a header"
        )
    return collectors


def _collector(grid: Grid, request: Request, column: Column, position: int) -> Collector:
    heading, mapped = grid.headings[position], request.map_of(column)
    if column.kind == "flag":
        return FlagCollector(column, heading, position, mapped.when)
    if column.kind == "text":
        return Collector(column, heading, position)
    first = next((row.cell(position) for row in grid.sample if not is_missing(row.cell(position))), "")
    written = POINT.read(first) or COMMA.read(first)
    is_curve = column is request.spec.others
    unit = column_unit(column, heading, mapped.unit, written.unit if written else "", is_curve)
    return NumberCollector(column, heading, position, unit, is_curve)


def _curve_name(curve: NumberCollector) -> str:
    return re.sub(r"(?<=\d),(?=\d)", ".", curve.heading.name).replace("−", "-")


def _curve_faults(curves: list[NumberCollector]) -> Iterator[Fault]:
    for name, count in Counter(map(_curve_name, curves)).items():
        if not name:
            yield Fault("", "has a column of numbers without a header; name it or delete it")
        elif count > 1:
            yield Fault("", f"has {count} columns named {quoted(name)}; give each its own name")
    for curve in curves:
        first = curves[0]
        if curve.unit.size.dimension != first.unit.size.dimension or curve.unit.stated != first.unit.stated:
            both = f"{quoted(first.heading.text)} and {quoted(curve.heading.text)}"
            yield Fault("", f"columns {both} must hold the same quantity; give each its unit, or delete one")
            return


def _sense(collector: NumberCollector) -> Sense:
    unit = collector.unit
    counts = unit.size == 1 and (unit.size.dimension in LIVES or collector.column.name == "count")
    return Sense(collector.column.name, counts, counts and unit.size.dimension == CYCLES)


def _check_domain(collector: NumberCollector, values: NDArray[Any], body: Body) -> None:
    number = collector.column.number
    for row in np.flatnonzero(np.isinf(values) | ~(number.holds(values) | np.isnan(values)))[: MAX_FAULTS + 1]:
        given = f"{values[row] / collector.unit.size:.6g} {collector.unit.text}".strip()
        domain = "finite" if np.isinf(values[row]) else number.domain
        body.note(body.lines[row], f"column {collector.label} must be {domain}, not {given}; mend it")


def _censor(collector: NumberCollector, columns: dict[str, NDArray[Any]], body: Body) -> None:
    """Set the flag of each row that is written like >1e7."""
    flag = collector.column.censors
    if not flag or not collector.exceeded:
        return
    stated = next((each for each in body.collectors if each.column.name == flag), None)
    for row in collector.exceeded:
        if stated and stated.kept[row] == 0:
            body.note(body.lines[row], f"column {collector.label} has a > but {stated.label} says no; make them agree")
        elif stated:
            stated.kept[row] = 1
    columns.setdefault(flag, np.zeros(len(body.lines), bool))[collector.exceeded] = True


def _check_flags(collector: FlagCollector, body: Body) -> None:
    for row in collector.unclear_blanks()[: MAX_FAULTS + 1]:
        body.note(body.lines[row], f"column {collector.label} is empty, while other rows say yes or no; fill it in")
    others = [quoted(word) for word, meaning in collector.words.items() if meaning == 0]
    if collector.when is not None and 1 not in collector.words.values() and len(others) > 1:
        message = f"no cell says {quoted(collector.when)}; use one of: {listed(others)}"
        body.faults.append(Fault(f"columns.{collector.column.name}.when", message))


def _refuse_leading_count(grid: Grid, values: NDArray[Any], body: Body) -> None:
    """Some programs write the number of points first. Read as a load, it would be a huge overload."""
    if len(grid.headings) > 1 or grid.headings[0].text or not grid.has_lines or len(values) < 10:
        return
    if as_text(grid.sample[0].cell(0)) == str(len(values) - 1) and values[0] > 2 * np.abs(values[1:]).max():
        mend = "start the line with # if it is, or put a header above it if it is a value"
        raise refusal(body.lines[0], f"{len(values) - 1} may be the number of values that follow; {mend}")
