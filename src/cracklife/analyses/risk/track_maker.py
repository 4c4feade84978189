"""Tracks that between them take every flaw of a distribution.

One track serves all through cracks that grow. A part-through crack remembers its first shape, so tracks are grown from
many flaws. Each flaw between two of them is shared out to both, and joins each at the age that leaves it its own life;
the errors of the two then cancel to first order.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import ndtri

from cracklife.analyses.risk.inspection import stepped
from cracklife.analyses.risk.part import is_random
from cracklife.analyses.risk.traced import Path, extent_of, path_of
from cracklife.analyses.risk.track import Track
from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import grow
from cracklife.engine.model import Model
from cracklife.engine.outcome import EndReason
from cracklife.errors import Fault, InputError
from cracklife.schema.kinds import Array

# Smaller flaws, a millionth of all, are taken at the size of the lower score; larger ones at that of the upper.
_FLAW_SCORES = (-4.75, 9.5)
_SMALLEST_FLAW = 1e-9
# A flaw that grows by less than this share in all the flights that are asked for is taken not to grow.
_STANDSTILL = 2e-4
_SCANNED = 200
_RESTING_NODES = 2000
_LIVES_PER_BAND = 4
_AFTER_ARREST = np.geomspace(1e-2, 1e8, 120)
_GOES_ON = (EndReason.ARREST, EndReason.CYCLE_LIMIT)
Takes = tuple[float, float]


@dataclass(frozen=True)
class TrackMaker:
    model: Model
    usual: Model
    """The same with the median toughness, where `model` may have one that no part reaches."""
    cycles_per_flight: float
    reach: float
    least_peak: float
    thin_sheet_gain: float
    """The toughness of a through crack over the one that the case gives."""

    def _from(self, flaws: Any) -> Model:
        return self.model.with_values({"crack.a": flaws})

    def tracks(self, flaw: Any, bands: int) -> Iterator[Track]:
        """With no `bands`, all flaws that grow follow the smallest."""
        if not is_random(flaw):
            yield self._alone(flaw, (0.0, math.inf))
            return
        low, high = np.maximum(flaw.from_normal(np.array(_FLAW_SCORES)), _SMALLEST_FLAW)
        edges = self._edges(low, max(high, low * (1 + 1e-9)))
        for index, (start, end) in enumerate(pairwise(edges)):
            takes = start if index else 0.0, end if end < edges[-1] else math.inf
            state = self._states(np.sqrt([start * end]))[0]
            if state == "rests":
                yield self._resting(start, end, takes)
            elif state == "failed":
                yield self._alone(math.sqrt(start * end), takes)
            elif bands and state == "grows":
                yield from self._banded(self._band_edges(flaw, start, end, bands), takes)
            else:
                yield from self._following(start, end, takes)

    def _states(self, flaws: Array) -> Any:
        """Whether each flaw "rests", "grows", has "failed" from the start, or is "through" the wall from the start."""
        model = self._from(flaws)
        if model.loading.interaction is not None:
            model = model.with_values({"loading.retardation": None})
        is_through = flaws >= model.geometry.depth_limit()
        sizes = np.where(is_through, model.crack.length, flaws)
        final = np.minimum(np.maximum(sizes * (1 + _STANDSTILL), flaws), model.crack.final or math.inf)
        ends = grow(model.with_values({"crack.final": final, "loading.cycle_limit": None}))
        is_slow = ends.cycles > self.reach * self.cycles_per_flight
        rests = is_slow & (ends.c < model.crack.length * (1 + 10 * _STANDSTILL))
        beyond = ends.cycles == 0
        if is_through.any():
            beyond[is_through] = grow(self._from(flaws[is_through]), tolerance=1e-2).cycles == 0
        return np.select([beyond, is_through, rests], ["failed", "through", "rests"], "grows")

    def _edges(self, low: float, high: float) -> list[float]:
        """The ends of the ranges of flaws that are in one state."""
        flaws = np.geomspace(low, high, _SCANNED)
        states, edges = self._states(flaws), [low]
        for index in np.flatnonzero(states[1:] != states[:-1]):
            bracket = flaws[index : index + 2]
            for _ in range(5):
                finer = np.geomspace(bracket[0], bracket[1], 65)
                changed = max(int(np.argmax(self._states(finer) != states[index])), 1)
                bracket = finer[changed - 1 : changed + 1]
            edges.append(float(bracket[1]))
        return sorted({*edges, high})

    def _at_start(self, flaws: Array) -> tuple[Array, Array, Array]:
        """c, K per load and net stress per load of flaws that have not grown."""
        c, geometry = self._from(flaws).crack.length + 0 * flaws, self.model.geometry
        k = np.max(k_per_load(geometry, flaws, c, self.model.loading.dimension), axis=0)
        return c, np.maximum(k, 0), net_stress_per_load(geometry, flaws, c, self.model.loading.dimension)

    def _resting(self, low: float, high: float, takes: Takes) -> Track:
        a, ages = np.geomspace(low, high, _RESTING_NODES), np.linspace(0, 1, _RESTING_NODES)
        c, k, net = self._at_start(a)
        return Track(
            ages=ages,
            a=a,
            c=c,
            k_per_stress=k / (1.0 if self.model.geometry.part_through else self.thin_sheet_gain),
            yield_stress=self._yield_stress(net),
            end=math.inf,
            takes=takes,
            flaws=a,
            flaw_ages=ages,
            grows=False,
        )

    def _alone(self, flaw: float, takes: Takes) -> Track:
        return self._track(*path_of(self._from(flaw)), takes, np.array([flaw]), np.zeros(1))

    def _following(self, start: float, end: float, takes: Takes) -> Iterator[Track]:
        """Through cracks. Past an arrest, or where the engine gave up, the larger flaws need a track of their own."""
        above = takes[0]
        while start < end:
            path, reason = path_of(self._from(start))
            # A part-through flaw that is deeper than the wall is a through crack of its own length c.
            scale = self._from(end).crack.length / end
            is_proportional = self.model.crack.c is None
            flaws = path.c / scale if is_proportional else np.full(1, start)
            usable = path.cycles[-1] - (self.reach * self.cycles_per_flight if reason == EndReason.CYCLE_LIMIT else 0)
            covered = float(np.interp(usable, path.cycles[: len(flaws)], flaws)) * (1 + 10 * _STANDSTILL)
            covered = min(covered, end) if reason in _GOES_ON and is_proportional else end
            joining = np.append(flaws[flaws < covered], min(covered, flaws[-1]))
            cycles = np.interp(joining, flaws, path.cycles[: len(flaws)])
            if reason == EndReason.CYCLE_LIMIT:
                cycles = np.minimum(cycles, max(usable, 0))
            yield self._track(path, reason, (above, covered if covered < end else takes[1]), joining, cycles)
            start = above = covered

    def _band_edges(self, flaw: Any, low: float, high: float, bands: int) -> Array:
        """Closest where an error in K tells most: far out in the tail of the flaws, and near the critical size."""
        flaws = np.geomspace(low, high, _SCANNED)
        scores = -ndtri(flaw.sf(flaws))
        k = self._at_start(flaws)[1] * self.model.loading.peak
        usage = np.maximum(k / self.usual.material.toughness_at(None), 0.1)
        need = np.where(scores < 8.3, np.maximum(scores, 2), 1) / (1 + 4 * np.abs(np.log(usage)))
        count = np.append(0, np.cumsum(need[1:] + need[:-1]))
        inner = np.exp(np.interp(np.arange(1, bands) / bands * count[-1], count, np.log(flaws)))
        return np.array([low, *inner, high])

    def _banded(self, edges: Array, takes: Takes) -> Iterator[Track]:
        """The last edge may have no life left, so the last band has only the track from its lower edge."""
        # Under retardation a life has steps of up to a block, which close nodes would turn into slopes.
        per_band = _LIVES_PER_BAND if self.model.loading.interaction is None else 1
        steps = np.arange((len(edges) - 1) * per_band + 1) / per_band
        nodes = np.exp(np.interp(steps, np.arange(len(edges)), np.log(edges)))
        nodes[-1] *= 1 - 1e-8
        lives = grow(self.usual.with_values({"crack.a": nodes}), tolerance=1e-8).cycles

        for index in range(len(edges) - 1):
            below, own, above = edges[max(index - 1, 0)], edges[index], edges[index + 1]
            path, reason = path_of(self._from(own), back=3 * math.log(own / below))
            near = slice(max(index - 1, 0) * per_band, (index + 1) * per_band + 1)
            shifts = self._shifts(path, lives[index * per_band], nodes[near], lives[near])
            flaws = np.geomspace(below, above, max(int(math.log(above / below) / 0.002), 100))
            extents = self._own_extent(flaws) + np.interp(np.log(flaws), np.log(nodes[near]), shifts)
            cycles = np.maximum.accumulate(np.interp(extents, path.extent, path.cycles))
            cycles += np.linspace(0, 1e-7 * np.ptp(cycles) + 1e-6, len(flaws))

            is_first, is_last = index == 0, index == len(edges) - 2
            span = takes[0] if is_first else below, takes[1] if is_last else above
            shares = np.interp(np.log(flaws), np.log([below, own, above]), [is_first, 1, is_last])
            yield replace(self._track(path, reason, span, flaws, cycles), flaw_shares=shares)

    def _own_extent(self, flaws: Array) -> Array:
        return extent_of(self.model, flaws, self._from(flaws).crack.length)

    def _shifts(self, path: Path, own_life: float, flaws: Array, lives: Array) -> Array:
        """How far from its own extent each flaw joins a path: where it has its own life left, or else its own K."""
        if np.isinf([own_life, *lives]).any():
            return np.zeros(len(flaws))
        by_life = np.interp(own_life - lives, path.cycles, path.extent)
        by_k = np.interp(self._at_start(flaws)[1], np.maximum.accumulate(path.k_per_load), path.extent)
        return np.where((own_life > 0) & (lives > 0), by_life, by_k) - self._own_extent(flaws)

    def _yield_stress(self, net_stress_per_load: Array) -> Array | None:
        strength = self.model.material.yield_strength
        return None if strength is None else strength / np.clip(net_stress_per_load, 1e-100, 1e100)

    def _track(self, path: Path, reason: EndReason, takes: Takes, flaws: Array, flaw_cycles: Array) -> Track:
        ages, flaw_ages = path.cycles / self.cycles_per_flight, flaw_cycles / self.cycles_per_flight
        if reason == EndReason.CYCLE_LIMIT and ages[-1] - flaw_ages[-1] < 0.999 * self.reach:
            raise InputError(Fault("loading.cycle_limit", "stops the growth within the flights asked for; raise it"))
        end = math.inf if reason in _GOES_ON else ages[-1]
        # A node or more beyond the last lets even a crack that never grew have a track.
        added = _AFTER_ARREST if reason in _GOES_ON else np.array([1e-6 * max(ages[-1], 1)])
        ages = np.append(ages[0] + stepped(ages - ages[0]), ages[-1] + added)
        kept = np.append(True, np.diff(ages) > 0)
        path, ages = Path(*np.pad(path, ((0, 0), (0, len(added))), mode="edge")[:, kept]), ages[kept]
        yield_stress = self._yield_stress(path.net_stress_per_load)
        if yield_stress is not None and yield_stress[-1] < self.least_peak:
            end = min(end, float(np.interp(-self.least_peak, -yield_stress, ages)))
        jumps = np.flatnonzero(np.diff(path.through))
        knots = np.interp(self.model.geometry.knots()[:100], path.a, ages)
        return Track(
            ages=ages,
            a=path.a,
            c=path.c,
            k_per_stress=path.k_per_load / np.where(path.through, self.thin_sheet_gain, 1.0),
            yield_stress=yield_stress,
            corners=np.concatenate([ages[jumps], ages[jumps + 1], knots, ages[-len(added) - 1 :]]),
            end=end,
            takes=takes,
            flaws=flaws,
            flaw_ages=flaw_ages,
        )
