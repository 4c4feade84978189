"""The life of the crack that a defect starts, from the growth engine."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from cracklife.analyses.criticality.defects import TrantinaBarishpolsky
from cracklife.engine.growth import grow, trace
from cracklife.engine.model import Model
from cracklife.engine.outcome import EndReason, Outcomes
from cracklife.mechanics.crack import Crack
from cracklife.schema.kinds import Array

ENDLESS_LIFE = 1e12
"""A life beyond this counts as endless, which gives the table of lives a lowest stress."""
ENGINE_TOLERANCE = 1e-5
# The depths, in radii of the particle, between which Trantina and Barishpolsky's factor is held constant. It falls as
# the tenth power of the depth, and is within 0.1% of 1 at the last.
STAGES = 2.2 ** (np.linspace(0, 1, 17) ** 1.7)


@dataclass(frozen=True, eq=False)
class DefectLives:
    """A function of the crack's depth and the local peak stress. `model` gives all but these."""

    model: Model
    aspect_ratio: float
    correction: TrantinaBarishpolsky | None
    tolerance: float

    @property
    def kind(self) -> object:
        """Equal for populations whose cracks grow alike."""
        return self.aspect_ratio, self.correction

    @property
    def step(self) -> float:
        """A life ends at a high load, so it moves in steps of up to one block."""
        return self.model.loading.block().cycles

    @property
    def follows_load_order(self) -> bool:
        return self.model.loading.interaction is not None or not self.model.loading.skips_blocks

    def _model(self, a: Any, c: Any, stresses: Any, final: Any) -> Model:
        length = c if self.model.geometry.part_through else None
        crack = Crack.model_construct(a=a, c=length, final=final)
        return self.model.with_values({"crack": crack, "loading": self.model.loading.with_peak(stresses)})

    def _grow(self, model: Model) -> Outcomes:
        return grow(model, tolerance=min(ENGINE_TOLERANCE, self.tolerance / 10))

    def _plain(self, a: Array, c: Array, stresses: Array) -> Array:
        return _lives_of(self._grow(self._model(a, c, stresses, self.model.crack.final)))

    def _in_stages(self, depths: Array, stresses: Array, factors: Array) -> Array:
        """The life with K multiplied by one of `factors` in each stage."""
        final, strength = self.model.crack.final or np.inf, self.model.material.yield_strength
        lives, a, c = np.zeros(len(depths)), depths.copy(), depths / self.aspect_ratio
        going = np.arange(len(depths))
        for end, factor in zip(STAGES[1:], factors, strict=True):
            ends = np.minimum(depths[going] * end, final)
            model = self._model(a[going], c[going], stresses[going] * factor, ends)
            if strength is not None:  # The factor is on K alone, so it must not bring the net section nearer to yield.
                model = model.with_values({"material.yield_strength": strength * factor})
            grown = self._grow(model)
            lives[going] += _lives_of(grown)
            a[going], c[going] = grown.a, grown.c
            going = going[grown.ended_by(EndReason.FINAL_SIZE) & (ends < final)]
            if not going.size:
                return lives
        lives[going] += self._plain(a[going], c[going], stresses[going])
        return lives

    def _corrected(self, depths: Array, stresses: Array, plain: Array, correction: TrantinaBarishpolsky) -> Array:
        # Each stage starts the block anew. Dividing by stages without the factor takes out what that changes.
        factors = correction.factor(np.array([(low + high) / 2 for low, high in itertools.pairwise(STAGES)]))
        corrected = self._in_stages(depths, stresses, factors)
        if self.step > 1:
            uncorrected = self._in_stages(depths, stresses, np.ones(len(factors)))
            scalable = np.isfinite(plain + uncorrected) & (plain * np.minimum(uncorrected, 1) > 0)
            corrected[scalable] *= plain[scalable] / uncorrected[scalable]
        return corrected

    def __call__(self, depths: Array, stresses: Array) -> Array:
        lives = self._plain(depths, depths / self.aspect_ratio, stresses)
        if self.correction is not None:
            lives = self._corrected(depths, stresses, lives, self.correction)
        return np.where(lives > min(self.model.loading.cycle_limit or np.inf, ENDLESS_LIFE), np.inf, lives)

    def warnings(self, depths: Array, stresses: Array) -> tuple[str, ...]:
        """What the engine has to say about these cracks."""
        return tuple(
            self._grow(self._model(depths, depths / self.aspect_ratio, stresses, self.model.crack.final)).warnings
        )

    def depth_at_half_life(self, depth: float, stress: float) -> float:
        curve = trace(self._model(depth, depth / self.aspect_ratio, stress, self.model.crack.final))
        return float(np.interp(curve.cycles[-1] / 2, curve.cycles, curve.a))


def _lives_of(grown: Outcomes) -> Array:
    return np.where(grown.ended_by(EndReason.CYCLE_LIMIT), np.inf, grown.cycles)
