"""Loads from a table: a list of cycles, or a signal to be counted."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np

from cracklife.errors import Fault
from cracklife.mechanics.loads.block import Pattern
from cracklife.mechanics.loads.rainflow import count_cycles
from cracklife.mechanics.loads.spectrum import LEVELS, Spectrum
from cracklife.schema import Column, Number, Table, TableSpec, Tabular, Unit
from cracklife.schema.kinds import Array, Positive
from cracklife.units import LOADS, NUMBER, Dimension

Level = Annotated[Any, Number(LEVELS)]
Editing = tuple[float | None, float | None, float | None]


class LoadTable(Tabular):
    """A table of loads, and how to edit them before they are scaled."""

    type: str
    unit: Annotated[str, Unit(LOADS)] | None = None
    """The unit of the loads, where the file gives none."""
    gate: Annotated[Any, Number(LEVELS, above=0)] | None = None
    """Cycles with a smaller range are left out. Like the clipping levels, it applies before `scale`."""
    clip_max: Level | None = None
    """Loads above this are lowered to it."""
    clip_min: Level | None = None
    """Loads below this are raised to it."""

    def wanted(self) -> TableSpec:
        level = Number(LEVELS)
        if self.type == "history":
            return TableSpec((Column("load", level, unit=self.unit),))
        return TableSpec(
            (
                Column("max", level, unit=self.unit),
                Column("min", level, unit=self.unit, required=False),
                Column("count", Number(at_least=0), required=False),
                Column("R", required=False),
            )
        )

    @property
    def table_dimension(self) -> Dimension:
        return self.table.dimensions["load" if self.type == "history" else "max"]

    @property
    def editing(self) -> Editing:
        return self.gate, self.clip_min, self.clip_max

    def table_faults(self) -> Iterable[Fault]:
        table = self.table
        if "max" in table and "min" not in table and "R" not in table:
            yield Fault("", "has no column 'min' or 'R'; add one, or name it with `columns.min`", table.source)
        if "min" in table and table.dimensions["min"] != self.table_dimension:
            yield Fault("", "'max' and 'min' must both have a unit, of one kind; mend the header", table.source)
        for key in ("gate", "clip_min", "clip_max"):
            if getattr(getattr(self, key), "dimension", self.table_dimension) != self.table_dimension:
                kind = "plain number" if self.table_dimension == NUMBER else self.table_dimension.name
                yield Fault(key, f"must be a {kind}, as the table's loads are before `scale`")
        if self.clip_min is not None and self.clip_max is not None and self.clip_min >= self.clip_max:
            yield Fault("clip_min", "must be below `clip_max`")

    def table_cautions(self) -> Iterable[str]:
        if "max" in self.table:
            swapped = np.flatnonzero(self.table["max"] < _listed_min(self.table))
            if swapped.size:
                message = f"min is above max in {swapped.size} of {len(self.table)} rows; they were taken as swapped."
                yield str(self.table.fault(swapped[0], message))


def _listed_min(table: Table) -> Array:
    return table["min"] if "min" in table else table["max"] * table["R"]


def clipped(loads: Array, editing: Editing) -> Array:
    _, low, high = editing
    return loads if low is None and high is None else np.clip(loads, low, high)


def gated(pattern: Pattern, gate: float | None) -> Pattern:
    kept = (pattern.count > 0) & (pattern.max - pattern.min >= (gate or 0.0))
    return pattern if kept.all() else Pattern(pattern.max[kept], pattern.min[kept], pattern.count[kept])


def counted(signal: Array) -> Pattern:
    """The cycles of a repeated signal, each at the place of its peak, so that overloads keep their order."""
    cycles = count_cycles(signal)
    if not len(cycles.count):
        return Pattern(signal[:1], signal[:1], np.ones(1))
    order = np.argsort(cycles.peak)
    return Pattern(cycles.max[order], cycles.min[order], cycles.count)


@lru_cache(maxsize=4)
def pattern_of(table: Table, editing: Editing) -> Pattern:
    if "load" in table:
        return gated(counted(clipped(table["load"], editing)), editing[0])
    one, other = clipped(table["max"], editing), clipped(_listed_min(table), editing)
    count = table["count"] if "count" in table else np.ones(len(table))
    return gated(Pattern(np.maximum(one, other), np.minimum(one, other), count), editing[0])


class _Recorded(Spectrum, LoadTable):
    flights_per_block: Positive | None = None
    """The flights that the table stands for, so that lives come in flights too."""
    hours_per_block: Positive | None = None
    """The hours that the table stands for."""

    def pattern(self) -> Pattern:
        return pattern_of(self.table, self.editing)

    def length(self) -> tuple[float | None, float | None]:
        return self.flights_per_block, self.hours_per_block

    @property
    def pattern_dimension(self) -> Dimension:
        return self.table_dimension

    def faults(self) -> Iterable[Fault]:
        return list(self.table_faults()) or super().faults()

    def cautions(self) -> Iterable[str]:
        return [*self.table_cautions(), *super().cautions()]


class CycleList(_Recorded):
    """Columns `max`, `min` (or `R`) and optionally `count`, applied in order."""

    type: Literal["cycles"] = "cycles"


class History(_Recorded):
    """A signal in a column `load`. It is rainflow counted as a block that repeats."""

    type: Literal["history"] = "history"
