"""The crack at the start, and the size at which the run is to stop."""

from collections.abc import Iterable
from typing import Any

from cracklife.errors import Fault
from cracklife.schema import Section
from cracklife.schema.kinds import Length, Positive, RandomLength, RandomPositive


class Crack(Section):
    """The initial flaw."""

    a: RandomLength
    """The depth of a part-through crack, or the (half) length of a through crack."""
    c: RandomLength | None = None
    """The (half) length of a part-through crack on the surface; equal to `a` if left out."""
    aspect_ratio: RandomPositive | None = None
    """a/c at the start, in place of `c`."""
    final: RandomLength | None = None
    """The `a` at which to stop. Beyond the thickness it is the through crack's (half) length."""

    def faults(self) -> Iterable[Fault]:
        if self.c is not None and self.aspect_ratio is not None:
            yield Fault("aspect_ratio", "says the same as `c`; give one of them")
        if isinstance(self.a, float) and isinstance(self.final, float) and self.final <= self.a:
            yield Fault("final", f"must be larger than `a`, {self.a:g} mm")

    @property
    def length(self) -> Any:
        """c at the start."""
        if self.c is not None:
            return self.c
        return self.a if self.aspect_ratio is None else self.a / self.aspect_ratio


class CrackShape(Section):
    """The shape of a flaw whose size the analysis supplies, and the size that counts as failure."""

    aspect_ratio: Positive | None = None
    """a/c of a part-through flaw at the start; 1 if left out."""
    final: Length | None = None
    """The `a` at which a life ends, if the part has not failed before."""
