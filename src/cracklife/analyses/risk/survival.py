"""The inner loop of the integration: the survival of each crack in each class of toughness."""

import math
from typing import NamedTuple

import numpy as np

from cracklife.mechanics.kernels.compiler import formula, kernel
from cracklife.mechanics.kernels.vector_math import larger, smaller
from cracklife.schema.kinds import Array

# An integral stands for the sum over flights, to 0.2%, where ln(hazard) changes by less than this in a flight.
_GENTLE = 0.2
_MOST_SUMMED = 32
NEGLIGIBLE = 1e-21
"""A share of the parts that changes no probability above 1e-15, even when thousands are left out."""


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
    """By cell: the largest slope of ln(hazard), above zero."""
    onset: float
    """Below this age the chance is negligible."""


@formula
def _locate(ages: Array, age: float, guess: int) -> tuple[int, float]:
    """The cell that holds an age, and how far along it lies. Cracks come in order, so the last cell is a good guess."""
    cell = guess
    while cell > 0 and ages[cell] >= age:
        cell -= 1
    while cell < len(ages) - 2 and ages[cell + 1] < age:
        cell += 1
    return cell, _within_unit((age - ages[cell]) / (ages[cell + 1] - ages[cell]))


@formula
def _within_unit(x: float) -> float:
    return smaller(larger(x, 0.0), 1.0)


@formula
def _unexposed(exposure: float) -> float:
    if exposure < 1e-3:
        return 1 - exposure
    return math.exp(-exposure) if exposure < 60 else 0.0


@formula
def _add_rows(total: Array, table: Array, cell: int, left: float, right: float) -> None:
    for j in range(len(total)):
        total[j] += left * table[cell, j] + right * table[cell + 1, j]


@formula
def _add_integral(
    total: Array, ages: Array, hazard: Array, integral: Array, cell: int, along: float, times: float
) -> None:
    width = times * (ages[cell + 1] - ages[cell])
    right = width * along * along / 2
    left = width * along - right
    for j in range(len(total)):
        total[j] += times * integral[cell, j] + left * hazard[cell, j] + right * hazard[cell + 1, j]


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
    ages, chances, hazard, integral, steepness, onset = tables
    fails, survives, breaks = np.zeros(len(births)), np.zeros(len(births)), np.zeros(len(births))
    tally, exposure = np.zeros(len(parts)), np.zeros(len(parts))
    per_share = 1 / (shares_below[1:] - shares_below[:-1])
    all_parts, all_weights, tallied_safe = parts.sum(), weights.sum(), 0.0
    cell = birth_cell = 0
    for i in range(len(births)):
        birth, rate, earlier = births[i], rates[i], flights[i] - 1
        age, by_then, by_now, at_present = birth + rate * flights[i], broken[0, i], broken[1, i], broken[2, i]
        if by_then >= 1 and at_present >= 1:
            breaks[i] = all_weights
            continue
        if age < onset and by_now < NEGLIGIBLE:
            survives[i] = all_parts
            tallied_safe += tallied[i]
            continue

        # The hazard of the earlier flights: the last ones one by one as long as they differ much, then an integral.
        exposure[:] = 0.0
        for _ in range(_MOST_SUMMED):
            cell, along = _locate(ages, birth + rate * earlier, cell)
            is_gentle = earlier > 1 and 0 < rate * steepness[cell] < _GENTLE
            if earlier < 1 or birth + rate * earlier < onset or is_gentle:
                break
            alike = earlier if rate == 0 else 1.0
            _add_rows(exposure, hazard, cell, alike * (1 - along), alike * along)
            earlier -= alike
        if earlier >= 1 and birth + rate * earlier >= onset:
            cell, along = _locate(ages, birth + rate * (earlier + 0.5), cell)
            _add_integral(exposure, ages, hazard, integral, cell, along, 1 / rate)
            if birth + rate / 2 > onset:
                birth_cell, along = _locate(ages, birth + rate / 2, birth_cell)
                _add_integral(exposure, ages, hazard, integral, birth_cell, along, -1 / rate)

        cell, along = _locate(ages, age, cell)
        failing = surviving = breaking = 0.0
        for j in range(len(parts)):
            chance = (1 - along) * chances[cell, j] + along * chances[cell + 1, j]
            gone = _within_unit((by_now - shares_below[j]) * per_share[j])
            going = gone - _within_unit((by_then - shares_below[j]) * per_share[j])
            too_weak = _within_unit((at_present - shares_below[j]) * per_share[j])
            breaking += weights[j] * (too_weak + (1 - too_weak) * chance)
            spared = parts[j] * _unexposed(exposure[j])
            failing += spared * (going + (1 - gone) * chance)
            left = spared * (1 - gone) * (1 - chance)
            surviving += left
            tally[j] += tallied[i] * left
        fails[i], survives[i], breaks[i] = failing, surviving, breaking
    return fails, survives, breaks, tally + tallied_safe * parts
