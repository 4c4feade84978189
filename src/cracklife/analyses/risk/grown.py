"""Crack paths from the growth engine."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from cracklife.analyses.risk.interpolation import interpolate
from cracklife.analyses.risk.part import AGE, HARMLESS_TAIL, LOG_A, LOG_K, Levels, Part, Paths, at_score, is_random
from cracklife.analyses.risk.paths import Grown, ManyCurves, OneCurve, extent_of, resampled
from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import mean_curves
from cracklife.engine.model import Model
from cracklife.engine.outcome import Curve, EndReason
from cracklife.errors import Fault, InputError
from cracklife.mechanics.material import Material
from cracklife.schema.kinds import Array

_BEYOND_TOUGHEST = 1.3
_DENSE_STEP = 0.002
_GOES_ON = (EndReason.ARREST, EndReason.CYCLE_LIMIT)
# Under retardation, lives are measured from the flaws of these normal scores, at rate factors this far apart in ln.
_MEASURED_FLAWS, _RATE_STEP = (3.0, 1.0, 4.5), 0.7


@dataclass(eq=False)
class EngineGrowth:
    model: Model
    """With median inputs, and a rate factor of 1."""
    cycles_per_flight: float
    flaw: Any
    toughness: Any
    rate_factors: tuple[float, float]
    """The range of those that matter."""
    _known: dict[tuple[float, float], Grown] = field(default_factory=dict)

    @property
    def follows_toughness(self) -> bool:
        return is_random(self.toughness) and self._feels_toughness

    @property
    def _feels_toughness(self) -> bool:
        material = self.model.material
        by_thickness = material.Bk is not None and self.model.geometry.wall is not None
        return by_thickness or bool(material.law and material.law.needs_toughness)

    def paths(self, part: Part, flaw: Any, toughness: Any, levels: Levels) -> Paths:
        if isinstance(toughness, tuple):
            return ManyCurves(part, lambda labels: self._grown(part, flaw, np.exp(labels)), toughness, levels)
        bounds = flaw if isinstance(flaw, tuple) else (math.log(flaw),) * 2
        geometry = self.model.geometry
        if not geometry.part_through:
            (first,) = self._grown(part, math.exp(bounds[0]), toughness)
            nodes = first.stages[0]
            # A larger flaw can lie beyond an arrest, or beyond a peak of K that ended the first one's growth.
            if not first.is_endless and len(nodes) > 1 and (geometry.k_only_rises or nodes[-1, LOG_A] >= bounds[1]):
                return self._one_curve(part, nodes, toughness, levels)
        return ManyCurves(part, lambda labels: self._grown(part, np.exp(labels), toughness), bounds, levels)

    def _one_curve(self, part: Part, nodes: Array, toughness: float, levels: Levels) -> OneCurve:
        low, high = nodes[[0, -1], LOG_A]
        knots = np.log(np.maximum(self.model.geometry.knots()[:300], 1e-100))
        knots = knots[(low < knots) & (knots < high)]
        sizes = np.union1d(
            np.linspace(low, high, 2 + int((high - low) / _DENSE_STEP * 2 ** max(levels.steps - 3, 0))), knots
        )
        ages = resampled(nodes, sizes)[:, AGE]
        curve = self._nodes(ages, np.exp(sizes), np.exp(sizes), toughness, through=True)
        return OneCurve(part, curve, np.searchsorted(sizes, knots), low, levels.steps)

    def _material(self, toughness: Any) -> Material:
        key = "toughness" if self.model.material.plane_strain_toughness is None else "plane_strain_toughness"
        return self.model.material.model_copy(update={key: toughness})

    def _model(self, part: Part, toughnesses: Array) -> Model:
        material, wall = self.model.material, self.model.geometry.wall
        if not material.has_toughness:
            return self.model
        if material.law and material.law.needs_toughness:
            return replace(self.model, material=self._material(toughnesses if np.ptp(toughnesses) else toughnesses[0]))
        # The integration judges fracture itself, so the path must go on past where the toughest part breaks.
        toughest = np.max(self._material(self._toughnesses).toughness_at(wall))
        low_peak = max(part.least_peak, part.peaks.exceeded(0.999) if part.peaks else 0.0)
        beyond = float(_BEYOND_TOUGHEST * toughest * np.clip(self.model.loading.peak / low_peak, 1, 4))
        return self.model.with_values({"material.toughness": beyond, "material.plane_strain_toughness": None})

    @cached_property
    def _toughnesses(self) -> Array:
        """The median, and up to the highest."""
        return np.array([at_score(self.toughness, score) for score in range(int(HARMLESS_TAIL) + 2)])

    def _grown(self, part: Part, flaws: Any, toughnesses: Any) -> list[Grown]:
        starts = list(zip(*np.broadcast_arrays(np.atleast_1d(flaws), toughnesses), strict=True))
        if new := [start for start in dict.fromkeys(starts) if start not in self._known]:
            sizes, values = np.transpose(new)
            curves = mean_curves(self._model(part, values).with_values({"crack.a": sizes}))
            self._known.update(zip(new, map(partial(self._of_curve, part), curves, sizes, values), strict=True))
        return [self._known[start] for start in starts]

    def _of_curve(self, part: Part, curve: Curve, flaw: float, toughness: float) -> Grown:
        geometry, ages = self.model.geometry, curve.cycles / self.cycles_per_flight
        if curve.end.reason == EndReason.CYCLE_LIMIT and ages[-1] < 0.999 * part.reach:
            raise InputError(Fault("loading.cycle_limit", "stops the growth within the flights asked for; raise it"))
        stages = []
        for through in (False, True) if flaw < geometry.depth_limit() else (True,):
            if (chosen := (curve.through == through) & np.isfinite(ages)).any():
                nodes = self._nodes(ages[chosen], curve.a[chosen], curve.c[chosen], toughness, through=through)
                extents = np.maximum.accumulate(extent_of(nodes))
                stages.append(nodes[np.append(True, np.diff(extents) > 1e-9)])
        if geometry.part_through and len(stages) == 1:
            stages = [stages[0][:1], stages[0]] if flaw >= geometry.depth_limit() else [stages[0], stages[0][-1:]]
        is_endless = curve.end.reason in _GOES_ON
        state = (
            is_endless,
            bool(curve.through.any()),
            flaw >= geometry.depth_limit(),
            *(len(each) > 1 for each in stages),
        )
        return Grown(tuple(stages), is_endless, state)

    def _nodes(self, ages: Array, a: Array, c: Array, toughness: float, *, through: bool) -> Array:
        """K is scaled to the median toughness, which takes in the gain of a thin sheet and a toughness of its own."""
        model = self.model
        geometry = model.geometry.continued() if through and model.geometry.part_through else model.geometry
        k = np.max(k_per_load(geometry, a, c, model.loading.dimension), axis=0)
        if model.material.has_toughness:
            own = self._material(toughness).toughness_at(geometry.wall if through else None)
            k = k * self._toughnesses[0] / own
        net = net_stress_per_load(geometry, a, c, model.loading.dimension) / (model.material.yield_strength or math.inf)
        nodes = np.transpose([ages, a, c, k, net])
        # A flaw that starts beyond the geometry's range has no K; it has failed whatever that is.
        nodes[:, LOG_K:] = np.clip(np.nan_to_num(nodes[:, LOG_K:], nan=1e12), 1e-12, 1e12)
        nodes[:, LOG_A:] = np.log(nodes[:, LOG_A:])
        return nodes

    @cached_property
    def _retardation(self) -> tuple[Array, Array] | None:
        """ln of some rate factors, and by flaw, ln of how much shorter the life is than in proportion to them.
        A faster crack outruns its plastic zones sooner."""
        if self.model.loading.interaction is None:
            return None
        low, high = np.log(self.rate_factors) / _RATE_STEP
        rates = np.exp(_RATE_STEP * np.arange(min(math.floor(low), -1), max(math.ceil(high), 1) + 1))
        flaws = np.array(list(dict.fromkeys(at_score(self.flaw, score) for score in _MEASURED_FLAWS)))
        each = {"crack.a": np.tile(flaws, len(rates)), "material.rate_factor": np.repeat(rates, len(flaws))}
        ends = [curve.end for curve in mean_curves(self.model.with_values(each))]
        lives = np.reshape([math.nan if end.reason in _GOES_ON else end.cycles for end in ends], (len(rates), -1))
        lives = lives[:, (lives > 0).all(axis=0)] * rates[:, None]
        return (np.log(rates), np.log(lives[rates == 1] / lives)) if lives.size else None

    def speed(self, rate_factors: Array) -> Array:
        if self._retardation is None:
            return rate_factors
        rates, gains = self._retardation
        return rate_factors * np.exp(interpolate(rates, gains[:, 0], np.log(rate_factors).ravel())).reshape(
            np.shape(rate_factors)
        )

    def life_error(self, rate_factor: float) -> float:
        """How far the lives from the other flaws differ from what `speed` gives them, at this rate factor."""
        if self._retardation is None:
            return 0.0
        gains = interpolate(*self._retardation, [math.log(rate_factor)])[0]
        return float(np.abs(gains - gains[0]).max())
