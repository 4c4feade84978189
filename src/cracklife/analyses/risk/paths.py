"""Crack paths on a common set of nodes: all along one curve, or between curves that were grown from some flaws."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cracklife.analyses.risk.interpolation import evenly, interpolate
from cracklife.analyses.risk.part import (
    AGE,
    HARMFUL_TAIL,
    LOG_A,
    LOG_C,
    LOG_K,
    NEVER,
    Levels,
    Part,
    at_score,
    is_random,
)
from cracklife.schema.kinds import Array

# At level 0 a step spans this much of ln a; and where failure is possible, this share of the scatter of what breaks
# the part, kept within these steps of ln K.
_SIZE_STEP, _SHARE_OF_SCATTER, _K_STEPS = 0.05, 0.6, (0.003, 0.04)
# Curves are first grown this far apart in the logarithm of the flaw, then closer until the next one holds no surprise.
_CURVE_STEP, _LIFE_TOLERANCE, _CLOSEST_CURVES, _MOST_CURVES = 1.0, 1e-3, 0.004, 150
CLOSEST_JUMP = 1e-4


def extent_of(nodes: Array) -> Array:
    """It rises even while one tip stands still."""
    return (nodes[..., LOG_A] + nodes[..., LOG_C]) / 2


def step_rule(part: Part) -> Callable[[Array], Array]:
    """Gives the number of steps of level 0 that each gap between some nodes needs."""
    weakest, median, tougher = (at_score(part.toughness, score) for score in (-HARMFUL_TAIL, 0, 1))
    highest, scatter = part.least_peak, math.log(tougher / median) if is_random(part.toughness) else 1.0
    if part.peaks is not None:
        highest, scatter = (
            max(highest, part.peaks.exceeded(1e-12)),
            math.log(part.peaks.exceeded(0.01) / part.peaks.exceeded(0.5)) / 3,
        )
    k_step = np.clip(_SHARE_OF_SCATTER * scatter, *_K_STEPS)

    def lengths(nodes: Array) -> Array:
        can_fail = 1 - 1 / (1 + np.minimum(np.exp(nodes[1:, LOG_K]) * highest / weakest, 1e3) ** 6)
        changes = np.minimum(np.linalg.norm(np.diff(nodes[:, LOG_K:], axis=0), axis=1), 0.5)
        return np.hypot(np.diff(extent_of(nodes)) / _SIZE_STEP, can_fail * changes / k_step) + 1e-12

    return lengths


class OneCurve:
    """Cracks whose future depends only on their size. Each joins a dense curve at its flaw."""

    def __init__(self, part: Part, curve: Array, corners: Array, smallest: float, level: int) -> None:
        """`corners` are the nodes of the curve at which it kinks."""
        self._curve, sizes = curve, curve[:, LOG_A]
        self.bounds, self.knots = (sizes[0], sizes[-1]), sizes[corners]
        used = np.arange(np.clip(np.searchsorted(sizes, smallest) - 1, 0, len(curve) - 2), len(curve))
        lengths = step_rule(part)(curve[used])
        chosen = evenly(lengths, used, math.ceil(lengths.sum() * 2.0**level)).round()
        self._nodes = curve[np.union1d(chosen, corners[corners > used[0]]).astype(int)]

    def at(self, labels: Array) -> Array:
        births = np.transpose([np.interp(labels, self._curve[:, LOG_A], column) for column in self._curve.T])[:, None]
        paths = np.where(self._nodes[:, :1] > births[..., :1], self._nodes, births)
        paths[..., AGE] -= births[..., AGE]
        return paths


class Grown(NamedTuple):
    """One crack from the engine: its nodes as a part-through crack, as a through crack, or both."""

    stages: tuple[Array, ...]
    is_endless: bool
    state: tuple[bool, ...]
    """Paths in different states cannot be blended."""

    @property
    def life(self) -> float:
        return NEVER if self.is_endless else self.stages[-1][-1, AGE]


def resampled(nodes: Array, extents: Array) -> Array:
    """Straight lines between the engine's points would put steps into the density of lives."""
    nodes = interpolate(extent_of(nodes), nodes, extents)
    nodes[:, AGE] = np.maximum.accumulate(nodes[:, AGE])
    return nodes


