"""Seeded standard normal points, in independent replicates that any worker can draw by itself."""

from dataclasses import dataclass
from functools import cache, reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from cracklife.probability.normal_scores import to_normal_scores
from cracklife.schema.kinds import Array

REPLICATES = 32
_INDEX_BITS = 16
LARGEST_REPLICATE = 2**_INDEX_BITS
_DIGITS = 52
# Smaller replicates would not repay the loading of a kernel.
_FEWEST_FOR_KERNEL = 2**14
Digits = NDArray[np.int64]
# Joe and Kuo's polynomials and first direction numbers for dimensions 2 to 12. They spare most runs the import of
# scipy.stats, which takes longer than the sampling.
_JOE_AND_KUO = {
    3: (1,), 7: (1, 3), 11: (1, 3, 1), 13: (1, 1, 1), 19: (1, 1, 3, 3), 25: (1, 3, 5, 13), 37: (1, 1, 5, 5, 17),
    41: (1, 1, 5, 5, 5), 47: (1, 1, 7, 11, 19), 55: (1, 1, 5, 1, 1), 59: (1, 1, 1, 3, 11),
}  # fmt: skip


def _direction_numbers(polynomial: int, first: tuple[int, ...]) -> list[int]:
    """Sobol's recurrence, from the coefficients of a primitive polynomial as the bits of a number."""
    degree, numbers = len(first), list(first)
    while len(numbers) < _INDEX_BITS:
        terms = [numbers[-back] << back for back in range(1, degree + 1) if polynomial >> (degree - back) & 1]
        numbers.append(reduce(xor, terms, numbers[-degree]))
    return numbers


def _as_digits(numbers: Digits) -> Digits:
    return (numbers[:, :, None] >> np.arange(_INDEX_BITS)[::-1]) & 1


@cache
def _directions(dimensions: int) -> Digits:
    """The binary digits of Sobol's direction numbers, by dimension, number and digit (the leading one first)."""
    if dimensions <= len(_JOE_AND_KUO) + 1:
        odd = [[1] * _INDEX_BITS, *(_direction_numbers(*entry) for entry in _JOE_AND_KUO.items())]
        return _as_digits(np.array(odd[:dimensions], np.int64) << np.arange(_INDEX_BITS)[::-1])
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, scramble=False).random(LARGEST_REPLICATE) * LARGEST_REPLICATE
    # SciPy counts in Gray code, in which point 2^(k+1) − 1 is direction number k itself.
    return _as_digits(points[2 ** np.arange(1, _INDEX_BITS + 1) - 1].T.astype(np.int64))


def _scrambled_sobol(dimensions: int, size: int, rng: np.random.Generator, first: int = 0) -> Array:
    """Matoušek's linear scramble with a digital shift, strictly inside (0, 1).

    The points are those from `first` on, which must be a multiple of a power of two that is at least `size`.
    SciPy's own takes longer to set up and draw than the engine takes to grow the cracks.
    """
    diagonal = 2 ** (_DIGITS - 1 - np.arange(_INDEX_BITS, dtype=np.int64))
    columns = diagonal + rng.integers(diagonal, size=(dimensions, 1, _INDEX_BITS))
    directions = np.bitwise_xor.reduce(_directions(dimensions) * columns, axis=2)
    points = np.empty((dimensions, size), np.int64)
    points[:, 0] = rng.integers(2**_DIGITS, size=dimensions)
    for bit in (bit for bit in range(_INDEX_BITS) if first >> bit & 1):
        points[:, 0] ^= directions[:, bit]
    for bit in range((size - 1).bit_length()):
        done = 2**bit
        np.bitwise_xor(points[:, : min(done, size - done)], directions[:, bit, None], out=points[:, done : 2 * done])
    # As the mantissa of a float from 1 to 2, which needs no second array.
    points |= np.float64(1).view(np.int64)
    uniform = points.view(np.float64)
    uniform -= 1 - 2.0 ** -(_DIGITS + 1)
    return uniform


@dataclass(frozen=True)
class Replicate:
    """One independent set of points. It is small and pickles, so it serves as a task for `spread`."""

    dimensions: int
    size: int
    seed: int
    stream: tuple[int, ...]
    """Tells this set from all others of the same seed."""
    sobol: bool = True
    """False for plain pseudo-random points."""
    interlocks: bool = False
    """Whether the replicates of a stream are the consecutive parts of one Sobol set, and not independent ones."""

    def points(self) -> Array:
        """Standard normal points, of shape (dimensions, size)."""
        stream, first = (self.stream[:-1], self.stream[-1] * self.size) if self.interlocks else (self.stream, 0)
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))
        if not self.sobol or not self.dimensions:
            return rng.standard_normal((self.dimensions, self.size))
        uniform = _scrambled_sobol(self.dimensions, self.size, rng, first)
        if self.size < _FEWEST_FOR_KERNEL:
            return ndtri(uniform, out=uniform)
        to_normal_scores(uniform.reshape(-1))
        return uniform


def replicates(
    dimensions: int,
    samples: int,
    seed: int,
    *,
    stream: tuple[int, ...] = (),
    fewest: int = REPLICATES,
    sobol: bool = True,
    interlocked: bool = False,
) -> list[Replicate]:
    """Exactly `samples` points in replicates whose sizes differ by at most one and stay small.

    The spread of an estimate over the replicates gives its interval. Each use of one seed takes its own `stream`.
    `interlocked` replicates fill each other's gaps, where their number allows: the estimate gains, and the interval is
    wider than it need be.
    """
    count = min(max(fewest, -(-samples // LARGEST_REPLICATE)), samples)
    size, larger = divmod(samples, count)
    interlocks = interlocked and sobol and not larger and size.bit_count() == 1 and samples <= LARGEST_REPLICATE
    return [
        Replicate(dimensions, size + (index < larger), seed, (*stream, index), sobol, interlocks)
        for index in range(count)
    ]
