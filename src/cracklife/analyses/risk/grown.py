"""Growth from the engine: the model that it is given, and the tracks that have been made so far."""

import math
from dataclasses import dataclass, field
from typing import Any

from cracklife.analyses.risk.part import HARMLESS_TAIL, at_score, is_random
from cracklife.analyses.risk.track import Track
from cracklife.analyses.risk.track_maker import TrackMaker
from cracklife.engine.growth import skips_blocks
from cracklife.engine.model import Model

# Without retardation, slowing the growth by this much and counting cycles as much slower averages out the blocks.
_SLOWED = 1e-4
_BEYOND_TOUGHEST = 1.3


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
        """A through crack's future depends only on its size, unless an overload can outlast its block."""
        return self.model.geometry.part_through or not skips_blocks(self.model)

    @property
    def follows_toughness(self) -> bool:
        material = self.model.material
        by_thickness = material.Bk is not None and self.model.geometry.wall is not None
        return is_random(self.toughness) and (by_thickness or bool(material.law and material.law.needs_toughness))

    def tracks(self, flaw: Any, bands: int, toughness: float | None) -> tuple[Track, ...]:
        bands = bands if is_random(flaw) and self.is_banded else 0
        key = (id(flaw) if is_random(flaw) else float(flaw), bands, toughness)
        if key not in self._known:
            # The entry holds the flaw, so that its id cannot pass to another.
            self._known[key] = flaw, tuple(self._maker(toughness).tracks(flaw, bands))
        return self._known[key][1]

    def _maker(self, toughness: float | None) -> TrackMaker:
        model, material, loading = self.model, self.model.material, self.model.loading
        slowed = _SLOWED if loading.interaction is None and loading.block().cycles != 1 else 1.0
        limit = loading.cycle_limit and loading.cycle_limit / slowed
        model = model.with_values({"material.rate_factor": slowed, "loading.cycle_limit": limit})
        if toughness is not None:
            key = "toughness" if material.toughness is not None else "plane_strain_toughness"
            model = model.with_values({f"material.{key}": toughness})

        usual, thin_sheet_gain = model, 1.0
        if material.has_toughness:
            toughness_at = model.material.toughness_at
            thin_sheet_gain = float(toughness_at(model.geometry.wall) / toughness_at(None))
        if material.has_toughness and not (material.law and material.law.needs_toughness):
            # The integration judges fracture itself, so the track must go on past where the toughest part breaks.
            toughest = thin_sheet_gain * at_score(self.toughness, HARMLESS_TAIL + 1)
            beyond = _BEYOND_TOUGHEST * toughest * max(1.0, loading.peak / (self.low_peak or math.inf))
            model = model.with_values({"material.toughness": beyond, "material.plane_strain_toughness": None})
        return TrackMaker(model, usual, self.cycles_per_flight / slowed, self.reach, self.least_peak, thin_sheet_gain)
