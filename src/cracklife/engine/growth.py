"""Growing cracks: many to their ends, or one along its whole path."""

from dataclasses import replace
from typing import Any

import numpy as np

from cracklife.engine.cohort import Cohort
from cracklife.engine.evaluate import k_per_load
from cracklife.engine.model import Model
from cracklife.engine.outcome import Curve, EndReason, Outcomes
from cracklife.engine.stage import Stage
from cracklife.engine.workers import spread
from cracklife.schema.kinds import Array

TOLERANCE = 1e-5
TRACE_TOLERANCE = 1e-9
# One crack under retardation is followed through every cycle up to this life, which takes about a second.
TRACED_CYCLES = 1e7
# The split into batches depends on the model alone, so the numbers do not depend on the threads.
_LIGHT_BATCH, _HEAVY_BATCH = 32_768, 256
_LIGHT_BLOCK = 32


def skips_blocks(model: Model) -> bool:
    """Whether growth is integrated over size. Where K falls steeply, an overload outlasts its block."""
    knots = model.geometry.knots()
    if model.loading.interaction is not None and knots.size > 1:
        return model.loading.skips_blocks and bool(np.all(np.diff(k_per_load(model.geometry, knots)[0]) >= 0))
    return model.loading.skips_blocks


def _in_batches(model: Model, tolerance: float, seeds: Array | None) -> Outcomes:
    arrays = model.arrays()
    (count,) = np.broadcast_shapes((1,), *map(np.shape, arrays.values()), np.shape(1 if seeds is None else seeds))
    skips = seeds is None and skips_blocks(model)
    is_light = skips and model.loading.block().cycles <= _LIGHT_BLOCK
    size = _LIGHT_BATCH if is_light else _HEAVY_BATCH

    def run(first: int) -> Outcomes:
        part = slice(first, first + size)
        batch = model.with_values({path: np.broadcast_to(values, count)[part] for path, values in arrays.items()})
        part_seeds = None if seeds is None else np.broadcast_to(seeds, count)[part]
        return Cohort(batch, min(size, count - first), tolerance, skips, part_seeds).run()

    parts = list(spread(run, range(0, max(count, 1), size), local=True))
    return parts[0] if len(parts) == 1 else Outcomes.joined(parts)


def grow(model: Model, *, tolerance: float = TOLERANCE) -> Outcomes:
    """The end of every sample in the model. `tolerance` is about the relative error of a life."""
    return _in_batches(model, tolerance, None)


def grow_shuffled(model: Model, seeds: Any) -> Outcomes:
    """One life for each seed, a whole number below 2^53, with every cycle drawn independently from the block."""
    if Stage(model, model.geometry).is_constant:
        return grow(model.with_values({"crack.a": np.broadcast_to(model.crack.a, np.shape(seeds))}))
    # No run of draws can show an arrest, but what arrests without retardation does so in any order.
    unordered = {"loading.retardation": None, "loading.skip_blocks": True, "loading.cycle_limit": None}
    plain = grow(model.with_values(unordered))
    arrested = np.broadcast_to(plain.ended_by(EndReason.ARREST), np.shape(seeds))
    if not arrested.any():
        return _in_batches(model, TOLERANCE, np.asarray(seeds, float))
    moving = {path: np.broadcast_to(values, arrested.shape)[~arrested] for path, values in model.arrays().items()}
    drawn = _in_batches(model.with_values(moving), TOLERANCE, np.asarray(seeds, float)[~arrested])
    columns: dict[str, Any] = {}
    for name in ("cycles", "a", "c", "through", "reason"):
        columns[name] = np.broadcast_to(getattr(plain, name), arrested.shape).copy()
        columns[name][~arrested] = getattr(drawn, name)
    return replace(drawn, **columns)


def trace_skips_blocks(model: Model) -> bool:
    if model.loading.interaction is None or not skips_blocks(model):
        return skips_blocks(model)
    return bool(grow(model).cycles[0] > TRACED_CYCLES)


def trace(model: Model, *, smooth: bool = False) -> Curve:
    """The path of a model with a single sample. A `smooth` one averages over blocks wherever that is sound."""
    points: list[tuple[float, float, float, bool]] = []
    skips = skips_blocks(model) if smooth else trace_skips_blocks(model)
    outcomes = Cohort(model, 1, TRACE_TOLERANCE, skips, points=points).run()
    cycles, a, c, through = map(np.array, zip(*dict.fromkeys(points), strict=True))
    # Going back to a block's boundary can undo the last point or two.
    kept = cycles <= np.minimum.accumulate(cycles[::-1])[::-1]
    return Curve(cycles[kept], a[kept], c[kept], through[kept], outcomes[0], outcomes.warnings)


def mean_curves(model: Model) -> list[Curve]:
    """Every sample's path with its growth averaged over the block, so without the steps of single loads."""
    arrays, loading = model.arrays(), model.loading
    (count,) = np.broadcast_shapes((1,), *map(np.shape, arrays.values()))
    slowed = 1e-4 if loading.interaction is None and loading.block().cycles != 1 else 1.0
    curves = []
    for sample in range(count):
        one = model.with_values(
            {path: float(np.broadcast_to(values, count)[sample]) for path, values in arrays.items()}
        )
        limit = one.loading.cycle_limit and one.loading.cycle_limit / slowed
        slow = {"material.rate_factor": one.material.rate_factor * slowed, "loading.cycle_limit": limit}
        curve = trace(one.with_values(slow), smooth=True)
        end = replace(curve.end, cycles=curve.end.cycles * slowed)
        curves.append(replace(curve, cycles=curve.cycles * slowed, end=end))
    return curves
