"""Elementary functions as plain arithmetic, so that LLVM vectorises the loops that use them.

Each is good to about 1e-13 and passes NaN on. Numbers below the smallest normal float count as zero.
"""

import math
import sys

from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.intrinsics import bits_of, from_bits

_SMALLEST = sys.float_info.min
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
# Adding this leaves the nearest whole number in the lowest bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_LOG2_SERIES = tuple(2 / math.log(2) / (2 * k + 1) for k in reversed(range(8)))
_EXP2_SERIES = tuple(math.log(2) ** k / math.factorial(k) for k in reversed(range(11)))
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(9)))


@formula
def larger(x: float, floor: float) -> float:
    """The larger of the two; NaN in `x` passes."""
    return floor if x < floor else x


@formula
def smaller(x: float, ceiling: float) -> float:
    """The smaller of the two; NaN in `x` passes."""
    return ceiling if x > ceiling else x


@formula
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Horner's rule; the coefficient of the highest power comes first."""
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total


@formula
def log2(x: float) -> float:
    """From x = 2^e m with m between √½ and √2, and the series of artanh((m − 1)/(m + 1))."""
    exponent = (bits_of(x) - _ROOT_HALF_BITS) >> 52
    mantissa = from_bits(bits_of(x) - (exponent << 52))
    s = (mantissa - 1) / (mantissa + 1)
    value = exponent + s * polynomial(s * s, _LOG2_SERIES)
    value = value if x < math.inf else x
    value = -math.inf if x < _SMALLEST else value
    return math.nan if x < 0 else value


@formula
def exp2(x: float) -> float:
    # At the two limits the exponent field below is that of zero and of infinity.
    x = smaller(larger(x, -1023.0), 1024.0)
    rounded = x + _ROUNDER
    return polynomial(x - (rounded - _ROUNDER), _EXP2_SERIES) * from_bits((bits_of(rounded) + 1023) << 52)


@formula
def power(base: float, exponent: float) -> float:
    """base^exponent for base ≥ 0, with 0^0 = 1."""
    return exp2(exponent * larger(log2(base), -1e300))


@formula
def sin(x: float) -> float:
    """For |x| ≤ π/2."""
    return x * polynomial(x * x, _SINE_SERIES)


@formula
def cos(x: float) -> float:
    """For 0 ≤ x ≤ π."""
    return sin(math.pi / 2 - x)
