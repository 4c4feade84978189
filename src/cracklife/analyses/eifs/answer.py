"""What `eifs` gives back. Loads are in `model.load_unit` and lives in `life_unit`."""

from typing import Any, Literal

from cracklife.analyses.answer import Answer, Endless, Interval, Record
from cracklife.analyses.fitted import Fits
from cracklife.analyses.model_summary import ModelSummary
from cracklife.engine.inverse import InverseStatus

Method = Literal["test-lives", "one-life", "life-distribution", "load-distribution", "sn-curve", "kitagawa-takahashi"]


class CustomaryLife(Record):
    """The life from a customary flaw, at the load of the result that it stands beside."""

    a: float
    life: Endless
    gain: float | None
    """The life from the flaw that was found over this life, less 1; None where that is no finite number."""


class Flaw(Record):
    status: InverseStatus
    nearest: float | None = None
    """Where no flaw gives the life: the flaw that comes nearest."""
    customary: tuple[CustomaryLife, ...] = ()


class SpecimenFlaw(Flaw):
    specimen: str
    max: float
    R: float | None
    life: float
    runout: bool
    crack: float | None
    """The crack that was measured at `life`."""
    eifs: float | None
    """None where no flaw gives the life. For a run-out it is only a bound."""
    bound: Literal["upper", "lower"] | None
    """Set where the fits take `eifs`, or `nearest`, as a bound on the flaw."""
    measured_flaw: float | None


class FlawQuantile(Flaw):
    probability: float
    size: float | None
    """The flaw that this share of parts stays under; None where no flaw gives that share's life."""
    size_interval: Interval | None = None
    upper_bound: float | None = None
    """What the true size stays under with 95% confidence."""
    life: Endless
    """The life to failure from `size`, or else from `nearest`."""


class FlawCurve(Record):
    """Points of a distribution of flaws."""

    probability: tuple[float, ...] = ()
    size: tuple[float, ...] = ()
    size_low: tuple[float, ...] = ()
    size_high: tuple[float, ...] = ()


class Flaws(Record):
    """The flaws of one group of tests, and their lives at the load `max`."""

    max: float
    R: float | None
    quantiles: tuple[FlawQuantile, ...] = ()
    quantiles_by_fit: dict[str, tuple[FlawQuantile, ...]] = {}  # noqa: RUF012
    """For a table of lives: the same from each family."""
    fits: Fits = Fits()
    curves: dict[str, FlawCurve] = {}  # noqa: RUF012
    """The "mapped" distribution; or each family's, and the "specimens" at their median ranks."""
    crack: dict[str, Any] | None = None
    """The `[crack]` section of a `life` or `risk` case."""


class LoadDependence(Record):
    """The median flaw goes as load^exponent."""

    exponent: float
    exponent_interval: Interval | None = None
    depends: bool


class FailureCurve(Record):
    """At each load, the life by which the share `probability` has failed, and the flaw that gives that life."""

    probability: float
    max: tuple[float, ...]
    life: tuple[float, ...]
    size: tuple[float, ...]


class LifeCurve(Record):
    """The life from each flaw, at the answer's load."""

    size: tuple[float, ...]
    life: tuple[float, ...]


class AllowableLoad(Record):
    a: float
    life: float
    max: float | None
    """The highest peak load at which the flaw lasts that long; None where no load gives the life."""
    status: InverseStatus


class KitagawaFlaw(Flaws):
    """`size` belongs to the median fatigue limit."""

    fatigue_limit: float
    threshold: float
    size: float | None


class EifsAnswer(Flaws, Answer):
    """At the top are the flaws of all tests pooled; of an S-N curve, those at the loading's peak."""

    method: Method
    model: ModelSummary
    life_unit: str
    specimens: tuple[SpecimenFlaw, ...] = ()
    levels: tuple[Flaws, ...] = ()
    """Each load of an S-N curve, or each at which two or more specimens were tested."""
    load_dependence: LoadDependence | None = None
    """None where the tests cannot tell."""
    failure_curve: FailureCurve | None = None
    life_curve: LifeCurve
    allowable: tuple[AllowableLoad, ...] = ()
    kitagawa: KitagawaFlaw | None = None
