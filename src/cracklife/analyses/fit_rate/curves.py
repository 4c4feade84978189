"""The `[curves]` section: crack size against cycles for each specimen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from cracklife.analyses.specimens import MAX, RATIO, SPECIMEN, with_loads, with_max_and_ratio
from cracklife.errors import Fault
from cracklife.schema import Column, Number, Table, TableSpec, Tabular
from cracklife.schema.kinds import Array
from cracklife.units import CYCLES, LENGTH

FEWEST_POINTS = 4


@dataclass(frozen=True, eq=False)
class Readings:
    """One specimen's readings, and the row of the table that each comes from."""

    name: str
    rows: Any
    a: Array
    cycles: Array

    @property
    def is_usable(self) -> bool:
        return len(np.unique(self.a)) >= FEWEST_POINTS and self.a[-1] > self.a[0]


class MeasuredGrowth(Tabular):
    """Crack size `a` against `cycles`, measured at constant amplitude."""

    layout: Literal["long", "wide"] = "long"
    """Long: columns `a`, `cycles`, and optionally `specimen` and the load. Wide: `a`, then each specimen's cycles."""

    def wanted(self) -> TableSpec:
        size = Column("a", Number(LENGTH, above=0), aliases=("size", "crack length"))
        cycles = Column("cycles", Number(CYCLES, at_least=0), aliases=("n",))
        if self.layout == "wide":
            return TableSpec((size,), others=cycles)
        spec = with_loads(self, size, cycles, SPECIMEN, MAX, RATIO)
        # One load alone says nothing here, so it need not be readable.
        return replace(
            spec, alternatives=tuple(each for each in spec.alternatives if len(each) != 1 or each == ("max",))
        )

    def completed(self, table: Table) -> Table:
        return with_max_and_ratio(table, self.wanted())

    def readings(self) -> Iterator[Readings]:
        table = self.table
        if self.layout == "wide":
            for name, cycles in table.others.items():
                rows = np.flatnonzero(~np.isnan(cycles))
                yield Readings(name, rows, table["a"][rows], cycles[rows])
            return
        names = table["specimen"] if "specimen" in table else np.full(len(table), "1")
        for name in dict.fromkeys(names):
            rows = np.flatnonzero(names == name)
            yield Readings(str(name), rows, table["a"][rows], table["cycles"][rows])

    def faults(self) -> Iterable[Fault]:
        table, specimens = self.table, list(self.readings())
        is_unnamed = self.layout == "long" and "specimen" not in table
        mend = "add a column 'specimen' if there are several" if is_unnamed else "sort the rows or mend this one"
        for one in specimens:
            for at in np.flatnonzero(np.diff(one.cycles) <= 0)[:1]:
                yield table.fault(one.rows[at + 1], f"the cycles of specimen '{one.name}' must rise; {mend}")
            for column in (name for name in ("max", "R") if name in table):
                for at in np.flatnonzero(np.diff(table[column][one.rows]))[:1]:
                    message = f"'{column}' changes within specimen '{one.name}'; give each load step its own name"
                    yield table.fault(one.rows[at + 1], message)
        if not any(one.is_usable for one in specimens):
            yield Fault("", f"{table.source} needs a specimen whose crack grows over at least {FEWEST_POINTS} sizes")

    def cautions(self) -> Iterable[str]:
        if short := [one.name for one in self.readings() if not one.is_usable]:
            yield (
                f"Specimens whose crack did not grow over {FEWEST_POINTS} sizes are left out, which may bias the fit "
                f"towards fast growth: {', '.join(short)}."
            )
