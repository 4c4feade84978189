"""Seeded standard normal points, in independent replicates that any worker can draw by itself."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from cracklife.schema.kinds import Array

REPLICATES = 32
_INDEX_BITS = 16
LARGEST_REPLICATE = 2**_INDEX_BITS
_DIGITS = 52
Digits = NDArray[np.int64]


@cache
def _directions(dimensions: int) -> Digits:
    """The binary digits of Sobol's direction numbers, by dimension, number and digit (the leading one first)."""
    if dimensions <= 2:  # The identity and Pascal's triangle, which spare the slow import.
        pascal = [[math.comb(number, digit) % 2 for digit in range(_INDEX_BITS)] for number in range(_INDEX_BITS)]
        return np.array([np.eye(_INDEX_BITS), pascal], np.int64)[:dimensions]
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, scramble=False).random(LARGEST_REPLICATE) * LARGEST_REPLICATE
    # SciPy counts in Gray code, in which point 2^(k+1) − 1 is direction number k itself.
    numbers = points[2 ** np.arange(1, _INDEX_BITS + 1) - 1].T.astype(np.int64)
    return (numbers[:, :, None] >> np.arange(_INDEX_BITS)[::-1]) & 1


def _scrambled_sobol(dimensions: int, size: int, rng: np.random.Generator) -> Array:
    """Matoušek's linear scramble with a digital shift, strictly inside (0, 1).

    SciPy's own takes longer to set up and draw than the engine takes to grow the cracks.
    """
    diagonal = 2 ** (_DIGITS - 1 - np.arange(_INDEX_BITS, dtype=np.int64))
    columns = diagonal + rng.integers(diagonal, size=(dimensions, 1, _INDEX_BITS))
    directions = np.bitwise_xor.reduce(_directions(dimensions) * columns, axis=2)
    points = np.empty((dimensions, size), np.int64)
    points[:, 0] = rng.integers(2**_DIGITS, size=dimensions)
    for bit in range((size - 1).bit_length()):
        done = 2**bit
        np.bitwise_xor(points[:, : min(done, size - done)], directions[:, bit, None], out=points[:, done : 2 * done])
    uniform: Array = np.add(points, 0.5)
    uniform *= 2.0**-_DIGITS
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

    def points(self) -> Array:
        """Standard normal points, of shape (dimensions, size)."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=self.stream))
        if not self.sobol or not self.dimensions:
            return rng.standard_normal((self.dimensions, self.size))
        uniform = _scrambled_sobol(self.dimensions, self.size, rng)
        return ndtri(uniform, out=uniform)


def replicates(
    dimensions: int,
    samples: int,
    seed: int,
    *,
    stream: tuple[int, ...] = (),
    fewest: int = REPLICATES,
    sobol: bool = True,
) -> list[Replicate]:
    """Exactly `samples` points in replicates whose sizes differ by at most one and stay small.

    The spread of an estimate over the replicates gives its interval. Each use of one seed takes its own `stream`.
    """
    count = min(max(fewest, -(-samples // LARGEST_REPLICATE)), samples)
    size, larger = divmod(samples, count)
    return [Replicate(dimensions, size + (index < larger), seed, (*stream, index), sobol) for index in range(count)]
