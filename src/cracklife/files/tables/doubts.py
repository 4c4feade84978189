"""Accounting for what was not read: the words of headers and titles, and the content of unused columns."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracklife.errors import Fault
from cracklife.files.tables import words
from cracklife.files.tables.body import Body, without_numbers
from cracklife.files.tables.cells import COMMA, POINT, Cell, Styled, as_text, is_missing, is_number, quoted, unit_in
from cracklife.files.tables.collectors import NumberCollector
from cracklife.files.tables.column_units import fits, size_for
from cracklife.files.tables.grid import Request, Row
from cracklife.files.tables.headings import load_units, looks_like_a_unit
from cracklife.schema import Column
from cracklife.units import LIVES, LOADS, with_plain_powers

_RATIO = re.compile(r"\bR ?[=:] ?[-−+]?[\d.]|(?i:(stress|load) ratio\W+[\d.]|fully reversed)")
_STATISTIC = re.compile(r"\b(mean|average|total|sum|median|std|st\w*\.? dev\w*)\b", re.IGNORECASE)


@dataclass
class Reading:
    """A table that has been read, with all that stood around its columns."""

    body: Body
    request: Request
    columns: dict[str, NDArray[Any]]
    unused: list[int]

    @cached_property
    def rows(self) -> list[Row]:
        """The rows whose cells are at hand, which are the first ones."""
        return [self.body.rows[line] for line in self.body.lines[: len(self.body.rows)] if line in self.body.rows]

    @cached_property
    def asides(self) -> list[Row]:
        return [*self.body.grid.titles, *self.body.later_titles, *self.body.comments, *self.body.footnotes]

    @cached_property
    def lives(self) -> NumberCollector | None:
        measured = (each for each in self.body.numeric if each.column.name in ("life", "value"))
        names = words.USUAL["life"] | {"life"}
        return next((each for each in measured if each.unit.size.dimension in LIVES or each.heading.says(names)), None)

    def cells(self, position: int) -> list[Cell]:
        return [row.cell(position) for row in self.rows if not is_missing(row.cell(position))]

    def numbers(self, position: int) -> list[float]:
        """Good for a hint only, as an unused column may have its own decimal mark. Empty if it holds any text."""
        written = [POINT.read(cell) or COMMA.read(cell) for cell in self.cells(position) if is_number(cell)]
        return [each.value for each in written if each] if len(written) == len(self.cells(position)) else []

    def lacks(self, name: str) -> bool:
        """Whether the table has no such column, and the case does not say so either."""
        return name not in self.columns and name not in self.request.maps

    @property
    def lacks_ratio(self) -> bool:
        loads = self.columns.keys() & words.LOAD_WORDS.keys()
        return self.request.wants("R") and self.lacks("R") and len(loads) < 2 and not self.request.has_ratio

    def unused_column(self, position: int, finding: str, fix: str) -> str:
        label, choice = self.body.grid.label(position), self.body.grid.choice(position)
        return f"Column {label} was not read, but {finding}. If so, {fix}; if not, set skip_columns = [{choice}]."

    def refuse_misnamed(self, name: str, position: int, when: str | None) -> None:
        """A column that is almost surely an optional one must be settled before any answer is given."""
        choice = self.body.grid.choice(position)
        keys = f"name = {choice}" + (f', when = "{when[:60]}"' if when else "")
        fix = f'if it is, write columns.{name} = {{ {keys} }}; if not, write {{ name = "" }} there'
        self.body.faults.append(Fault("", f"column {choice} looks like '{name}' and would be left out; {fix}"))


def doubts(reading: Reading) -> Iterator[str]:
    """A warning for each thing that was not read and could change the answer. Run-outs are judged apart."""
    body = reading.body
    # The first curve of a wide table stands for all.
    for each in {each.column.name: each for each in reversed(body.numeric)}.values():
        header = f"{each.heading.unread} {each.heading.text}".strip()
        start = f"Column {quoted(header or str(each.position + 1))} was read as '{each.column.name}'{each.unit}, but"
        found = (_header_doubt(each, header, reading), *_doubts_nearby(each, reading))
        yield from (f"{start} {doubt}." for doubt in found if doubt)
    for column in (column for column in reading.request.spec.columns if reading.lacks(column.name)):
        for at in [at for at in reading.unused if _is_misnamed(column, at, reading)][:1]:
            reading.refuse_misnamed(column.name, at, "…" if column.kind == "flag" else None)
    yield from (reading.unused_column(at, *doubt) for at in reading.unused if (doubt := _column_doubt(at, reading)))
    numbers = (row for row in body.grid.titles if sum(map(is_number, row.cells)) > 1 and not row.is_remark)
    for row in [row for row in numbers if row.width == len(body.grid.headings) or all(map(is_number, row.filled))][:1]:
        start = f"Line {row.line} holds numbers, but was not read, as it stands above the header."
        yield f"{start} If it is no part of the table, set skip_rows = {body.grid.titles[-1].line}."
    # The titles of a signal's buffers differ in their time alone.
    same = without_numbers if reading.request.wants("load") else lambda row: row.text
    first = set(map(same, body.grid.titles))
    for row in [row for row in body.later_titles if same(row) not in first][:1]:
        start = f"The rows below {quoted(row.text)} on line {row.line} were read as more of the same table."
        yield f"{start} If they are another one, choose between the two with `range`."


def _header_doubt(collector: NumberCollector, header: str, reading: Reading) -> str | None:
    """A word of a column's own header that the reading does not heed."""
    name, heading, unit = collector.column.name, collector.heading, collector.unit
    choice = f"{{ name = {reading.body.grid.choice(collector.position)} }}"
    is_understood = heading.says(words.all_names_of(collector.column), loosely=True)
    told = words.loads_told(heading.unread if is_understood else header) - {name}
    if told and name in ("load", *words.LOAD_WORDS) and name not in words.loads_told(heading.text):
        fix = f"columns.{min(told)} = {choice}" if reading.request.wants(min(told)) else 'type = "cycles"'
        return f"its header says {min(told)}. If that is what it holds, the loads are wrong: set {fix}"
    if name in words.OTHER_MEANINGS and re.search(words.OTHER_MEANINGS[name][0], header, re.IGNORECASE):
        return f"its header says that it holds {words.OTHER_MEANINGS[name][1]}"
    factor, logarithm = words.FACTOR.search(with_plain_powers(header)), words.LOGARITHM.search(header)
    if factor and unit.factor == unit.size == 1 and collector.mapped.unit is None:
        return f"not multiplied for {quoted(factor[0].strip())}. Say which unit it has with `columns.{name}.unit`"
    if logarithm and name != "value" and not (unit.base and (logarithm["natural"] or logarithm["decimal"])):
        return f"its header says only {quoted(logarithm[0])}. Head logarithms like 'log10 {name}' or 'ln {name}'"
    if collector.is_curve:
        return None
    # The one column of a signal or of measured values may have any name.
    is_free = name in ("load", "value") and len(reading.body.grid.headings) == 1
    is_named = is_understood or is_free or not heading.plain or fits(collector.column, heading.plain)
    if collector.mapped.name is None and (unknown := heading.unread if is_named else header):
        return f"{quoted(unknown)} was not understood. If the reading is right, set columns.{name} = {choice}"
    return None


