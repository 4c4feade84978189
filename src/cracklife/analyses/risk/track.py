"""A crack's course against its age: the flights that it has grown for at a rate factor of 1."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from cracklife.analyses.risk.inspection import Inspection
from cracklife.schema.kinds import Array

_LEAST_MISS = 1e-300


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """Nodes close enough to be joined by straight lines. A flaw joins the track at the age that fits its size."""

    ages: Array
    a: Array
    c: Array
    k_per_stress: Array
    """At the tip where it is largest."""
    yield_stress: Array | None = None
    """The stress that yields the net section."""
    corners: Array = field(default_factory=lambda: np.empty(0))
    """Ages at which something jumps or kinks."""
    end: float
    """The age at which the part fails whatever its toughness; infinite where the crack stops growing."""
    takes: tuple[float, float]
    """It carries the flaws above the first size, up to and with the second."""
    flaws: Array
    flaw_ages: Array
    """The age of each of `flaws`. Smaller and larger ones join at the first and the last of these ages."""
    flaw_shares: Array | None = None
    """The share that it takes of each of `flaws`, where other tracks take the rest."""
    grows: bool = True
    """False for flaws that stay as they are; `ages` then only tells them apart."""
    _misses: dict[int, tuple[Inspection, Array, Array]] = field(default_factory=dict, init=False, repr=False)

    def size(self, ages: Array, measure: str = "a") -> Array:
        return np.interp(ages, self.ages, getattr(self, measure))

    def age_at(self, sizes: Any, measure: str = "a") -> Array:
        return np.interp(sizes, self._largest_so_far[measure], self.ages)

    @cached_property
    def _largest_so_far(self) -> dict[str, Array]:
        return {"a": np.maximum.accumulate(self.a), "c": np.maximum.accumulate(self.c)}

    def share_taken(self, births: Array) -> Any:
        return 1.0 if self.flaw_shares is None else np.interp(births, self.flaw_ages, self.flaw_shares)

    def log_miss(self, inspection: Inspection, ages: Array) -> Array:
        """The logarithm of the probability that an inspection leaves a crack of each age in place."""
        if id(inspection) not in self._misses:
            around_steps = np.outer(inspection.steps(), [1 - 1e-8, 1 + 1e-8]).ravel()
            nodes = np.union1d(self.ages, self.age_at(around_steps, inspection.measures))
            missed = inspection.chances(self.size(nodes, inspection.measures))[1]
            # The entry holds the inspection, so that its id cannot pass to another.
            self._misses[id(inspection)] = inspection, nodes, np.log(np.maximum(missed, _LEAST_MISS))
        return np.interp(ages, *self._misses[id(inspection)][1:])


class Growth(Protocol):
    """Where tracks come from: the engine, or a user's tables."""

    @property
    def is_banded(self) -> bool:
        """Whether a crack's course depends on where it began, so that each band of flaws needs its own track."""

    @property
    def follows_toughness(self) -> bool:
        """Whether the rate of growth depends on a random toughness."""

    def tracks(self, flaw: Any, bands: int, toughness: float | None) -> tuple[Track, ...]:
        """Tracks that between them take every flaw of this distribution or size."""
