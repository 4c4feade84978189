"""The sections of a `fit-sn` case."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from cracklife.analyses.answer import CONFIDENCE
from cracklife.analyses.case import Case
from cracklife.analyses.cycle_load import CycleLoad
from cracklife.analyses.fit_sn.answer import SNAnswer
from cracklife.analyses.fit_sn.likelihood import Lives
from cracklife.analyses.fit_sn.solve import solve
from cracklife.analyses.sn_curve import LifeFamily
from cracklife.analyses.specimens import Specimens
from cracklife.errors import Fault
from cracklife.schema import Number, Section
from cracklife.schema.kinds import Probability

# Ratios whose ranges at one peak differ by less than this share are one nominal R, as a test machine held it.
SAME_RANGE = 0.02


class SNModel(Section):
    """The form of the S-N curve. With tests at several R, the load in it is max · (1 − R)^ratio_exponent."""

    curve: Literal["power", "equivalent-stress"] = "power"
    """A straight line in log load and log life, or the MMPDS form, which adds a fatigue limit."""
    life: LifeFamily = "lognormal"
    """The distribution of life at one load."""
    scatter: Literal["constant", "fan"] = "constant"
    """The same scatter of log life at every load, or sd² = d² + a² (mean log life − b)²."""


class SNAsk(Section):
    """What to read from the fitted curve."""

    loads: tuple[CycleLoad, ...] | None = Field(default=None, min_length=1)
    """The loads at which to give the life; those of the tests if left out."""
    probabilities: tuple[Probability, ...] = Field(default=(0.01, 0.1, 0.5), min_length=1, max_length=20)
    """The probabilities of failure of the P-S-N curves."""
    confidence: Annotated[Any, Number(above=0.5, at_most=0.9999)] = CONFIDENCE
    """The confidence of the one-sided lower bounds."""


class FitSN(Case):
    """An S-N curve and its scatter from test lives, by maximum likelihood."""

    analysis: Literal["fit-sn"] = "fit-sn"
    tests: Specimens
    """The tests, with their loads."""
    model: SNModel = SNModel()
    """The form of the curve."""
    ask: SNAsk = SNAsk()
    """What to read from it."""

    answer_class = SNAnswer

    @property
    def lives(self) -> Lives:
        table = self.tests.table
        ratios = table["R"] if "R" in table else np.zeros(len(table))
        if np.ptp(np.log1p(-ratios)) < SAME_RANGE:
            ratios = np.full(len(table), np.quantile(ratios, 0.5, method="lower"))
        return Lives(table["max"], ratios, table["life"], self.tests.runouts)

    @property
    def only_ratio(self) -> float | None:
        """The stress ratio of the tests, where they state one and the same."""
        is_known = "R" in self.tests.table and not self.lives.has_several_ratios
        return float(self.lives.ratio[0]) if is_known else None

    def faults(self) -> Iterable[Fault]:
        table = self.tests.table
        if "max" not in table:
            yield Fault(
                "tests",
                f"{table.source} has no column 'max'; add one, like 'max [MPa]', or map it with `columns.max`. "
                "For lives at one load, use 'fit-distribution'",
            )
            yield from (Fault("tests", warning) for warning in table.warnings)
            return
        for index, load in enumerate(self.ask.loads or ()):
            yield from (fault.under(f"ask.loads.{index}") for fault in self._load_faults(load))

    def cautions(self) -> Iterable[str]:
        if self.only_ratio is not None and np.ptp(ratios := self.tests.table["R"]) > 1e-9:
            yield (
                f"The tests' R, from {ratios.min():g} to {ratios.max():g}, are too close to show its effect, "
                f"and are all taken as {self.only_ratio:g}."
            )

    def _load_faults(self, load: CycleLoad) -> Iterable[Fault]:
        dimension = self.tests.table.dimensions["max"]
        if load.max.dimension != dimension:
            yield Fault("max", f"must be a {dimension.name}, as in the tests")
        if self.lives.has_several_ratios:
            if load.R is None:
                yield Fault("R", "is missing; the tests have several stress ratios, so say which one is meant")
        elif load.R is not None and self.only_ratio is None:
            yield Fault("R", "the tests state no stress ratio; leave it out, or add a column 'R' to them")
        elif load.R is not None and abs(load.R - self.only_ratio) > 1e-3:
            yield Fault("R", f"the tests are all at R = {self.only_ratio:g} and say nothing of another; leave it out")

    def solve(self) -> SNAnswer:
        return solve(self)
