"""One collector for each column that is read: cells go in, and an array comes out."""

import math
from array import array
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracklife.errors import InputError
from cracklife.files.tables import names
from cracklife.files.tables.cells import Cell, NumberStyle, Written, as_text, is_missing, quoted, unit_in
from cracklife.files.tables.column_units import ColumnUnit, size_for
from cracklife.files.tables.headings import Heading
from cracklife.schema import Column


class Collector:
    """Keeps text. `add` raises an `InputError` for a bad cell."""

    def __init__(self, column: Column, heading: Heading, position: int) -> None:
        self.column, self.heading, self.position = column, heading, position
        self.kept: Any = []

    @property
    def label(self) -> str:
        """The column for a message: by our name, and by the file's if that differs."""
        if not self.heading.name or names.key(self.heading.name) == names.key(self.column.name):
            return quoted(self.column.name)
        return f"{quoted(self.heading.name)} ({self.column.name})"

    @property
    def allows_blanks(self) -> bool:
        return False

    def add(self, cell: Cell) -> None:
        if cell == "" or cell != cell:
            raise InputError("is empty; fill it in, or delete the row")
        self.kept.append(as_text(cell)[:200])

    def values(self) -> NDArray[Any]:
        return np.array(self.kept, str)


class NumberCollector(Collector):
    def __init__(self, column: Column, heading: Heading, position: int, unit: ColumnUnit, is_curve: bool) -> None:
        super().__init__(column, heading, position)
        self.unit, self.is_curve = unit, is_curve
        self.style = NumberStyle()
        self.kept = array("d")
        self.exceeded: list[int] = []
        """The rows written like >1e7."""

    @property
    def allows_blanks(self) -> bool:
        return self.is_curve or self.column.blanks

    @property
    def takes_plain_numbers(self) -> bool:
        """False where only the cells give the unit, so that each must."""
        return self.unit.stated or not self.unit.text

    def add(self, cell: Cell) -> None:
        if is_missing(cell):
            if not self.allows_blanks:
                what = "is empty" if cell == "" else f"is {quoted(cell)}, not a number"
                raise InputError(f"{what}; fill it in, or delete the row")
            self.kept.append(math.nan)
            return
        written = self.style.read(cell)
        if not written or (written.unit and unit_in(written.unit) is None):
            raise InputError(self._why_unreadable(cell))
        if not math.isfinite(written.value):
            raise InputError(f"is {quoted(cell)}, which is not finite; mend it")
        if written.exceeded:
            if not self.column.censors:
                raise InputError(f"is {quoted(cell)}, but a bound cannot be used here; give a number")
            self.exceeded.append(len(self.kept))
        self.kept.append(written.value * self._scale(written))

    def extend(self, numbers: NDArray[Any]) -> None:
        self.kept.frombytes(np.ascontiguousarray(numbers, float).view(np.uint8).data)

    def _scale(self, written: Written) -> float:
        """From the unit in a cell to that of its column."""
        if not written.unit:
            if not self.takes_plain_numbers:
                raise InputError("has no unit, though the first cell has; put the unit in the header")
            return 1.0
        size = size_for(self.column, written.unit)
        if size.dimension != self.unit.size.dimension:
            raise InputError(f"is in {quoted(written.unit)}, unlike its column; put the unit in the header")
        return size / self.unit.size

    def _why_unreadable(self, cell: Cell) -> str:
        other = self.style.other_mark
        written = NumberStyle(other).read(cell) or NumberStyle(self.style.decimal).read(cell)
        if written and not written.unit:
            return (
                f"is {quoted(cell)}, but the table is read with the decimal mark '{self.style.decimal}'; "
                "use one mark throughout, and set `decimal` to it"
            )
        return f"is {quoted(cell)}, not a number; mend it, or start the line with # if it is a comment"

    def values(self) -> NDArray[Any]:
        values = np.frombuffer(self.kept, float)
        if self.unit.size != 1:
            with np.errstate(over="ignore"):
                values *= self.unit.size
        return values


class FlagCollector(Collector):
    """Keeps 1 for yes, 0 for no, and BLANK."""

    BLANK = -1

    def __init__(self, column: Column, heading: Heading, position: int, when: str | None) -> None:
        super().__init__(column, heading, position)
        self.when = when
        self.kept = array("b")
        self.words: dict[Cell, int] = {}

    @property
    def allows_blanks(self) -> bool:
        return True

    def add(self, cell: Cell) -> None:
        if cell != cell:
            cell = ""
        if cell not in self.words:
            self.words[cell] = self._meaning(cell)
        self.kept.append(self.words[cell])

    def _meaning(self, cell: Cell) -> int:
        word = _word(cell)
        if self.when is not None and word == _word(self.when):
            return 1
        if cell in ("", "-", "–", "—"):
            return self.BLANK
        if is_missing(cell) or word.startswith("#"):
            raise InputError(f"is {quoted(cell)}; write yes or no")
        if self.when is not None:
            is_near = SequenceMatcher(None, word[:40], _word(self.when)[:40]).ratio() > 0.75
            if word not in names.FAILED | names.NO and (is_near or word in names.RAN_OUT):
                raise InputError(f"is {quoted(cell)}, which is like `when`, {quoted(self.when)}; write them alike")
            return 0
        if word in names.RAN_OUT or word in names.FAILED - {"f"}:
            return int(word in names.RAN_OUT)
        header = names.key(self.heading.name)
        # Under "status" or "event", 1 means a failure to some and a run-out to others.
        is_vague = header in names.VAGUE.get(self.column.name, frozenset()) - names.FAILED
        if word in names.YES | names.NO | {"f"} and not is_vague:
            return int((word in names.YES) != (header in names.FAILED))
        header_key = f'name = "{self.heading.name}", ' if self.heading.name else ""
        raise InputError(
            f"is {quoted(cell)}, which may or may not mean {self.column.name}; say which text does, with "
            f'columns.{self.column.name} = {{ {header_key}when = "…" }}'
        )

    def unclear_blanks(self) -> NDArray[Any]:
        """The rows of blanks. They mean no only in a column that marks nothing but its yeses."""
        marks = np.frombuffer(self.kept, np.int8)
        is_clear = not (marks == 0).any() and names.key(self.heading.name) not in names.FAILED
        return np.flatnonzero((marks == self.BLANK) & (not is_clear))

    def values(self) -> NDArray[Any]:
        return np.frombuffer(self.kept, np.int8) == 1


def _word(cell: Cell) -> str:
    """A cell for comparing: 1.0 is 1, and "Run-out" is "runout"."""
    text = as_text(cell).strip()
    written = NumberStyle().read(text) or NumberStyle(",").read(text)
    if written and not written.unit:
        return as_text(written.value)
    return text if text.startswith("#") else names.key(text) or text
