"""The distribution of a function of one or two standard normal variables, without sampling.

The function is followed along lines: the one axis, or parallel lines across the plane. Between two nodes of a line it
is taken to lie between its values at them, which bounds every probability from both sides. A cell is halved while it
matters to a question, and around every peak and dip, so the function may fall, rise, jump, be flat or be infinite.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtr

from cracklife.probability.band import Band, Estimate, running_sum
from cracklife.schema.kinds import Array

Indices = NDArray[np.int64]
Classified = Callable[[Array], tuple[Array, NDArray[Any]]]
"""From points of shape (dimensions, n) to a value of 0 or more and a kind, a small integer, for each."""

REACH = 9.0
AXIS_STEP = 1 / 32
PLANE_STEP = 1 / 4
MOST_NODES = 1_000_000
MOST_HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Lines:
    """Nodes in order along each line, line after line. Cell k lies between nodes k and k + 1."""

    dimensions: int
    spacing: float
    slant: int
    line: Indices
    along: Array
    values: Array
    kinds: NDArray[Any]

    @property
    def unreached(self) -> float:
        """The weight that lies beyond the nodes."""
        return float(chdtrc(self.dimensions, REACH**2))

    @property
    def points(self) -> Array:
        return _points(self.line * self.spacing, self.along, self.slant)

    @cached_property
    def masses(self) -> Array:
        """Each cell's probability: exact along its line, by the trapezoid rule across lines."""
        tails = np.where(self.along > 0, -1, 1) * ndtr(-np.abs(self.along))
        masses = np.diff(tails) + ((self.along[:-1] <= 0) & (self.along[1:] > 0))
        if self.dimensions == 2:
            masses *= self.spacing * np.exp(-0.5 * (self.line[1:] * self.spacing) ** 2) / math.sqrt(2 * math.pi)
        return np.where(np.diff(self.line) == 0, masses, 0.0)

    def _on_nodes(self, to_first: Any) -> Array:
        """The cells' masses, with the share `to_first` of each put on its first node and the rest on its second."""
        return np.append(self.masses * to_first, 0) + np.append(0, self.masses * (1 - to_first))

    def _ripples(self) -> NDArray[np.complex128]:
        """The modulus of its sum over nodes is what using every fourth line would change: a bound on the error."""
        return self._on_nodes(0.5) * np.array([1, 1j, -1, -1j])[self.line % 4] * (self.dimensions - 1)

    def band(self, *, across: bool = True) -> Band:
        """The distribution function; without `across`, its bounds leave out the error of the rule across lines."""
        order = np.argsort(self.values)
        rises = (self.values[:-1] < self.values[1:]).astype(float)
        estimate, low, high = (running_sum(self._on_nodes(share)[order]) for share in (0.5, 1 - rises, rises))
        error = np.abs(running_sum(self._ripples()[order])) if across else 0.0
        estimate[-1] = 1.0
        # Cells are fine only near the levels asked for, and a bound found there holds for the levels beyond.
        low, high = np.maximum.accumulate(low - error), np.minimum.accumulate((high + error)[::-1])[::-1]
        return Band.of(self.values[order], estimate, low, high + self.unreached)

    def share(self, kind: int) -> Estimate:
        is_kind = self.kinds == kind
        error = abs(self._ripples()[is_kind].sum())
        low = self.masses[is_kind[:-1] & is_kind[1:]].sum() - error
        high = self.masses[is_kind[:-1] | is_kind[1:]].sum() + error + self.unreached
        return Estimate(*np.clip([self._on_nodes(0.5)[is_kind].sum(), low, high], 0, 1).tolist())


def _points(across: NDArray[np.floating[Any]], along: Array, slant: int) -> Array:
    """A slant of 0 is the one axis."""
    return np.array([along - across, slant * (along + across)]) / math.sqrt(2) if slant else along[None]


