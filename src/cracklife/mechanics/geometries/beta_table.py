"""A crack whose β is a table."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from cracklife.errors import Fault
from cracklife.mechanics.geometries.base import Geometry, Intensities, root_pi
from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.intrinsics import Pointer
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.lookup import segment_of
from cracklife.mechanics.kernels.vector_math import larger
from cracklife.schema import Column, Number, TableSpec, Tabular
from cracklife.schema.kinds import Array, RandomLength
from cracklife.schema.tables import rising_faults
from cracklife.units import LENGTH


@formula
def beta_table(a: float, c: float, row_count: float, table: Pointer) -> Intensities:
    """The table holds the sizes, then the β of each."""
    rows = int(row_count)
    row = segment_of(a, table, rows)
    weight = larger((a - table[row]) / (table[row + 1] - table[row]), 0.0)
    k = (table[rows + row] + weight * (table[rows + row + 1] - table[rows + row])) * root_pi(a)
    return k, k, 1.0


class BetaTable(Geometry, Tabular):
    """Columns `a` and `beta`, joined by straight lines. The run ends at the last row."""

    type: Literal["beta-table"] = "beta-table"
    thickness: RandomLength | None = None
    """The thickness, for toughness by thickness."""

    source = "the case's own table of β"
    k_only_rises = False

    def wanted(self) -> TableSpec:
        return TableSpec((Column("a", Number(LENGTH, at_least=0)), Column("beta", Number(above=0))))

    def faults(self) -> Iterable[Fault]:
        if len(self.table) < 2:
            yield self.table.fault(0, "needs at least two rows; add the largest size that the table covers")
        yield from rising_faults(self.table, "a")

    def bound(self) -> Bound:
        return Bound(beta_table, {"row_count": len(self.table)}, np.concatenate([self.table["a"], self.table["beta"]]))

    def size_limit(self) -> Any:
        return self.table["a"][-1]

    def knots(self) -> Array:
        """The rows, and each peak of K between two rows."""
        a, beta = self.table["a"], self.table["beta"]
        with np.errstate(divide="ignore", invalid="ignore"):
            peaks = (a[:-1] - beta[:-1] * np.diff(a) / np.diff(beta)) / 3
        return np.union1d(a[a > 0], peaks[(peaks > a[:-1]) & (peaks < a[1:])])

    def outside_range(self, a: Array, c: Array) -> Iterable[tuple[Any, str]]:
        first = self.table["a"][0]
        yield a < first * (1 - 1e-9), f"The crack starts below the β table's first row, {first:g} mm, whose β is used."
