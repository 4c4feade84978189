"""Going through the rows of a grid. A row is read, or refused, or plainly holds no data; none is dropped."""

from array import array
from collections.abc import Sequence

import numpy as np

from cracklife.errors import Fault, InputError
from cracklife.files.limits import MAX_FAULTS, MAX_ROWS
from cracklife.files.tables import names
from cracklife.files.tables.cells import NumberStyle, as_text, is_number, quoted
from cracklife.files.tables.collectors import Collector, NumberCollector
from cracklife.files.tables.grid import Batch, Grid, Row, refusal
from cracklife.files.tables.layout import is_remark

TOO_MANY_ROWS = f"is past the limit of {MAX_ROWS:,} rows; split it, or keep only the turning points of a signal"


class Body:
    """Feeds the collectors, and keeps each row's line and the faults."""

    def __init__(self, grid: Grid, collectors: Sequence[Collector], style: NumberStyle) -> None:
        self.grid, self.collectors, self.style = grid, collectors, style
        self.lines = array("i")
        self.faults: list[Fault] = []
        self.skipped = 0
        self._numeric = [each for each in collectors if isinstance(each, NumberCollector)]
        self._starts_with_number = any(each.position == 0 for each in self._numeric)
        self._least_width = self._find_least_width()

    def read(self) -> None:
        for batch in self.grid.batches:
            if not self._add_whole(batch):
                for row in batch.rows():
                    self._add(row)
            if len(self.lines) > MAX_ROWS:
                raise InputError(TOO_MANY_ROWS)

    def note(self, line: int, message: str) -> None:
        """Keep a fault, and stop at the one too many."""
        if len(self.faults) == MAX_FAULTS:
            raise InputError([*self.faults, Fault("", "has more faults from here on", line=line)])
        self.faults.append(Fault("", message, line=line))

    def _find_least_width(self) -> int:
        """A row may leave out its last cells only if no number could have slipped into the wrong column."""
        if self.grid.delimiter is None:
            return 0
        spaced = not self.grid.delimiter.strip(" ")
        optional = {each.position for each in self.collectors if each.allows_blanks}
        numeric = {each.position for each in self._numeric}
        needed = {each.position for each in self.collectors} - optional
        for position in reversed(range(len(self.grid.headings))):
            has_numbers = position not in optional and any(is_number(row.cell(position)) for row in self.grid.sample)
            if position in needed or has_numbers or (spaced and position in numeric):
                return position + 1
        return 0

    def _add_whole(self, batch: Batch) -> bool:
        if len(self._numeric) < len(self.collectors) or not all(each.takes_plain_numbers for each in self._numeric):
            return False
        numbers = batch.numbers([each.position for each in self._numeric], self.style)
        if numbers is None or not all(np.isfinite(column).all() for column in numbers.columns):
            return False
        self.skipped += numbers.empty_rows
        self.lines.frombytes(numbers.lines.astype(np.intc).tobytes())
        for collector, column in zip(self._numeric, numbers.columns, strict=True):
            collector.extend(column)
        return True

    def _add(self, row: Row) -> None:
        if self.grid.has_remarks and (not row.width or (is_remark(row) and not self._is_named_with_hash(row))):
            self.skipped += 1
            return
        if problem := self._problem(row):
            self.note(row.line, problem)
            return
        self.lines.append(row.line)
        for collector in self.collectors:
            try:
                collector.add(row.cell(collector.position))
            except InputError as error:
                self.note(row.line, f"column {collector.label} {error}")

    def _is_named_with_hash(self, row: Row) -> bool:
        """A row that starts with a name such as #12, or a note such as "! peak", must not pass for a comment."""
        if self._starts_with_number or as_text(row.cell(0)).partition(" ")[0] == "#":
            return False
        if not self._numeric or not all(is_number(row.cell(each.position)) for each in self._numeric):
            return False
        if any(not is_remark(other) for other in self.grid.sample):
            mend = "start the line with # and a space to leave it out, or take the mark off to read it"
            raise refusal(row.line, f"{quoted(row.cell(0))} may be a name or start a comment; {mend}")
        return True

    def _problem(self, row: Row) -> str | None:
        width = len(self.grid.headings)
        if len(row.cells) > width and row.width > width:
            mend = "put quotes around a cell that holds the delimiter, or name every column"
            return f"has {row.width} cells where the table has {width}; {mend}"
        if len(row.cells) < self._least_width:
            lacking = quoted(self.grid.headings[len(row.cells)].name or f"column {len(row.cells) + 1}")
            return (
                f"has {len(row.cells)} of {width} cells and ends before {lacking}; "
                "fill the row in, or start the line with # if it is a comment"
            )
        if self.grid.has_remarks and as_text(row.cell(0)).lower().rstrip(":") in names.SUMMARIES:
            return f"{quoted(row.cell(0))} starts a row of totals, which is no data; delete the row"
        return None