def _first_nodes(dimensions: int, spacing: float) -> tuple[Indices, Array]:
    if dimensions == 1:
        along = np.arange(-REACH, REACH + AXIS_STEP / 2, AXIS_STEP)
        return np.zeros(len(along), np.int64), along
    lines, steps = (np.arange(-n, n + 1) for n in (round(REACH / spacing), round(REACH / PLANE_STEP) + 1))
    line, along = (grid.ravel() for grid in np.meshgrid(lines, steps * PLANE_STEP, indexing="ij"))
    inside = np.hypot(line * spacing, along) <= REACH + PLANE_STEP
    return line[inside], along[inside]


def _slant(function: Classified) -> int:
    """1 or −1: the diagonal that every contour crosses steeply if the function is monotonic in both variables."""
    grid = np.linspace(-6, 6, 7)
    values, _ = function(np.array(np.meshgrid(grid, grid, indexing="ij")).reshape(2, -1))
    square = values.reshape(7, 7)
    trends = [(table[1:] > table[:-1]).sum() - (table[1:] < table[:-1]).sum() for table in (square, square.T)]
    return 1 if trends[0] * trends[1] >= 0 else -1


def _cells_to_halve(
    lines: Lines, probabilities: Mapping[float, float], levels: Sequence[float], fineness: float, noise: float
) -> Indices:
    band, masses = lines.band(across=False), lines.masses
    first, second = lines.values[:-1], lines.values[1:]
    least, most = np.minimum(first, second), np.maximum(first, second)
    varies = (most > least * (1 + noise)) & (masses > 0)

    def matter(low: float, high: float, probability: float, share: float) -> Any:
        heavy = masses > share * max(min(probability, 1 - probability), lines.unreached)
        return heavy & (least <= high * (1 + noise)) & (most >= low * (1 - noise))

    wanted = np.zeros(len(masses), bool)
    for probability, share in probabilities.items():
        wanted |= matter(*band.quantile(probability)[1:], probability, share)
    for level in levels:
        wanted |= matter(level, level, band.probability(level).value, fineness)

    falls = second < first
    turns = (falls[:-1] != falls[1:]) & varies[:-1] & varies[1:]
    below = band.estimate[np.searchsorted(band.values, least, side="right")]
    wanted |= (np.append(turns, False) | np.append(False, turns)) & (masses > fineness * below)

    kind_shares = np.bincount(lines.kinds[1:], masses, lines.kinds.max() + 1)[lines.kinds] + lines.unreached
    changes = (np.diff(lines.kinds) != 0) & (masses > fineness * np.minimum(kind_shares[:-1], kind_shares[1:]))
    return np.flatnonzero((wanted & varies) | changes)


def integrate(
    function: Classified,
    dimensions: int,
    *,
    probabilities: Mapping[float, float],
    levels: Sequence[float],
    fineness: float,
    noise: float,
    spacing: float = 1 / 16,
) -> Lines:
    """Follow `function` until the quantiles, the probabilities of `levels` and the shares of its kinds are settled.

    A cell is fine enough once it holds less than `fineness` of the probability in question (for a quantile, the share
    that `probabilities` maps it to), or once the function changes across it by less than its relative `noise`.
    """
    slant = _slant(function) if dimensions == 2 else 0
    line, along = _first_nodes(dimensions, spacing)
    lines = Lines(dimensions, spacing, slant, line, along, *function(_points(line * spacing, along, slant)))
    for _ in range(MOST_HALVINGS):
        cells = _cells_to_halve(lines, probabilities, levels, fineness, noise)
        if not cells.size or len(lines.line) + cells.size > MOST_NODES:
            break
        line, along = lines.line[cells], (lines.along[cells] + lines.along[cells + 1]) / 2
        values, kinds = function(_points(line * spacing, along, slant))
        added = {"line": line, "along": along, "values": values, "kinds": kinds}
        grown: dict[str, Any] = {name: np.insert(getattr(lines, name), cells + 1, new) for name, new in added.items()}
        lines = replace(lines, **grown)
    return lines
