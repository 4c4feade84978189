"""The results of `risk`. An `…_interval` is given only where inputs were sampled."""

from typing import Literal

from cracklife.analyses.answer import Answer, Endless, Interval, Record
from cracklife.analyses.model_summary import ModelSummary


class SizeQuantile(Record):
    probability: float
    size: float


class Sizes(Record):
    """A distribution of crack sizes."""

    quantiles: tuple[SizeQuantile, ...]
    size: tuple[float, ...]
    exceedance: tuple[float, ...]
    """The share of the cracks above each `size`."""


class RiskRow(Record):
    flight: int
    sfpof: float
    """The probability of failure in this flight, given none before."""
    sfpof_interval: Interval | None = None
    lincoln: float
    """Lincoln's form, which does not take out the parts that have failed."""
    lincoln_interval: Interval | None = None
    cumulative: float
    """The probability of failure by the end of this flight."""
    cumulative_interval: Interval | None = None
    in_service: float
    """The share of the parts that has neither failed nor been retired by the end of this flight."""
    sizes: Sizes | None
    """Of the cracks in service at the end of this flight, before any inspection; None if there are none."""


class InspectionRow(Record):
    flight: int
    detected: float
    """The share of the survivors in which it finds a crack."""
    detected_interval: Interval | None = None
    sfpof_before: float
    sfpof_after: float
    sizes: Sizes | None
    """Of the cracks that it finds."""


class EveryFlight(Record):
    """Entry 0 is flight 1."""

    sfpof: tuple[float, ...]
    lincoln: tuple[float, ...]
    cumulative: tuple[float, ...]


class RiskCurve(Record):
    """A curve for comparison, at some of the flights."""

    flight: tuple[int, ...]
    sfpof: tuple[float, ...]
    sfpof_interval: tuple[Interval, ...] | None = None


class CustomaryPlan(Record):
    """Half the life from a flaw of 1.27 mm, then half the life from the detectable size, with median inputs."""

    detectable: Endless
    first: Endless
    interval: Endless
    after_flights: tuple[int, ...]
    highest_sfpof: float | None
    """None where the rule gives no plan that can be flown."""
    holds: bool
    curve: RiskCurve | None


class PlanFound(Record):
    service_flights: int
    holds: bool
    verdict: str
    after_flights: tuple[int, ...]
    """The inspections to add; none if no plan holds."""
    interval: int | None
    """Where one fixed interval was asked for."""
    highest_sfpof: float
    """Over the service life, from the full calculation."""
    customary: CustomaryPlan
    uninspected: RiskCurve
    """Without the planned inspections."""


class Update(Record):
    scale: float
    """The median of the factor on all flaw sizes, given the findings."""
    scale_interval: Interval
    flaws_before: Sizes
    flaws_after: Sizes
    before: RiskCurve
    """The risk under the same inspections, had there been no findings."""


class AircraftRisk(Record):
    aircraft: str
    flights: int
    severity: float
    rank: int
    """1 for the one to inspect first: the likeliest to fail within the horizon."""
    sfpof: float
    """Of its next flight, over all locations."""
    probability: float
    """Of a failure within the horizon, given none so far."""
    expected_findings: float
    flights_to_limit: int | None
    """The flights that it can still fly within the limit; None if that is all of the horizon."""
    worst_location: str


class FleetRisk(Record):
    horizon: int
    expected_failures: float
    """The number of aircraft."""
    probability: float
    """Of any failure in the fleet within the horizon."""
    expected_findings: float
    inspect_first: tuple[str, ...]
    aircraft: tuple[AircraftRisk, ...]
    """In the order of the table."""


class RiskAnswer(Answer):
    method: Literal["exact", "importance-sampling", "sobol", "monte-carlo"]
    samples: int | None = None
    seed: int | None = None
    relative_error: float
    """An estimate of the integration's largest relative error, for probabilities down to 1e-15."""
    model: ModelSummary | None
    """None where the growth came from tables."""
    limit: float
    highest_sfpof: float
    first_above_limit: int | None
    """The first flight whose `sfpof` is above the limit."""
    rows: tuple[RiskRow, ...]
    inspections: tuple[InspectionRow, ...]
    every_flight: EveryFlight
    sampled_curve: RiskCurve | None = None
    """`sfpof` with its interval."""
    plan: PlanFound | None = None
    update: Update | None = None
    fleet: FleetRisk | None = None
