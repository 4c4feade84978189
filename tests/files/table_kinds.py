"""Sections that want the tables which the analyses want, without their other checks."""

from cracklife.mechanics.loads import CycleList
from cracklife.schema import Column, Number, TableSpec, Tabular
from cracklife.units import CYCLES, INTENSITY, LENGTH, LIVES, LOADS, NUMBER, RATE

LEVEL = Number((*LOADS, NUMBER))


class Levels(Tabular):
    unit: str | None = None

    def wanted(self):
        return CycleList(unit=self.unit).wanted()


class Signal(Tabular):
    unit: str | None = None

    def wanted(self):
        return TableSpec((Column("load", LEVEL, unit=self.unit),))


class Lives(Tabular):
    def wanted(self):
        return TableSpec(
            (
                Column("specimen", kind="text", required=False),
                Column("max", Number(LOADS, above=0), required=False),
                Column("life", Number(LIVES, above=0), censors="runout"),
                Column("runout", kind="flag", required=False),
                Column("pit", Number(LENGTH, above=0), required=False, blanks=True),
            )
        )


class Betas(Tabular):
    def wanted(self):
        return TableSpec((Column("a", Number(LENGTH, at_least=0)), Column("beta")))


class Rates(Tabular):
    rate_unit: str | None = None
    k_unit: str | None = None

    def wanted(self):
        rate = Column("rate", Number(RATE, above=0), unit=self.rate_unit)
        return TableSpec((rate,), others=Column("dK", Number(INTENSITY, above=0), unit=self.k_unit))


class Curves(Tabular):
    def wanted(self):
        return TableSpec((Column("a", Number(LENGTH)),), others=Column("cycles", Number(CYCLES, at_least=0)))


KINDS = (Levels, Signal, Lives, Betas, Rates, Curves)


def plain(table):
    """A table's columns as lists, to compare with literals."""
    return {name: values.tolist() for name, values in {**table.columns, **table.others}.items()}
