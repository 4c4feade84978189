"""What every format is turned into: headings, and rows in batches. And what a section asks of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cracklife.errors import Fault, InputError
from cracklife.files.tables.cells import Cell, NumberStyle
from cracklife.files.tables.headings import Heading
from cracklife.schema import Column, ColumnMap, TableSpec

SAMPLE_ROWS = 2000


class Numbers(NamedTuple):
    """A batch that was read whole."""

    lines: NDArray[Any]
    columns: list[NDArray[Any]]
    empty_rows: int = 0


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last filled one."""
        width = len(self.cells)
        while width and self.cells[width - 1] == "":
            width -= 1
        return width


class Batch:
    """Rows that follow each other."""

    def rows(self) -> Iterable[Row]:
        raise NotImplementedError

    def numbers(self, positions: Sequence[int], style: NumberStyle) -> Numbers | None:
        """These columns all at once, if they hold nothing but plain numbers. Otherwise `rows` must be read."""
        return None


@dataclass
class RowBatch(Batch):
    given: Iterable[Row]

    def rows(self) -> Iterable[Row]:
        return self.given


@dataclass
class ArrayBatch(Batch):
    """Columns that are arrays already."""

    columns: Sequence[NDArray[Any]]
    lines: NDArray[Any]

    def rows(self) -> Iterator[Row]:
        for index, line in enumerate(self.lines):
            yield Row(int(line), [_cell(column[index]) for column in self.columns])

    def numbers(self, positions: Sequence[int], style: NumberStyle) -> Numbers | None:
        chosen = [self.columns[position] for position in positions]
        return Numbers(self.lines, chosen) if all(column.dtype.kind in "iuf" for column in chosen) else None


def _cell(value: Any) -> Cell:
    if isinstance(value, np.integer | np.floating):
        return float(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return value if isinstance(value, float) else str(value).strip()


@dataclass
class Grid:
    """A table whose cells are found but not yet understood."""

    headings: list[Heading]
    """One for each column; all are blank in a table without a header."""
    sample: list[Row]
    """The first rows of data."""
    batches: Iterable[Batch]
    """All rows of data, those of `sample` too."""
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    has_lines: bool = True
    """False where rows are only counted, as in an array."""
    has_remarks: bool = False
    """Whether comments, empty rows and totals may stand among the rows."""


@dataclass(frozen=True)
class Request:
    """The columns that a section wants, and what the case says about them."""

    spec: TableSpec
    maps: Mapping[str, ColumnMap]
    decimal: str | None = None

    @property
    def required(self) -> list[Column]:
        """The columns that must be there. An optional one must, once the case speaks of it."""
        named = {name for name, mapped in self.maps.items() if mapped.name != ""}
        return [column for column in self.spec.columns if column.required or column.name in named]

    def map_of(self, column: Column) -> ColumnMap:
        return self.maps.get(column.name, _UNMAPPED)

    def wants(self, *names: str) -> bool:
        return set(names) <= {column.name for column in self.spec.columns}

    @property
    def lone_columns(self) -> list[Column]:
        """What a table of one column could hold."""
        if self.spec.others or self.wants("max", "min") or len(self.required) > 1:
            return []
        if any(isinstance(mapped.name, int) and mapped.name > 1 for mapped in self.maps.values()):
            return []
        return self.required or [column for column in self.spec.columns if column.kind == "number"]


_UNMAPPED = ColumnMap()


def refusal(line: int | None, message: str) -> InputError:
    """An error at a line of the table that is being read."""
    return InputError(Fault("", message, line=line))
