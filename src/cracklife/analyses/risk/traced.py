"""One crack's path from the engine, made dense and smooth enough to carry a distribution."""

from typing import NamedTuple

import numpy as np

from cracklife.engine.evaluate import k_per_load, net_stress_per_load
from cracklife.engine.growth import trace
from cracklife.engine.model import Model
from cracklife.engine.outcome import Curve, End
from cracklife.schema.kinds import Array

_NODES_PER_POINT = 12
_LARGEST_STEP = 0.004


class Path(NamedTuple):
    cycles: Array
    a: Array
    c: Array
    extent: Array
    """ln a + ln c, with `a` held at the thickness: it rises even while one tip stands still."""
    k_per_load: Array
    net_stress_per_load: Array
    through: Array


def _smoothed(curve: Curve, chosen: Array) -> tuple[Array, Array, Array]:
    """Straight lines between the engine's points would put steps into the density of the cracks."""
    from scipy.interpolate import PchipInterpolator

    cycles, logs = curve.cycles[chosen], np.log([curve.a[chosen], curve.c[chosen]])
    extent = logs.sum(axis=0)
    rises = np.append(True, (np.diff(extent) > 1e-12) & (np.diff(cycles) > 0))
    cycles, logs, extent = cycles[rises], logs[:, rises], extent[rises]
    if len(extent) > 1:
        parts = max(_NODES_PER_POINT, int(np.median(np.diff(extent)) / _LARGEST_STEP))
        nodes = np.interp(np.arange((len(extent) - 1) * parts + 1) / parts, np.arange(len(extent)), extent)
        cycles, *logs = PchipInterpolator(extent, np.vstack([cycles, logs]), axis=1)(nodes)
    return cycles, np.exp(logs[0]), np.exp(logs[1])


def path_of(model: Model) -> tuple[Path, End]:
    curve, geometry, dimension = trace(model), model.geometry, model.loading.dimension
    stages = []
    for through in (False, True):
        if (chosen := curve.through == through).any():
            cycles, a, c = _smoothed(curve, chosen)
            shape = geometry.continued() if through and geometry.part_through else geometry
            k = np.maximum(np.max(k_per_load(shape, a, c, dimension), axis=0), 0)
            extent = np.log(c * (geometry.depth_limit() if shape is not geometry else a))
            net = net_stress_per_load(shape, a, c, dimension)
            stages.append(np.array([cycles, a, c, extent, k, net, np.full_like(a, through)]))
    return Path(*np.hstack(stages)), curve.end
