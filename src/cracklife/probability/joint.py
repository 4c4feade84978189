"""Several random inputs together, joined by a Gaussian copula."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cracklife.probability.distributions import Family
from cracklife.schema.kinds import Array

# A variance or an eigenvalue of a correlation matrix within this of zero is zero.
ROUND_OFF = 1e-10


def is_possible(correlation: Array) -> bool:
    """Whether any variables can have this correlation matrix: whether it is positive semi-definite."""
    return bool(np.all(np.linalg.eigvalsh(correlation) >= -ROUND_OFF))


def _factor(correlation: Array) -> Array:
    """Cholesky's factor, without the column of an input that earlier ones fix, as a correlation of ±1 does."""
    rest = np.array(correlation, float)
    columns = []
    for index in range(len(rest)):
        if rest[index, index] > ROUND_OFF:
            columns.append(rest[:, index] / np.sqrt(rest[index, index]))
            rest = rest - np.outer(columns[-1], columns[-1])
            rest[index, :] = rest[:, index] = 0
    return np.array(columns).reshape(len(columns), len(rest)).T


@dataclass(frozen=True, eq=False)
class Joint:
    """Turns independent standard normal points, of shape (`dimensions`, samples), into the inputs' values."""

    distributions: Mapping[str, Family]
    """By path."""
    correlation: Array
    """Between the inputs' normal scores, in the order of `distributions`."""
    factor: Array
    """One row an input and one column a dimension; times its transpose it is `correlation`."""

    @classmethod
    def of(cls, distributions: Mapping[str, Family], correlation: Array | None = None) -> "Joint":
        matrix = np.eye(len(distributions)) if correlation is None else correlation
        return cls(dict(distributions), matrix, _factor(matrix))

    @property
    def paths(self) -> tuple[str, ...]:
        return tuple(self.distributions)

    @property
    def dimensions(self) -> int:
        """The number of independent variables: fewer than the inputs where a correlation is ±1."""
        return int(self.factor.shape[1])

    def scores(self, points: Array) -> list[Array]:
        """Each input's standard normal score at the points."""
        # Summed row by row, since a matrix product's last digit may change with the number of threads.
        scores = []
        for row in self.factor:
            first, *others = (points[k] if row[k] == 1 else row[k] * points[k] for k in np.flatnonzero(row))
            scores.append(sum(others, first))
        return scores

    def values(self, points: Array) -> dict[str, Array]:
        """Each input's values at the points, by path."""
        pairs = zip(self.distributions.items(), self.scores(points), strict=True)
        return {path: distribution.from_normal(score) for (path, distribution), score in pairs}