def _doubts_nearby(collector: NumberCollector, reading: Reading) -> Iterator[str]:
    """What titles, footnotes, cell formats, other columns and last rows say against a column's reading."""
    column, unit, heading, grid = collector.column, collector.unit, collector.heading, reading.body.grid
    is_bare = heading.dimension != unit.size.dimension or (unit.text == "cycles" and not heading.unit)
    units = {cell.literal: "its cell format" for cell in reading.cells(collector.position) if isinstance(cell, Styled)}
    for at in reading.unused if is_bare else ():
        if all(len(as_text(cell)) > 1 and unit_in(as_text(cell)) for cell in reading.cells(at)):
            units |= {as_text(cell): f"column {grid.label(at)}" for cell in reading.cells(at)}
    is_vague = column.name == "max" and not words.loads_told(heading.text) and collector.mapped.name is None
    for row in reading.asides:
        says = f"line {row.line} says {quoted(row.text)}"
        if is_bare and (len(grid.headings) == 1 or column.name != "load"):
            units |= dict.fromkeys(load_units(row.text), f"line {row.line}")
        is_unscaled = unit.size.dimension in LIVES and unit.size == unit.factor == 1 and collector.mapped.unit is None
        if is_unscaled and words.TELLS_OF_A_FACTOR.search(with_plain_powers(row.text)):
            yield f"{says}. Say which unit it has with `columns.{column.name}.unit`"
        if collector is reading.lives and reading.lacks_ratio and "max" in reading.columns and _RATIO.search(row.text):
            yield f"{says}, and no stress ratio was read. Give that of the tests with the key `R`"
        if is_vague and words.loads_told(row.text) & {"amplitude", "range"}:
            yield f"{says}. Say what it holds with `columns.max`, `columns.amplitude` or `columns.range`"
    for text, place in units.items():
        if unit_in(text) and fits(column, text) and size_for(column, text).written() != unit.size.written():
            yield f"{place} says {quoted(text)}. Put the right unit in the header"
    values = reading.columns[column.name] if collector is reading.lives else np.empty(0)
    for at in range(max(len(values) - 4, 2), len(values)):
        line, totals = reading.body.lines[at], (values[:at].sum(), values[:at].mean())
        is_named = at < len(reading.rows) and _STATISTIC.search(as_text(reading.rows[at].cell(0)))
        is_equal = at > 3 and any(math.isclose(values[at], total, rel_tol=2e-5) for total in totals)
        if is_named or (is_equal and values[at] not in values[:at]):
            yield f"line {line} seems to hold a sum or a mean of the tests. If it is no test, set skip_rows = [{line}]"


