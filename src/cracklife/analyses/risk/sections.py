"""The sections that only `risk` has, but for `[inspection]`, `[curve]`, `[findings]` and `[fleet]`."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from cracklife.analyses.case import Simulation
from cracklife.analyses.risk.inspection import FlightNumber
from cracklife.errors import Fault
from cracklife.schema import Number, Section
from cracklife.schema.kinds import Cycles, Positive, Probability
from cracklife.units import LOADS

MAX_SAMPLED_PARTS = 4096


class Flight(Section):
    """What one flight does to the part."""

    cycles: Cycles | None = None
    """The cycles of the loading in a flight. Give this or `blocks`, unless the loading states its flights."""
    blocks: Positive | None = None
    """The blocks of a spectrum in a flight; it may be a fraction."""
    peak_stress: Annotated[Any, Number(LOADS, above=0, random=True)] | None = None
    """The highest stress (or force) of a flight, drawn anew for each; the loading's own maximum if left out."""

    def faults(self) -> Iterable[Fault]:
        if self.cycles is not None and self.blocks is not None:
            yield Fault("blocks", "says the same as `cycles`; give one of them")


class InspectionPlan(Section):
    """Asks for the latest first inspection, and the fewest after it, that hold `ask.limit`."""

    service_flights: FlightNumber
    """The service life, in flights."""
    visit_every: FlightNumber | None = None
    """Inspect only after a multiple of this many flights."""
    visits: tuple[FlightNumber, ...] | None = Field(default=None, min_length=1)
    """Inspect only after one of these flights."""
    fixed_interval: bool = False
    """Whether all inspections after the first are to be at one interval."""

    def faults(self) -> Iterable[Fault]:
        if self.visits is not None and self.visit_every is not None:
            yield Fault("visits", "give either `visits` or `visit_every`")
        elif self.visits is not None and self.fixed_interval:
            yield Fault("fixed_interval", "needs evenly spaced visits; give `visit_every` in place of `visits`")

    def chances_to_inspect(self) -> Any:
        if self.visits is not None:
            return np.unique([flight for flight in self.visits if flight < self.service_flights]).astype(int)
        return np.arange(self.visit_every or 1, self.service_flights, self.visit_every or 1)


class RiskAsk(Section):
    """The questions."""

    flights: tuple[FlightNumber, ...] = Field(default=(), max_length=200)
    """The flights at which to give the risk and the crack sizes. The curves run to the last of them."""
    limit: Probability = 1e-7
    """The highest `sfpof` that is acceptable."""


class RiskSimulation(Simulation):
    """How to sample the random inputs that are not integrated."""

    method: Literal["exact", "importance-sampling", "sobol", "monte-carlo"] = "importance-sampling"
    """With "exact" nothing may be sampled. Importance sampling seeks out the values that shorten the life; the last
    two suit only high risks."""
    samples: int | None = Field(default=None, ge=16, le=MAX_SAMPLED_PARTS)
    """The number of samples, each of which is integrated over flaw, toughness and peak; 256 if left out."""
