"""Going through the rows of a grid. Each is read, or refused, or kept as a note; none is dropped."""

import re
from array import array

import numpy as np

from cracklife.errors import Fault, InputError
from cracklife.files.limits import MAX_FAULTS, MAX_ROWS
from cracklife.files.tables import words
from cracklife.files.tables.cells import NumberStyle, as_text, is_digitless_word, is_number, is_word, quoted
from cracklife.files.tables.collectors import Collector, NumberCollector, number_style
from cracklife.files.tables.grid import SAMPLE_ROWS, Batch, Grid, Row, refusal
from cracklife.files.tables.layout import HEAD_ROWS

TOO_MANY_ROWS = f"is past the limit of {MAX_ROWS:,} rows; split it, or keep only the turning points of a signal"
_FOOTNOTE = re.compile(r"(?:[*†‡§+>→¹²³]|\(\w\)|\w\)|(?i:notes?\b|n\.?b\b|remarks?:)|[^\W\d]{1,3} ?[=:]).*[^\W\d]{2}")


def without_numbers(row: Row) -> str:
    return re.sub(r"[\d.,]+", "0", row.text)


class Body:
    """Feeds the collectors, and keeps each row's line, the faults, and the text that stands among the rows."""

    def __init__(self, grid: Grid, collectors: list[Collector], spare: set[str], decimal: str | None) -> None:
        self.grid, self.collectors, self.spare = grid, collectors, spare
        self.lines = array("i")
        self.faults: list[Fault] = []
        self.rows = {row.line: row for row in grid.sample}
        """By line: the first rows, or all of them where any may mark a run-out."""
        self.worded: list[Row] = []
        """The first rows that start with a word, however far down they are."""
        self.comments: list[Row] = []
        self.footnotes: list[Row] = []
        self.later_titles: list[Row] = []
        self.repeats = 0
        self.findings: dict[int | str, str] = {}
        """How run-outs were told, by the position of their column or by their mark."""
        needed = [each for each in self.numeric if each.column.name not in spare]
        self.style = NumberStyle(decimal) if decimal else number_style(grid, needed)
        for each in self.numeric:
            each.style = self.style
        self._places = [each.position for each in needed]
        self._keeps_rows = len(collectors) < len(grid.headings) and any(each.column.censors for each in collectors)
        self._header = [row.cells[: row.width] for row in grid.header]
        self._titles = {without_numbers(row) for row in grid.titles if any(map(is_word, row.cells))}
        self._least_width = self._find_least_width()
        self._waiting: list[Row] = []
        """Rows of text. Only what follows tells whether they are titles, footnotes or damaged data."""

    @property
    def numeric(self) -> list[NumberCollector]:
        return [each for each in self.collectors if isinstance(each, NumberCollector)]

    def read(self) -> None:
        for batch in self.grid.batches:
            self._read(batch)
            if len(self.lines) > MAX_ROWS:
                raise InputError(TOO_MANY_ROWS)
        while self._waiting and not self._opens_footnotes(self._waiting[0]):
            self._add(self._waiting.pop(0))
        self.footnotes = self._waiting

    def note(self, line: int, message: str, collector: Collector | None = None) -> None:
        """Keep a fault, and stop at the one too many. A spare column with a fault is left unused instead."""
        if collector and collector.column.name in self.spare:
            self.collectors = [each for each in self.collectors if each is not collector]
        elif len(self.faults) == MAX_FAULTS:
            raise InputError([*self.faults, Fault("", "has more faults from here on", line=line)])
        else:
            self.faults.append(Fault("", f"column {collector.label} {message}" if collector else message, line=line))

    def _find_least_width(self) -> int:
        """A row may leave out its last cells only if no number could have slipped into the wrong column."""
        if self.grid.delimiter is None:
            return 0
        spaced = not self.grid.delimiter.strip(" ")
        used = {each.position: each for each in self.collectors if each.column.name not in self.spare}
        for at in reversed(range(len(self.grid.headings))):
            if at in used:
                if not used[at].allows_blanks or (spaced and at in self._places):
                    return at + 1
            elif any(is_number(row.cell(at)) for row in self.grid.sample):
                return at + 1
        return 0

    def _read(self, batch: Batch) -> None:
        numeric = self.numeric
        if len(numeric) == len(self.collectors) and all(each.takes_plain_numbers for each in numeric):
            numbers = None if self._keeps_rows else batch.numbers([each.position for each in numeric], self.style)
            if numbers and not self._waiting and all(np.isfinite(column).all() for column in numbers[1]):
                self.lines.frombytes(numbers[0].astype(np.intc).tobytes())
                for collector, column in zip(numeric, numbers[1], strict=True):
                    collector.kept.frombytes(np.ascontiguousarray(column, float).view(np.uint8).data)
                return
            # A repeated header or a comment need not slow the rows around it.
            if not self._keeps_rows and (parts := batch.parts()):
                for part in parts:
                    self._read(part)
                return
        for row in batch.rows():
            if not self.grid.has_remarks or not self._is_set_aside(row):
                for each in (*self._waiting, row):
                    self._add(each)
                self._waiting.clear()

    def _is_set_aside(self, row: Row) -> bool:
        if not row.width:
            return True
        if self._places and self.lines and row.cells[: row.width] in self._header:
            self.repeats += row.cells[: row.width] == self._header[0]
            for each in self._waiting:
                if not self._is_prose(each, 1):
                    self._add(each)
                elif len(self.later_titles) < SAMPLE_ROWS:
                    self.later_titles.append(each)
            self._waiting.clear()
        elif row.is_remark and not self._is_named_with_hash(row):
            self.comments += [row] * (len(self.comments) < SAMPLE_ROWS)
        elif len(self._waiting) < HEAD_ROWS and self.lines and self._is_text(row):
            self._waiting.append(row)
        else:
            return False
        return True

    def _is_text(self, row: Row) -> bool:
        if all(isinstance(cell := row.cell(at), float) or self.style.read(cell) for at in self._places):
            # A title that comes again may have its time of day where the loads are.
            return bool(self._titles) and is_word(row.cell(0)) and without_numbers(row) in self._titles
        return self._is_prose(row, 1) or not any(is_number(row.cell(at)) for at in self._places)

    def _is_prose(self, row: Row, fewest_words: int) -> bool:
        """Whether a row is text that no specimen or load could have left by lacking its numbers."""
        first, has_numbers = row.filled[0], any(is_number(row.cell(at)) for at in self._places)
        is_spaced = self.grid.delimiter == " "
        is_marked = _FOOTNOTE.match(row.text) and not is_number(first) and (is_spaced or not has_numbers)
        is_a_sentence = is_word(first) and (first == row.text or (is_spaced and not has_numbers))
        # In a table of one column, a single word is a damaged value.
        is_long = len(row.text.split()) >= max(fewest_words, 1 + (len(self.grid.headings) == 1))
        return bool(without_numbers(row) in self._titles or is_marked or (is_a_sentence and is_long))

    def _opens_footnotes(self, row: Row) -> bool:
        # A few words may be the name of a row that lacks its numbers, unless rows have no names or a gap parts them.
        has_no_names = is_number(self.grid.sample[0].cell(0)) and not any(each.column.censors for each in self.numeric)
        return bool(self._places) and self._is_prose(row, 2 if has_no_names or row.line > self.lines[-1] + 1 else 4)

    def _add(self, row: Row) -> None:
        if problem := self._problem(row):
            self.note(row.line, problem)
            return
        if 0 not in self._places and len(self.worded) < SAMPLE_ROWS and is_digitless_word(row.cell(0)):
            self.worded.append(row)
        self.lines.append(row.line)
        if self._keeps_rows:
            self.rows[row.line] = row
        for collector in self.collectors:
            try:
                collector.add(row.cell(collector.position))
            except InputError as error:
                self.note(row.line, str(error), collector)

    def _is_named_with_hash(self, row: Row) -> bool:
        """A row that starts with a name such as #12, or a note such as "! peak", must not pass for a comment."""
        if 0 in self._places or as_text(row.cell(0)).partition(" ")[0] == "#":
            return False
        if not self._places or not all(is_number(row.cell(at)) for at in self._places):
            return False
        if any(not other.is_remark for other in self.grid.sample):
            fix = "start the line with # and a space to leave it out, or take the mark off to read it"
            raise refusal(row.line, f"{quoted(row.cell(0))} may be a name or start a comment; {fix}")
        return True

    def _problem(self, row: Row) -> str | None:
        width = len(self.grid.headings)
        if self.grid.has_remarks and as_text(row.cell(0)).lower().rstrip(":") in words.SUMMARIES:
            return f"{quoted(row.cell(0))} starts a row of totals; leave it out with skip_rows = [{row.line}]"
        if len(row.cells) > width and row.width > width:
            fix = "put quotes around a cell that holds the delimiter, name every column, or set `range`"
            return f"has {row.width} cells where the table has {width}; {fix}"
        if len(row.cells) < self._least_width:
            lacking = quoted(self.grid.headings[len(row.cells)].name or f"column {len(row.cells) + 1}")
            fix = f"fill the row in, or leave it out with skip_rows = [{row.line}]"
            return f"has {len(row.cells)} of {width} cells and ends before {lacking}; {fix}"
        return None
