"""`[curve]`: growth from tables of size against flights and of K/σ against size."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cracklife.analyses.risk.inspection import stepped
from cracklife.analyses.risk.track import Track
from cracklife.errors import Fault
from cracklife.schema import Column, Number, Section, Table, TableSpec, Tabular
from cracklife.schema.tables import rising_faults
from cracklife.units import FLIGHTS, LENGTH, ROOT_LENGTH

_SIZE = Column("a", Number(LENGTH, at_least=0), aliases=("size", "crack"))
_NODES = 4000
# The rows of a short table are kinks that the integration must meet; a long table is smooth but for its steps.
_MOST_CORNERS = 100


def _column_faults(table: Table, column: str) -> Iterable[Fault]:
    yield from rising_faults(table, column, strictly=False)
    if table[column][0] == table[column][-1]:
        yield table.fault(0, f"needs at least two rows with different '{column}'")


class GrowthTable(Tabular):
    """Crack size against flights, in the columns `flights` and `a`, joined by straight lines."""

    def wanted(self) -> TableSpec:
        return TableSpec((Column("flights", Number(FLIGHTS), aliases=("flight",), unit="flights"), _SIZE))

    def faults(self) -> Iterable[Fault]:
        yield from _column_faults(self.table, "flights")
        yield from _column_faults(self.table, "a")


class KPerStressTable(Tabular):
    """K/σ against crack size, in the columns `a` and `k_per_stress`, joined by straight lines."""

    def wanted(self) -> TableSpec:
        return TableSpec((_SIZE, Column("k_per_stress", Number(ROOT_LENGTH, at_least=0))))

    def faults(self) -> Iterable[Fault]:
        return _column_faults(self.table, "a")


class CrackCurves(Section):
    """Growth that was computed elsewhere, in place of `material.law`, `[geometry]` and `[loading]`."""

    growth: GrowthTable
    """Crack size against flights."""
    k_per_stress: KPerStressTable | None = None
    """K/σ against crack size. Without it a part fails only at its final size."""

    @property
    def largest(self) -> float:
        """The largest size that both tables cover."""
        return float(min(part.table["a"][-1] for part in (self.growth, self.k_per_stress) if part))


class TabulatedGrowth:
    """One track for all flaws."""

    is_banded = False
    follows_toughness = False

    def __init__(self, curve: CrackCurves, final: float | None) -> None:
        flights, sizes = stepped(curve.growth.table["flights"]), stepped(curve.growth.table["a"])
        final = min(final or np.inf, curve.largest)
        k_table = curve.k_per_stress.table if curve.k_per_stress else {"a": sizes, "k_per_stress": 0 * sizes}
        k_sizes = stepped(k_table["a"])

        rows = np.union1d(sizes, k_sizes)
        rows = np.append(rows[(rows >= sizes[0]) & (rows < final)], final)
        a = np.union1d(rows, np.geomspace(max(sizes[0], 1e-3 * rows[rows > 0][0]), final, _NODES))
        ages, first_at_age = np.unique(np.interp(a, sizes, flights), return_index=True)
        a = a[first_at_age]
        if len(rows) > _MOST_CORNERS:
            steps = np.flatnonzero(np.diff(rows) < 1e-7 * rows[1:])
            rows = rows[np.union1d(steps, steps + 1)]
        self._track = Track(
            ages=ages,
            a=a,
            c=a,
            k_per_stress=np.interp(a, k_sizes, k_table["k_per_stress"]),
            corners=np.interp(rows, sizes, flights),
            end=ages[-1],
            takes=(0.0, np.inf),
            flaws=a,
            flaw_ages=ages,
        )

    def tracks(self, flaw: Any, bands: int, toughness: float | None) -> tuple[Track, ...]:
        return (self._track,)