def _column_doubt(position: int, reading: Reading) -> tuple[str, str] | None:
    """What an unused column seems to hold that bears on the answer, and what to do then."""
    heading, values, request = reading.body.grid.headings[position], reading.numbers(position), reading.request
    for remark in (cell for cell in reading.cells(position) if isinstance(cell, str) and words.INVALID.search(cell)):
        return f"its {quoted(remark)} may mean that a row is not to be used", "leave that out with `skip_rows`"
    if not values or words.key(heading.name) in words.LABELS or heading.says(words.USUAL["specimen"] | {"specimen"}):
        return None
    lacks_loads = reading.lacks("max") and not reading.columns.keys() & words.LOAD_WORDS.keys()
    is_load = heading.dimension in LOADS or words.loads_told(heading.name) & {"amplitude", "range"}
    if reading.lives and lacks_loads and is_load and max(values) > 1.05 * min(values):
        fix = "name it under `columns`" if request.wants("R") else "give the lives at one load only"
        return "it may hold the loads of the tests, which differ", fix
    if heading.unit or set(values) in ({0}, {1}) or heading.says(words.ANY_LOAD):
        return None
    if reading.lives and reading.lacks_ratio and -3 <= min(values) <= max(values) < 1 and len(set(values)) <= 4:
        return "it may hold stress ratios", "name it with `columns.R`"
    is_told = heading.says(words.USUAL["count"] | {"count"}) or re.search(
        r"(?i)specimens|tests|parts|units", heading.name
    )
    if request.lists_cycles:
        counts = (
            0 < min(values) < max(values)
            and not all(value.is_integer() for value in values)
            and not request.knows(heading)
        )
    else:
        # Rows and groups are numbered in order, and a machine's settings are seldom small.
        is_likely = _are_counts(values) and min(values) <= 10 and sorted(set(values)) != values and len(set(values)) > 1
        is_a_setting = looks_like_a_unit(heading.name) or sorted(values) == list(range(1, len(values) + 1))
        counts = all(value.is_integer() for value in values) and bool(is_told or (is_likely and not is_a_setting))
    if counts and reading.lacks("count") and (reading.lives or request.wants("count")):
        fix = "name it with `columns.count`" if request.wants("count") else "give each specimen a row of its own"
        return "it may hold counts, while each row was taken once", fix
    return None


def _are_counts(values: list[float]) -> bool:
    """Whole numbers above 0 that do not just number the rows or their groups."""
    are_whole = all(value > 0 and value.is_integer() for value in values)
    return are_whole and any(after - before not in (0, 1) for before, after in pairwise([0, *values]))


def _is_misnamed(column: Column, position: int, reading: Reading) -> bool:
    heading, cells, request = reading.body.grid.headings[position], reading.cells(position), reading.request
    if not cells or (column.kind == "number" and not any(map(is_number, cells))):
        return False
    has_a_pair = len(reading.columns.keys() & {*words.LOAD_WORDS, "R"}) > 1
    is_a_load = heading.says(words.ANY_LOAD, loosely=True) or heading.says(words.VAGUE["max"])
    if is_a_load or (column.name in words.LOAD_WORDS and (has_a_pair or column.name != "max")):
        return False
    name = words.key(heading.name)
    # Short names lie near too many others: "max" is one letter from "mat" and "Kmax".
    is_near = get_close_matches(name, [each for each in words.names_of(column) if len(each) > 4], cutoff=0.8)
    if is_near or any(part in name for part in words.TELLING.get(column.name, ())):
        return True
    if column.name == "count" and request.lists_cycles and not heading.unit and name not in words.LABELS:
        return _are_counts(reading.numbers(position)) or sorted(name) == sorted("count")
    return sorted(name) == sorted(words.key(column.name))