class ManyCurves:
    """Cracks that remember their start, as a part-through crack does its shape. The curves of a level are among those
    of the next, and each stage of every curve has the same number of steps, so that curves can be blended."""

    def __init__(
        self, part: Part, grow: Callable[[Array], list[Grown]], bounds: tuple[float, float], levels: Levels
    ) -> None:
        self.bounds = bounds
        self._labels = self._placed(grow, part.reach, levels.flaws)
        curves = grow(self._labels)
        self._is_jump = _jumps(curves)
        self.knots = np.append(self._labels[:-1][self._is_jump], self._labels[1:][self._is_jump])
        self._waits = np.array([NEVER * curve.is_endless for curve in curves])
        self._stages = [
            self._stage(part, [curve.stages[index] for curve in curves], levels.steps)
            for index in range(len(curves[0].stages))
        ]

    def _placed(self, grow: Callable[[Array], list[Grown]], reach: float, level: int) -> Array:
        low, high = self.bounds
        step = _CURVE_STEP * 0.5 ** (level + max(0, math.ceil(math.log2(2 * _CURVE_STEP / (high - low or 2)))))
        labels = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1) if high > low else np.array([low])
        doubted = np.arange(len(labels) - 1)
        while doubted.size and len(labels) < _MOST_CURVES * 2 ** max(level, 0):
            tried = (labels[doubted] + labels[doubted + 1]) / 2
            curves, lives = grow(labels), np.log1p([curve.life for curve in grow(tried)])
            known = np.log1p([curve.life for curve in curves])
            is_off = np.abs(interpolate(labels, known, tried, _jumps(curves)) - lives) > _LIFE_TOLERANCE / 3.0**level
            is_off &= np.minimum(known[doubted], known[doubted + 1]) < math.log1p(reach)
            labels = np.union1d(labels, tried)
            gaps, beside = np.diff(labels), np.isin(labels, tried[is_off])
            is_doubted = (beside[1:] | beside[:-1]) & (gaps > _CLOSEST_CURVES)
            doubted = np.flatnonzero(is_doubted | (_jumps(grow(labels)) & (gaps > CLOSEST_JUMP)))
        return labels

    @staticmethod
    def _stage(part: Part, curves: list[Array], level: int) -> tuple[Array, Array, Array]:
        """By curve: its nodes with ln of each step's share of the flights, its extent, and ln of flights per extent.
        The last two stay smooth where a stage shrinks to nothing."""
        lengths = list(map(step_rule(part), curves))
        steps = max(math.ceil(max(map(np.sum, lengths)) * 2.0**level), 1)
        nodes = np.array(
            [resampled(one, evenly(gaps, extent_of(one), steps)) for one, gaps in zip(curves, lengths, strict=True)]
        )
        flights = np.diff(nodes[..., AGE], prepend=nodes[:, :1, AGE]) + 1e-30
        totals, extents = flights.sum(axis=1), np.ptp(extent_of(nodes), axis=1) + 1e-30
        nodes[..., AGE] = np.log(np.maximum(flights / totals[:, None], 1e-16))
        return nodes, extents, np.log(totals / extents)

    def at(self, labels: Array) -> Array:
        stages = []
        for stage in self._stages:
            nodes, extents, slowness = (interpolate(self._labels, each, labels, self._is_jump) for each in stage)
            shares = np.exp(nodes[..., AGE])
            shares[:, 0] = 0
            nodes[..., AGE] = shares * (np.maximum(extents, 0) * np.exp(slowness) / shares.sum(axis=1))[:, None]
            stages.append(nodes)
        paths = np.concatenate([*stages, stages[-1][:, -1:]], axis=1)
        paths[:, -1, AGE] = np.interp(labels, self._labels, self._waits)
        paths[..., AGE] = np.cumsum(paths[..., AGE], axis=1)
        return paths


def _jumps(curves: list[Grown]) -> Array:
    states = np.array([curve.state for curve in curves])
    return (states[1:] != states[:-1]).any(axis=1)
