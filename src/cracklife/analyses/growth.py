"""One crack from its first size to its end."""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np

from cracklife.analyses.answer import Answer, Endless, Record
from cracklife.analyses.case import Case
from cracklife.analyses.lives import cycles_per_other_unit
from cracklife.analyses.model_summary import ModelSummary, summary_of
from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import grow, trace, trace_skips_blocks
from cracklife.engine.model import Model
from cracklife.engine.outcome import Curve, EndReason
from cracklife.engine.stage import Stage
from cracklife.errors import Fault
from cracklife.mechanics.crack import Crack
from cracklife.mechanics.geometries import AnyGeometry
from cracklife.mechanics.loads import AnyLoading
from cracklife.mechanics.material import Material
from cracklife.schema import Section
from cracklife.schema.kinds import Array, Duration, Length

__all__ = ["Growth", "GrowthAsk"]

ROW_TOLERANCE = 1e-8


class GrowthAsk(Section):
    """Points of the curve to give exactly."""

    sizes: tuple[Length, ...] = ()
    """Give the life at which `a` reaches each of these."""
    lives: tuple[Duration, ...] = ()
    """Give the crack's size after each of these."""


class CrackEnd(Record):
    reason: EndReason
    a: float
    c: float
    through: bool
    """Whether it ended as a through crack; then `a` and `c` are both its (half) length."""


class CrackPoint(Record):
    """A point that was asked for. If the run ended first, `reached` is false and this is the end."""

    cycles: Endless
    a: float
    c: float
    reached: bool


class GrowthCurve(Record):
    cycles: tuple[float, ...]
    a: tuple[float, ...]
    c: tuple[float, ...]
    through: tuple[bool, ...]
    k_max_a: tuple[float, ...]
    k_max_c: tuple[float, ...]
    residual_strength: tuple[Endless, ...]
    """The single load that breaks the part at this size, by fracture or net-section yield.

    Where the loading's lowest load is the more critical one, as it can be under bending, this is the size of a load in
    that direction.
    """


class GrowthAnswer(Answer):
    cycles: Endless
    blocks: Endless | None = None
    """Null where the loading has no such unit, and like `cycles` where the life is endless."""
    flights: Endless | None = None
    hours: Endless | None = None
    end: CrackEnd
    sizes: tuple[CrackPoint, ...]
    lives: tuple[CrackPoint, ...]
    curve: GrowthCurve
    max: float
    """The highest load."""
    method: Literal["by-size", "by-size-then-cycles", "by-cycles"]
    model: ModelSummary


class Growth(Case):
    """The life, the end and the path of one crack."""

    analysis: Literal["growth"] = "growth"
    material: Material
    """The growth law and the strengths."""
    geometry: AnyGeometry
    """The part, and the kind of crack in it."""
    crack: Crack
    """The initial flaw."""
    loading: AnyLoading
    """The loads."""
    ask: GrowthAsk = GrowthAsk()
    """Points of the curve to give exactly."""

    answer_class = GrowthAnswer

    def faults(self) -> Iterable[Fault]:
        yield from Model.of(self).faults()
        for index, life in enumerate(self.ask.lives):
            if life.dimension not in self.loading.cycles_per():
                mend = "give it in cycles, or give the block's length in [loading]"
                yield Fault(f"ask.lives.{index}", f"the loading knows no {life.dimension.unit}; {mend}")

    def solve(self) -> GrowthAnswer:
        model = Model.of(self)
        path, cycles_per = trace(model), self.loading.cycles_per()
        end, stage = path.end, Stage(model, model.geometry)
        lives = {unit: end.cycles / cycles for unit, cycles in cycles_per_other_unit(self.loading).items()}
        asked_cycles = [life * cycles_per[life.dimension] for life in self.ask.lives]
        return GrowthAnswer(
            cycles=end.cycles,
            **lives,
            end=CrackEnd(reason=end.reason, a=end.a, c=end.c, through=end.through),
            sizes=_points(model, "crack.final", self.ask.sizes, self.crack.final or math.inf, EndReason.FINAL_SIZE),
            lives=_points(model, "loading.cycle_limit", asked_cycles, stage.cycle_limit(), EndReason.CYCLE_LIMIT),
            curve=_curve(model, path),
            max=self.loading.peak,
            method="by-size"
            if stage.is_constant
            else "by-size-then-cycles"
            if trace_skips_blocks(model)
            else "by-cycles",
            model=summary_of(model),
            warnings=path.warnings,
        )


def _points(model: Model, path: str, asked: Iterable[float], own: float, reason: EndReason) -> tuple[CrackPoint, ...]:
    """The ends of runs that stop at each asked value of `path`, or at the case's `own` value if that comes first."""
    stops = np.array(list(asked), float)
    if not stops.size:
        return ()
    ends = grow(model.with_values({path: np.minimum(stops, own)}), tolerance=ROW_TOLERANCE)
    reached = ends.ended_by(reason) & (stops <= own)
    columns = zip(ends.cycles, ends.a, ends.c, reached, strict=True)
    return tuple(CrackPoint(cycles=cycles, a=a, c=c, reached=bool(hit)) for cycles, a, c, hit in columns)


def _strengths(stage: Stage, a: Array, c: Array) -> Array:
    """Rows of Kmax at each tip, and the residual strength in the direction in which the loading comes nearer to it."""
    dimension, block, geometry = stage.model.loading.dimension, stage.block, stage.geometry
    unit_k = np.array(k_per_load(geometry, a, c, dimension))
    per_strength = 1 / (stage.model.material.yield_strength or math.inf)
    forward, backward = (
        np.maximum((sign * unit_k).max(axis=0) / stage.critical_k, net_stress * per_strength).clip(min=0)
        for sign in (1, -1)
        for net_stress in [net_stress_per_load(geometry, a, c, dimension, is_reversed=sign < 0)]
    )
    k_max = np.maximum(unit_k * block.peak, unit_k * block.valley)
    if not geometry.part_through:
        k_max[:] = k_max.max(axis=0)
    with np.errstate(divide="ignore"):
        return np.array([*k_max, 1 / np.where(-backward * block.valley > forward * block.peak, backward, forward)])


def _curve(model: Model, path: Curve) -> GrowthCurve:
    columns = np.empty((3, len(path.a)))
    continued = path.through & model.geometry.part_through
    columns[:, ~continued] = _strengths(Stage(model, model.geometry), path.a[~continued], path.c[~continued])
    if continued.any():
        stage = Stage(model, model.geometry.continued())
        columns[:, continued] = _strengths(stage, path.a[continued], path.c[continued])
    k_max_a, k_max_c, strength = map(tuple, columns.tolist())
    sizes = {name: getattr(path, name).tolist() for name in ("cycles", "a", "c", "through")}
    return GrowthCurve(**sizes, k_max_a=k_max_a, k_max_c=k_max_c, residual_strength=strength)
