"""A crack whose β is a table."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, Literal

import numpy as np

from cracklife.errors import Fault
from cracklife.mechanics.geometries.base import Geometry, Intensities, root_pi
from cracklife.mechanics.kernels.intrinsics import Pointer, entry
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.lookup import halvings, named, padded_knots, segment_of
from cracklife.mechanics.kernels.vector_math import larger
from cracklife.schema import Column, Number, TableSpec, Tabular
from cracklife.schema.kinds import Array, RandomLength
from cracklife.schema.tables import rising_faults
from cracklife.units import LENGTH


@cache
def _beta_table(steps: tuple[int, ...]) -> Callable[..., Intensities]:
    rows = 2 * steps[0]

    def beta_table(a: float, c: float, first_size: float, table: Pointer) -> Intensities:
        """The table holds each segment's first size, then each one's β there, then each one's slope."""
        size = larger(a, first_size)
        row = segment_of(size, table, 0, steps)
        k = (entry(table, rows + row) + (size - entry(table, row)) * entry(table, 2 * rows + row)) * root_pi(a)
        return k, k, 1.0

    return named(beta_table, steps)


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
        a, beta = self.table["a"], self.table["beta"]
        columns = np.array([a, beta, np.append(np.diff(beta) / np.diff(a), 0)])
        return Bound(_beta_table(halvings(len(a))), {"first_size": a[0]}, padded_knots(columns).ravel())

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
