"""One crack's path from the engine, made dense and smooth enough to carry a distribution."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import trace
from cracklife.engine.model import Model
from cracklife.engine.outcome import Curve, EndReason
from cracklife.schema.kinds import Array

_NODES_PER_POINT = 12
_LARGEST_STEP = 0.004
_BACKWARD_NODES = 200


class Path(NamedTuple):
    cycles: Array
    a: Array
    c: Array
    extent: Array
    """ln a + ln c, with `a` held at the thickness: it rises even while one tip stands still."""
    k_per_load: Array
    net_stress_per_load: Array
    through: Array


def extent_of(model: Model, a: Array, c: Array) -> Array:
    return np.log(np.minimum(a, model.geometry.depth_limit()) * c)


def _smoothed(curve: Curve, chosen: NDArray[np.bool_]) -> Array:
    """Rows of cycles, ln a and ln c. Straight lines between the engine's points would put steps into the density."""
    from scipy.interpolate import PchipInterpolator

    rows = np.array([curve.cycles, np.log(curve.a), np.log(curve.c)])[:, chosen]
    rows = rows[:, np.append(True, (np.diff(rows[1] + rows[2]) > 1e-12) & (np.diff(rows[0]) > 0))]
    steps = np.diff(rows[1] + rows[2])
    if not steps.size:
        return rows
    # A point just after the first or before the last may lie inside a block, where the rate is not the mean rate.
    extent, near = rows[1] + rows[2], np.median(steps) / 4
    kept = (extent > extent[0] + near) & (extent < extent[-1] - near)
    kept[[0, -1]] = True
    rows, extent = rows[:, kept], extent[kept]
    parts = max(_NODES_PER_POINT, int(np.median(steps) / _LARGEST_STEP))
    nodes = np.interp(np.arange((len(extent) - 1) * parts + 1) / parts, np.arange(len(extent)), extent)
    return PchipInterpolator(extent, rows, axis=1)(nodes)


def _led_up_to(rows: Array, back: float) -> Array:
    """The rows with a past, from ln a + ln c smaller by `back`: the shape and the rate change as they do at first."""
    if not back or rows.shape[1] < 3:
        return rows
    extent, probe = rows[1] + rows[2], min(2 * _NODES_PER_POINT, rows.shape[1] - 2)
    slopes = np.diff(rows, axis=1) / np.diff(extent)
    quickening = max(float(np.log(slopes[0, 0] / slopes[0, probe]) / (extent[probe] - extent[0])), 1e-6)
    offsets = np.linspace(-back, 0, _BACKWARD_NODES, endpoint=False)
    past = rows[:, :1] + slopes[:, :1] * offsets
    past[0] = rows[0, 0] - slopes[0, 0] * np.expm1(-min(quickening, 5) * offsets) / min(quickening, 5)
    return np.hstack([past, rows])


def path_of(model: Model, back: float = 0.0) -> tuple[Path, EndReason]:
    curve, geometry, dimension = trace(model, smooth=True), model.geometry, model.loading.dimension
    starts_through = model.crack.a >= geometry.depth_limit()
    stages: list[Array] = []
    for through in (True,) if starts_through else (False, True):
        if (chosen := curve.through == through).any():
            cycles, *logs = _led_up_to(_smoothed(curve, chosen), 0.0 if stages else back)
            a, c = np.exp(logs)
            shape = geometry.continued() if through and geometry.part_through else geometry
            k = np.maximum(np.max(k_per_load(shape, a, c, dimension), axis=0), 0)
            extent = extent_of(model, a if shape is geometry else np.full_like(a, np.inf), c)
            net = net_stress_per_load(shape, a, c, dimension)
            stages.append(np.array([cycles, a, c, extent, k, net, np.full_like(a, through)]))
    # A flaw that starts beyond the geometry's range has no K; it has failed whatever that is.
    return Path(*np.nan_to_num(np.hstack(stages), posinf=1e100)), curve.end.reason
