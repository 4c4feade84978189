"""The `[tests]` section: a table of fatigue tests, one specimen a row."""

from typing import Any

import numpy as np

from cracklife.schema import Column, Number, TableSpec, Tabular
from cracklife.units import LIVES, LOADS

SPECIMEN = Column("specimen", kind="text", required=False, aliases=("id", "name", "coupon"))
MAX = Column("max", Number(LOADS, above=0), required=False, aliases=("smax", "max stress"))
RATIO = Column("R", Number(below=1), required=False, aliases=("stress ratio",))
LIFE = Column("life", Number(LIVES, above=0), aliases=("cycles", "nf"), censors="runout")
RUNOUT = Column("runout", kind="flag", required=False, aliases=("run-out", "censored", "suspended"))


class Specimens(Tabular):
    """Test lives: a column `life`, and optionally `specimen`, `max`, `R` and `runout`. A life `>1e7` is a run-out."""

    def wanted(self) -> TableSpec:
        return TableSpec((SPECIMEN, MAX, RATIO, LIFE, RUNOUT))

    @property
    def names(self) -> tuple[str, ...]:
        """Each specimen's name, or else its number."""
        given = self.table["specimen"] if "specimen" in self.table else range(1, len(self.table) + 1)
        return tuple(map(str, given))

    @property
    def runouts(self) -> Any:
        """Whether each specimen was stopped unbroken."""
        return self.table["runout"] if "runout" in self.table else np.zeros(len(self.table), bool)
