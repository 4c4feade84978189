"""The flights in which many parts can fail at once, and which a search along the curve of risk could step over."""

import math

from cracklife.analyses.risk.curve import TabulatedGrowth
from cracklife.analyses.risk.customary import median_life
from cracklife.analyses.risk.inspection import Inspection
from cracklife.analyses.risk.part import Part, at_score
from cracklife.analyses.risk.population import Population

_BELOW_ANY_TABLE = 1e-100
_AROUND = (-1, 0, 1)


def _lives_after(part: Part, method: Inspection) -> list[float]:
    flaws = [at_score(method.repair, 0)]
    if isinstance(part.growth, TabulatedGrowth):
        # All flaws below the table begin at its first row, and so are alike.
        flaws.append(_BELOW_ANY_TABLE)
    return [life for flaw in flaws if math.isfinite(life := median_life(part, flaw))]


def spike_flights(population: Population) -> list[int]:
    """With little scatter, the parts that one inspection has repaired all reach the end of their life together."""
    part = population.kin[0].part
    if part is not population.kin[-1].part:
        return []
    methods = {id(method): method for _, method in population.done if not method.retires}
    lives = {key: _lives_after(part, method) for key, method in methods.items()}
    return [
        flight + math.ceil(life) + offset
        for flight, method in population.done
        for life in lives.get(id(method), ())
        for offset in _AROUND
    ]
