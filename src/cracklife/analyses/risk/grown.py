"""Tracks from the growth engine.

Without retardation a through crack's future depends only on its size, so one track serves all flaws that grow. Any
other crack remembers how it began. Its flaws are then cut into bands, each with a track from its smallest flaw, which
the others join at the age that leaves them their own life.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from cracklife.analyses.risk.inspection import stepped
from cracklife.analyses.risk.part import HARMLESS_TAIL, at_score, is_random
from cracklife.analyses.risk.traced import Path, path_of
from cracklife.analyses.risk.track import Track
from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import grow
from cracklife.engine.model import Model
from cracklife.engine.outcome import EndReason
from cracklife.errors import Fault, InputError
from cracklife.schema.kinds import Array

# Smaller flaws, a millionth of all, are taken at the size of the lower score; larger ones at that of the upper.
_FLAW_SCORES = (-4.75, 10.0)
_SMALLEST_FLAW = 1e-9
# A flaw that grows by less than this share in all the flights that are asked for is taken not to grow.
_STANDSTILL = 2e-4
_SCANNED = 200
_RESTING_NODES = 2000
_AFTER_ARREST = np.geomspace(1e-2, 1e8, 120)


@dataclass(eq=False)
class EngineGrowth:
    model: Model
    cycles_per_flight: float
    reach: float
    """The most that any crack ages."""
    toughness: Any
    least_peak: float
    low_peak: float
    """A stress that nearly every flight reaches; 0 if there is none."""
    _known: dict[tuple[Any, ...], tuple[Any, tuple[Track, ...]]] = field(default_factory=dict)

    @property
    def is_banded(self) -> bool:
        return self.model.geometry.part_through or self.model.loading.interaction is not None

    @property
    def follows_toughness(self) -> bool:
        material = self.model.material
        by_thickness = material.Bk is not None and self.model.geometry.wall is not None
        return is_random(self.toughness) and (by_thickness or bool(material.law and material.law.needs_toughness))

    def tracks(self, flaw: Any, bands: int, toughness: float | None) -> tuple[Track, ...]:
        bands = bands if self.is_banded else 1
        key = (id(flaw), bands, toughness) if is_random(flaw) else (float(flaw), toughness)
        if key not in self._known:
            # The entry holds the flaw, so that its id cannot pass to another.
            self._known[key] = flaw, tuple(self._for_toughness(toughness).tracks(flaw, bands))
        return self._known[key][1]

    def _for_toughness(self, toughness: float | None) -> "_Grower":
        model, material = self.model, self.model.material
        if toughness is not None:
            key = "toughness" if material.toughness is not None else "plane_strain_toughness"
            model = model.with_values({f"material.{key}": toughness})
        if not material.has_toughness:
            return _Grower(self, model, 1.0)
        thin_sheet_gain = float(model.material.toughness_at(model.geometry.wall) / model.material.toughness_at(None))
        if not (material.law and material.law.needs_toughness):
            # The integration judges fracture itself, so the track must go on past where the toughest part breaks.
            toughest = thin_sheet_gain * at_score(self.toughness, HARMLESS_TAIL + 1)
            beyond = 1.05 * toughest * max(1.0, model.loading.peak / (self.low_peak or math.inf))
            model = model.with_values({"material.toughness": beyond, "material.plane_strain_toughness": None})
        return _Grower(self, model, thin_sheet_gain)


@dataclass(frozen=True)
class _Grower:
    growth: EngineGrowth
    model: Model
    thin_sheet_gain: float
    """The toughness of a through crack over the one that the case gives."""

    def _from(self, flaws: Any) -> Model:
        return self.model.with_values({"crack.a": flaws})

    def tracks(self, flaw: Any, bands: int) -> Iterator[Track]:
        if not is_random(flaw):
            yield self._growing(flaw, flaw, (0.0, math.inf))[0]
            return
        low, high = np.maximum(flaw.from_normal(np.array(_FLAW_SCORES)), _SMALLEST_FLAW)
        edges = self._edges(low, max(high, low * (1 + 1e-9)))
        for index, (start, end) in enumerate(pairwise(edges)):
            takes = start if index else 0.0, end if end < edges[-1] else math.inf
            state = self._states(np.sqrt([start * end]))[0]
            if state == "rests":
                yield self._resting(start, end, takes)
            elif state == "failed":
                yield self._growing(math.sqrt(start * end), end, takes)[0]
            else:
                yield from self._bands(start, end, takes, bands)

    def _states(self, flaws: Array) -> Any:
        """Whether each flaw rests, grows, has "failed" from the start, or is "through" the wall from the start."""
        model = self._from(flaws)
        if model.loading.interaction is not None:
            model = model.with_values({"loading.retardation": None})
        if not model.loading.skips_blocks:
            model = model.with_values({"loading.skip_blocks": True})
        final = np.minimum(flaws * (1 + _STANDSTILL), model.crack.final or math.inf)
        ends = grow(model.with_values({"crack.final": final, "loading.cycle_limit": None}))
        is_slow = ends.cycles > self.growth.reach * self.growth.cycles_per_flight
        rests = is_slow & (ends.c < model.crack.length * (1 + 10 * _STANDSTILL))
        is_through = flaws >= model.geometry.depth_limit()
        return np.select([ends.cycles == 0, rests, is_through], ["failed", "rests", "through"], "grows")

    def _edges(self, low: float, high: float) -> list[float]:
        """The ends of the ranges of flaws that are in one state."""
        flaws = np.geomspace(low, high, _SCANNED)
        states, edges = self._states(flaws), [low]
        for index in np.flatnonzero(states[1:] != states[:-1]):
            bracket = flaws[index : index + 2]
            for _ in range(5):
                finer = np.geomspace(*bracket, 65)
                changed = max(int(np.argmax(self._states(finer) != states[index])), 1)
                bracket = finer[changed - 1 : changed + 1]
            edges.append(float(bracket[1]))
        return sorted({*edges, high})

    def _bands(self, low: float, high: float, takes: tuple[float, float], bands: int) -> Iterator[Track]:
        edges = np.geomspace(low, high, bands + 1)
        for start, end in pairwise(edges):
            above = takes[0] if start == edges[0] else start
            while start < end:
                track, covered = self._growing(start, end, (above, takes[1] if end == edges[-1] else end))
                yield track
                # Past an arrest there may be flaws that grow again.
                start, above = covered * (1 + 10 * _STANDSTILL) if covered < end else end, covered

    def _resting(self, low: float, high: float, takes: tuple[float, float]) -> Track:
        a = np.geomspace(low, high, _RESTING_NODES)
        c, geometry, dimension = self._from(a).crack.length + 0 * a, self.model.geometry, self.model.loading.dimension
        k, net = np.max(k_per_load(geometry, a, c, dimension), axis=0), net_stress_per_load(geometry, a, c, dimension)
        ages = np.linspace(0, 1, len(a))
        return Track(
            ages=ages,
            a=a,
            c=c,
            k_per_stress=np.maximum(k, 0) / (1.0 if geometry.part_through else self.thin_sheet_gain),
            yield_stress=self._yield_stress(net),
            end=math.inf,
            takes=takes,
            flaws=a,
            flaw_ages=ages,
            grows=False,
        )

    def _yield_stress(self, net_stress_per_load: Array) -> Array | None:
        strength = self.model.material.yield_strength
        return None if strength is None else strength / np.clip(net_stress_per_load, 1e-100, 1e100)

    def _growing(self, start: float, end: float, takes: tuple[float, float]) -> tuple[Track, float]:
        """The track from the flaw `start`, and the largest flaw up to `end` that it can take."""
        path, outcome = path_of(self._from(start))
        goes_on = outcome.reason in (EndReason.ARREST, EndReason.CYCLE_LIMIT)
        ages = path.cycles / self.growth.cycles_per_flight
        covered = end
        if outcome.reason == EndReason.CYCLE_LIMIT:
            if ages[-1] <= self.growth.reach * (1 if start == end else 2):
                raise InputError(
                    Fault("loading.cycle_limit", "stops the growth within the flights asked for; raise it")
                )
            covered = min(end, float(np.interp(ages[-1] - self.growth.reach, ages, path.a)))
        elif goes_on:
            covered = min(end, float(path.a[-1]))
        if covered * (1 + 10 * _STANDSTILL) >= end:
            covered = end
        flaws, flaw_ages = self._joining(path, start, covered, matches_lives=not goes_on)

        # A node or more beyond the last lets even a crack that never grew have a track.
        added = _AFTER_ARREST if goes_on else np.array([1e-6 * max(ages[-1], 1)])
        last_age, ages = ages[-1], np.append(stepped(ages) if ages[-1] else ages, ages[-1] + added)
        kept = np.append(True, np.diff(ages) > 0)
        path = Path(*np.pad(path, ((0, 0), (0, len(added))), mode="edge")[:, kept])
        ages, yield_stress = ages[kept], self._yield_stress(path.net_stress_per_load)
        last_age = math.inf if goes_on else last_age
        if yield_stress is not None and yield_stress[-1] < self.growth.least_peak:
            last_age = min(last_age, float(np.interp(-self.growth.least_peak, -yield_stress, ages)))
        jumps = np.flatnonzero(np.diff(path.through))
        knots = np.interp(self.model.geometry.knots()[:100], path.a, ages)
        track = Track(
            ages=ages,
            a=path.a,
            c=path.c,
            k_per_stress=path.k_per_load / np.where(path.through, self.thin_sheet_gain, 1.0),
            yield_stress=yield_stress,
            corners=np.concatenate([ages[jumps], ages[jumps + 1], knots, ages[-len(added) - 1 :]]),
            end=last_age,
            takes=(takes[0], takes[1] if covered == end else covered),
            flaws=flaws,
            flaw_ages=flaw_ages / self.growth.cycles_per_flight,
        )
        return track, covered

    def _joining(self, path: Path, start: float, end: float, *, matches_lives: bool) -> tuple[Array, Array]:
        """Flaws, and the cycle of the path at which each joins it."""
        if start >= end or path.cycles[-1] == 0:
            return np.array([start]), np.zeros(1)
        if not self.growth.is_banded:
            flaws = np.append(path.a[path.a < end], end)
            return flaws, np.interp(flaws, path.a, path.cycles)

        def own_extent(flaws: Array) -> Array:
            return np.log(np.minimum(flaws, self.model.geometry.depth_limit()) * self._from(flaws).crack.length)

        # Under a spectrum a life has steps of up to a block, which close nodes would turn into slopes.
        nodes = np.geomspace(start, end, 5 if self.model.loading.block().cycles == 1 else 2)
        shifts = np.zeros(len(nodes))
        lives = grow(self._from(nodes * (1 - 1e-9)), tolerance=1e-8).cycles
        if matches_lives and np.isfinite(lives).all():
            shifts = np.interp(lives[0] - lives, path.cycles, path.extent) - own_extent(nodes)
        flaws = np.geomspace(start, end, max(int(np.log(end / start) / 0.002), 50))
        extents = own_extent(flaws) + np.interp(np.log(flaws), np.log(nodes), shifts)
        cycles = np.interp(extents, path.extent, path.cycles)
        return flaws, np.maximum.accumulate(cycles) + np.linspace(0, 1e-9 * path.cycles[-1], len(flaws))
