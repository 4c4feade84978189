"""The inner loop of the integration: the survival of each crack in each class of toughness."""

import math
from typing import NamedTuple

import numpy as np

from cracklife.mechanics.kernels.compiler import kernel
from cracklife.schema.kinds import Array

# An integral stands for the sum over flights, to 0.2%, where ln(hazard) changes by less than this in a flight.
_GENTLE = 0.2
_MOST_SUMMED = 32
_NEGLIGIBLE = 1e-30


class HazardTables(NamedTuple):
    """By age and class of toughness."""

    ages: Array
    chance: Array
    """That one flight's peak breaks the part."""
    hazard: Array
    """−ln(1 − chance), which adds up over flights."""
    integral: Array
    """Of the hazard over age."""
    steepness: Array
    """By cell: the largest slope of ln(hazard)."""
    onset: float
    """Below this age the chance is negligible."""


@kernel
def _locate(ages: Array, age: float) -> tuple[int, float]:
    cell = min(max(np.searchsorted(ages, age) - 1, 0), len(ages) - 2)
    return cell, min(max((age - ages[cell]) / (ages[cell + 1] - ages[cell]), 0.0), 1.0)


@kernel
def _add_hazard(tables: HazardTables, age: float, times: float, total: Array) -> None:
    cell, along = _locate(tables.ages, age)
    for j in range(len(total)):
        total[j] += times * ((1 - along) * tables.hazard[cell, j] + along * tables.hazard[cell + 1, j])


@kernel
def _add_integral(tables: HazardTables, age: float, times: float, total: Array) -> None:
    cell, along = _locate(tables.ages, age)
    width = tables.ages[cell + 1] - tables.ages[cell]
    right = width * along * along / 2
    left = width * along - right
    for j in range(len(total)):
        inside = left * tables.hazard[cell, j] + right * tables.hazard[cell + 1, j]
        total[j] += times * (tables.integral[cell, j] + inside)


@kernel
def _sum_hazard(tables: HazardTables, birth: float, rate: float, flights: float, total: Array) -> None:
    """The hazard of a crack's first `flights` flights: the last ones one by one, as long as they differ much."""
    total[:] = 0.0
    if rate == 0:
        _add_hazard(tables, birth, flights, total)
        return
    for _ in range(_MOST_SUMMED):
        age = birth + rate * flights
        if flights < 1 or age < tables.onset:
            return
        if flights > 1 and rate * tables.steepness[_locate(tables.ages, age)[0]] < _GENTLE:
            break
        _add_hazard(tables, age, 1.0, total)
        flights -= 1
    _add_integral(tables, birth + rate * (flights + 0.5), 1 / rate, total)
    if birth + rate / 2 > tables.onset:
        _add_integral(tables, birth + rate / 2, -1 / rate, total)


@kernel
def survive(
    tables: HazardTables,
    shares_below: Array,
    weights: Array,
    parts: Array,
    births: Array,
    rates: Array,
    flights: Array,
    broken: Array,
    tallied: Array,
) -> tuple[Array, Array, Array, Array]:
    """The fields of `Fates`. Class j holds the toughnesses from the share `shares_below[j]` of all to the next.

    `broken` is the share that is sure to have failed: before this flight, by its end, and at the present size alone.
    """
    fails, survives, breaks = np.zeros(len(births)), np.zeros(len(births)), np.zeros(len(births))
    tally, exposure = np.zeros(len(parts)), np.zeros(len(parts))
    per_share = 1 / (shares_below[1:] - shares_below[:-1])
    all_parts, all_weights, tallied_safe = parts.sum(), weights.sum(), 0.0
    for i in range(len(births)):
        age = births[i] + rates[i] * flights[i]
        if broken[i, 0] >= 1 and broken[i, 2] >= 1:
            breaks[i] = all_weights
            continue
        if age < tables.onset and broken[i, 1] < _NEGLIGIBLE:
            survives[i] = all_parts
            tallied_safe += tallied[i]
            continue
        _sum_hazard(tables, births[i], rates[i], flights[i] - 1, exposure)
        cell, along = _locate(tables.ages, age)
        failing = surviving = breaking = 0.0
        for j in range(len(parts)):
            chance = (1 - along) * tables.chance[cell, j] + along * tables.chance[cell + 1, j]
            before = min(max((broken[i, 0] - shares_below[j]) * per_share[j], 0.0), 1.0)
            by_now = min(max((broken[i, 1] - shares_below[j]) * per_share[j], 0.0), 1.0)
            at_present = min(max((broken[i, 2] - shares_below[j]) * per_share[j], 0.0), 1.0)
            breaking += weights[j] * (at_present + (1 - at_present) * chance)
            if exposure[j] < 60:
                spared = parts[j] * (1 - exposure[j] if exposure[j] < 1e-4 else math.exp(-exposure[j]))
                failing += spared * (by_now - before + (1 - by_now) * chance)
                left = spared * (1 - by_now) * (1 - chance)
                surviving += left
                tally[j] += tallied[i] * left
        fails[i], survives[i], breaks[i] = failing, surviving, breaking
    return fails, survives, breaks, tally + tallied_safe * parts
