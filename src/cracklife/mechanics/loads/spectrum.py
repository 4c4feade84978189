"""What every loading of many different cycles has."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PrivateAttr

from cracklife.errors import Fault
from cracklife.mechanics.loads.base import Loading
from cracklife.mechanics.loads.block import Block, Pattern, cycles_per_unit
from cracklife.mechanics.retardation import AnyRetardation
from cracklife.mechanics.retardation.base import Retardation
from cracklife.schema import Number
from cracklife.schema.kinds import Array
from cracklife.units import FORCE, NUMBER, STRESS, Dimension, Quantity

LEVELS = (STRESS, FORCE, NUMBER)
# No real spectrum peaks this low, in MPa or N; 1 ksi is 6.9 MPa.
NORMALISED_PEAK = 7.0


class Spectrum(Loading):
    """A block of different cycles, with its scale and its load interaction."""

    scale: Annotated[Any, Number(LEVELS, above=0, random=True)] = Quantity(1)
    """A factor on every load; for a normalised file, the stress or force that 1, 100% or 1 g stands for."""
    retardation: AnyRetardation | None = None
    """The model of load interaction; none if left out."""
    skip_blocks: bool = True
    """Whether to integrate the growth per block where its error allows. With false, every cycle is applied."""

    # Kept apart from `scale`, which loses its dimension when samples replace it.
    _scale_dimension: Dimension = PrivateAttr(default=STRESS)

    def model_post_init(self, context: Any) -> None:
        self._scale_dimension = self.scale_dimension

    def pattern(self) -> Pattern:
        raise NotImplementedError

    def length(self) -> tuple[float | None, float | None]:
        """The flights and the hours in a block, where they are known."""
        raise NotImplementedError

    @property
    def pattern_dimension(self) -> Dimension:
        raise NotImplementedError

    @property
    def scale_dimension(self) -> Dimension:
        return getattr(self.scale, "dimension", None) or self._scale_dimension

    @property
    def dimension(self) -> Dimension:
        return self.scale_dimension if self.pattern_dimension == NUMBER else self.pattern_dimension

    @property
    def interaction(self) -> Retardation | None:
        return self.retardation

    @property
    def skips_blocks(self) -> bool:
        return self.skip_blocks

    def faults(self) -> Iterable[Fault]:
        if self.dimension == NUMBER:
            fix = 'set `unit = "MPa"` if they are stresses, or else `scale` to the load that 1, 100% or 1 g stands for'
            yield Fault("scale", f'the loads have no unit of stress or force; {fix}, like "200 MPa"')
        elif NUMBER not in (self.pattern_dimension, self.scale_dimension):
            yield Fault("scale", "must be a plain number, since the loads have their own unit")
        elif not self.pattern().cycles > 0:
            yield Fault("", "has no cycles; check the counts and the gate")
        elif self.pattern().max.max() <= 0:
            yield Fault("", "never reaches tension, so no crack opens; check the sign of the loads")
        elif self.retardation is not None and np.any(self.pattern().count % 1):
            yield Fault("retardation", "needs whole counts; write a longer block in which each count is whole")

    def cautions(self) -> Iterable[str]:
        pattern = self.pattern()
        if isinstance(self.scale, float) and self.peak < NORMALISED_PEAK:
            yield (
                f"The spectrum peaks at only {self.peak:g} {self.dimension.unit}. If it is normalised, leave its unit "
                "out and set loading.scale to the load that 1 stands for."
            )
        if np.all(pattern.max == pattern.min):
            yield "The load never changes, so the crack does not grow."
        if np.any(pattern.count % 1):
            yield "Some counts are not whole. Such a cycle does its share of growth, but may break the part at once."

    def block(self) -> Block:
        return Block(self.pattern(), self.scale, self.scale, *self.length())

    def cycles_per(self) -> dict[Dimension, float]:
        return cycles_per_unit(self.pattern().cycles, *self.length())

    def ratios(self) -> Array:
        levels = self.pattern().levels
        return levels.min[levels.max > 0] / levels.max[levels.max > 0]

    def with_peak(self, peak: Any) -> Self:
        return self.model_copy(update={"scale": peak / float(self.pattern().max.max())})
