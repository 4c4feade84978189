"""Finding a value's place in a formula's table."""

from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.intrinsics import Pointer


@formula
def segment_of(x: float, knots: Pointer, count: int) -> int:
    """The i with knots[i] ≤ x < knots[i + 1], or the first or last segment where x lies outside."""
    first, length = 0, count - 1
    while length > 1:
        half = length >> 1
        first = first + half if knots[first + half] <= x else first
        length -= half
    return first
