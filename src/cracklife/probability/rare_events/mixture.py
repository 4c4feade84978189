"""Where importance sampling draws its points: a mixture of round normal distributions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from cracklife.probability.sampling import Replicate
from cracklife.schema.kinds import Array

# A wider twin of each part reaches round a curved boundary. No part is narrower than the inputs' own distribution,
# since the weights would then have no finite variance.
WIDE_SCALE = 1.6
WIDE_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Mixture:
    centres: Array
    """Of shape (dimensions, parts)."""
    scales: Array
    shares: Array

    @classmethod
    def around(cls, centres: Array, shares: Array) -> "Mixture":
        scales = np.repeat([1.0, WIDE_SCALE], len(shares))
        shares = np.concatenate([(1 - WIDE_SHARE) * shares, WIDE_SHARE * shares]) / shares.sum()
        return cls(np.hstack([centres, centres]), scales, shares)

    @classmethod
    def evenly(cls, mixtures: Sequence["Mixture"]) -> "Mixture":
        return cls(
            np.hstack([mixture.centres for mixture in mixtures]),
            np.concatenate([mixture.scales for mixture in mixtures]),
            np.concatenate([mixture.shares for mixture in mixtures]) / len(mixtures),
        )

    @property
    def dimensions(self) -> int:
        return len(self.centres)

    def weights(self, points: Array) -> Array:
        """The standard normal density over this mixture's."""
        squares = (points**2).sum(axis=0)
        ratio = np.zeros(points.shape[1])
        for centre, scale, share in zip(self.centres.T, self.scales, self.shares, strict=True):
            distances = squares - 2 * np.einsum("d,dn->n", centre, points) + (centre**2).sum()
            ratio += share / scale**self.dimensions * np.exp(0.5 * (squares - distances / scale**2))
        return 1 / ratio

    def draw(self, replicate: Replicate) -> tuple[Array, Array]:
        """Points and their weights. The replicate has one more dimension than the mixture, which picks the part."""
        normal = replicate.points()
        parts = np.searchsorted(np.cumsum(self.shares)[:-1], ndtr(normal[0]))
        offsets = normal[1:]
        if replicate.interlocks:
            # A Sobol set is most even in its first coordinates, so the first is mirrored onto the way to failure.
            mirrors = self.centres.copy()
            mirrors[0] += np.copysign(np.linalg.norm(mirrors, axis=0) + 1e-100, mirrors[0])
            mirrors = (mirrors / np.linalg.norm(mirrors, axis=0))[:, parts]
            offsets = offsets - 2 * mirrors * (mirrors * offsets).sum(axis=0)
        points = self.centres[:, parts] + self.scales[parts] * offsets
        return points, self.weights(points)
