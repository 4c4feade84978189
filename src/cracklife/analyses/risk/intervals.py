"""The intervals of a sampled risk, from the spread of its replicates."""

import numpy as np

from cracklife.analyses.answer import CONFIDENCE
from cracklife.analyses.risk.integration import History, cumulative_of
from cracklife.analyses.risk.population import Population
from cracklife.probability.intervals import student_margin
from cracklife.schema.kinds import Array


def _by_replicate(population: Population, by_kin: Array) -> Array:
    replicates = np.array([kin.part.replicate for kin in population.kin])
    return np.array([by_kin[replicates == index].sum(axis=0) for index in np.unique(replicates)])


def _interval(estimate: Array, hits: Array, totals: Array) -> Array:
    """Of a ratio of two sums over the replicates, by the delta method; the two ends lie along the last axis."""
    residuals = (hits - estimate * totals) / np.maximum(totals.mean(axis=0), 1e-300)
    margin = student_margin(residuals.var(axis=0, ddof=1), len(hits), CONFIDENCE)
    return np.clip(np.stack([estimate - margin, estimate + margin], axis=-1), 0, 1)


def flight_intervals(history: History) -> dict[str, Array]:
    """For every flight, by the name of the result."""
    population = history.population
    by_field = np.moveaxis(_by_replicate(population, population.by_kin(np.concatenate(history.stretches))), 1, 0)
    fails, in_service, retired, lincoln = by_field
    weights = _by_replicate(
        population, np.array([[kin.part.weight * kin.toughness.weights.sum()] for kin in population.kin])
    )
    entering = history.every_flight(fails + in_service + retired)
    sfpof = np.minimum(history.every_flight(fails) / np.maximum(entering, 1e-300), 1)
    return {
        "sfpof": _interval(history.sfpof, sfpof * entering, entering),
        "lincoln": _interval(history.lincoln, history.every_flight(lincoln), weights),
        "cumulative": _interval(cumulative_of(history.sfpof), cumulative_of(sfpof) * weights, weights),
    }


def detected_intervals(population: Population) -> Array:
    if not population.done:
        return np.empty((0, 2))
    totals = _by_replicate(population, population.by_kin([flight for flight, _ in population.done]))
    found = _by_replicate(population, np.transpose([stage.found for stage in population.stages()[1:]]))
    return _interval(population.detected(), found, totals[:, 1] + totals[:, 2])
