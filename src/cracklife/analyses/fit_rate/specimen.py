"""One specimen, ready to be fitted: its K wherever a fit needs it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cracklife.analyses.fit_rate.rates import RATE_METHODS
from cracklife.engine.evaluate import k_per_load
from cracklife.mechanics.geometries.base import Geometry
from cracklife.schema.kinds import Array
from cracklife.units import Dimension

# The growth is integrated between the readings, and in at least this many steps.
_FEWEST_STEPS = 24
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Points:
    """Where a law is evaluated."""

    a: Array
    k_max: Array
    k_min: Array

    @property
    def k_range(self) -> Array:
        """ΔK as ASTM E647 counts it, without compression."""
        return self.k_max - np.maximum(self.k_min, 0)

    @classmethod
    def joined(cls, parts: list["Points"]) -> "Points":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("a", "k_max", "k_min")))


@dataclass(frozen=True, eq=False)
class Specimen:
    """`cycles` count from the first reading."""

    name: str
    a: Array
    cycles: Array
    geometry: Geometry
    peak: float
    ratio: float
    load_dimension: Dimension
    rate_method: str

    @property
    def life(self) -> float:
        return float(self.cycles[-1])

    @property
    def conditions(self) -> tuple[float, ...]:
        """All that its predicted life depends on."""
        return float(self.a[0]), float(self.a[-1]), self.peak, self.ratio

    def points(self, a: Array) -> Points:
        """At the face with the higher Kmax: under bending, the lowest load can open the second face further."""
        first, second = (self.peak * k for k in k_per_load(self.geometry, a, a, self.load_dimension))
        is_reversed = self.geometry.has_two_faces & (self.ratio * second > first)
        k_max = np.where(is_reversed, self.ratio * second, first)
        return Points(a, k_max, np.where(is_reversed, second, self.ratio * first))

    @cached_property
    def _all_rates(self) -> tuple[Array, Array]:
        return RATE_METHODS[self.rate_method](self.a, self.cycles)

    @cached_property
    def rates(self) -> tuple[Points, Array]:
        """The measured rates that are above 0, and where they were measured."""
        a, rates = self._all_rates
        kept = (rates > 0) & (a > 0)
        return self.points(np.minimum(a[kept], self.a.max())), rates[kept]

    @property
    def lost_rates(self) -> int:
        return len(self._all_rates[1]) - len(self.rates[1])

    @cached_property
    def _edges(self) -> Array:
        return np.union1d(self.a, np.geomspace(self.a.min(), self.a.max(), _FEWEST_STEPS + 1))

    @cached_property
    def nodes(self) -> Points:
        """The points of the Gauss rule that integrates 1/rate."""
        return self.points((self._edges[:-1, None] + np.diff(self._edges)[:, None] * (_NODES + 1) / 2).ravel())

    def cycles_from(self, rates: Array) -> Array:
        """The cycles to each reading, from the rates at `nodes` (the last axis)."""
        steps = (1 / rates).reshape(*rates.shape[:-1], -1, len(_WEIGHTS)) @ _WEIGHTS * np.diff(self._edges) / 2
        reached = np.insert(np.cumsum(steps, axis=-1), 0, 0, axis=-1)[..., np.searchsorted(self._edges, self.a)]
        return reached - reached[..., :1]
