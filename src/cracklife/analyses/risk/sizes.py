"""The distribution of crack sizes: in service, and among those that an inspection finds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cracklife.analyses.risk.answer import SizeQuantile, Sizes
from cracklife.analyses.risk.inspection import Inspection
from cracklife.analyses.risk.population import Population
from cracklife.schema.kinds import Array

PROBABILITIES = (0.1, 0.5, 0.9, 0.99, 0.999)
_SHOWN = 80
_CELLS_BETWEEN = 12


def _distribution(population: Population, flight: int, measure: str, counted: Callable[[Array], Any]) -> Sizes | None:
    stage = population.during(flight)

    def sorted_cells(cut_at: Array) -> tuple[Array, Array]:
        """Sizes in order, and the share of the cracks at or above each."""
        cells = [cell for kin in stage.kin for cell in kin.survivors(flight, stage.done, measure, cut_at)]
        sizes, shares = np.hstack([np.empty((2, 0)), *cells])
        order = np.argsort(sizes)
        return sizes[order], np.cumsum((shares * counted(sizes))[order][::-1])[::-1]

    sizes, above = sorted_cells(np.empty(0))
    if not sizes.size or above[0] <= 0:
        return None
    low, high = sizes[above > (1 - 1e-3) * above[0]][-1], sizes[above > 1e-15 * above[0]][-1]
    # With a cell edge at each size that is shown, its exceedance is as exact as the risk.
    edges = np.geomspace(max(0.99 * low, 1e-9 * high, 1e-12), 1.01 * high + 2e-12, _SHOWN * _CELLS_BETWEEN + 1)
    sizes, above = sorted_cells(edges)
    above = np.append(above / above[0], 0.0)
    shown = edges[::_CELLS_BETWEEN]
    return Sizes(
        quantiles=tuple(SizeQuantile(probability=p, size=sizes[above[:-1] >= 1 - p][-1]) for p in PROBABILITIES),
        size=shown.tolist(),
        exceedance=above[np.searchsorted(sizes, shown, side="right")].tolist(),
    )


def sizes_in_service(population: Population, flight: int) -> Sizes | None:
    return _distribution(population, flight, "a", lambda sizes: 1.0)


def sizes_found(population: Population, flight: int, method: Inspection) -> Sizes | None:
    return _distribution(population, flight, method.measures, lambda sizes: method.chances(sizes)[0])


def sizes_of(flaw: Any) -> Sizes:
    low, high = flaw.from_normal([-3.0, 7.0])
    shown = np.geomspace(max(low, 1e-9 * high), high, _SHOWN + 1)
    return Sizes(
        quantiles=tuple(SizeQuantile(probability=p, size=float(flaw.ppf(p))) for p in PROBABILITIES),
        size=shown.tolist(),
        exceedance=flaw.sf(shown).tolist(),
    )
