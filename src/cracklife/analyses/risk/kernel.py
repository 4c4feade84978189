"""The compiled integral over a cohort of cracks.

A chain is a line of cracks that differ in one input, such as the flaw. Each has a row of the crack table and a pace,
and a cell holds the cracks between two of them. A cell is cut wherever its cracks pass a node of the table in this
flight or the one before, so the cracks that fail in one flight are found however few they are.
"""

import math
from typing import Any

import numpy as np

from cracklife.mechanics.kernels.compiler import formula, kernel
from cracklife.mechanics.kernels.vector_math import exp2, larger, smaller
from cracklife.schema.kinds import Array

NEGLIGIBLE = 1e-21
"""A share of the parts that changes no probability above 1e-15, even when thousands are left out."""
# The columns of a crack table's marks, and of an inspection that a cohort has had.
MOST_CHANCE, LOG_A, LOG_C, WEAKNESS, WORST_WEAKNESS = range(5)
FLIGHT, MEASURE, POD_START, IS_FOUND, LOG_MEASURED, PER_SIGMA = range(6)

_LEFT_OUT = 3e-5
_GAUSS = 0.5 - 0.5 / math.sqrt(3)
_LN2 = math.log(2)
_AHEAD = 1e-11
# A piece of a cell is halved while the logarithm of its weight changes, bends or is skewed by more than this.
_MOST_CHANGE, _MOST_BEND, _MOST_SKEW, _SMALLEST_PIECE = 1.5, 0.1, 0.02, 2.0**-14
# An integral stands for the sum over flights where a step of the table lasts this many of them.
_GENTLE_FLIGHTS, _MOST_SUMMED = 4.0, 16
_SPARE_POINTS, _LARGEST_BLURRED = 4000, 5.0
Cell = tuple[int, int, float, float]
"""The rows of its two cracks, and the flights that each takes for one flight of its row."""


def _leaf(function: Any) -> Any:
    """A kernel that makes no array, and so need not count references to those it is given."""
    compiled = kernel(function)
    compiled.targetoptions["_nrt"] = False
    return compiled


@formula
def _locate(ages: Array, cell: Cell, at: float, flight: float, step: int) -> tuple[int, float, float]:
    """The step of the table that the crack `at` a place in the cell is in, how far along, and the step's flights."""
    low, high, left, right = cell[0], cell[1], (1 - at) * cell[2], at * cell[3]
    while step > 0 and left * ages[low, step] + right * ages[high, step] > flight:
        step -= 1
    while step < ages.shape[1] - 2 and left * ages[low, step + 1] + right * ages[high, step + 1] <= flight:
        step += 1
    start = left * ages[low, step] + right * ages[high, step]
    span = larger(left * ages[low, step + 1] + right * ages[high, step + 1] - start, 1e-100)
    return step, smaller((flight - start) / span, 1.0), span


@formula
def _read(table: Array, cell: Cell, at: float, step: int, along: float, column: int) -> float:
    low = (1 - along) * table[cell[0], step, column] + along * table[cell[0], step + 1, column]
    high = (1 - along) * table[cell[1], step, column] + along * table[cell[1], step + 1, column]
    return (1 - at) * low + at * high


@formula
def _next_cut(low: float, high: float, flight: float, at: float, stop: float) -> float:
    """Where a time that runs from `low` to `high` across the cell equals `flight`, if between `at` and `stop`."""
    cut = (flight - low) / (high - low)
    return cut if at + _AHEAD < cut < stop else stop


@formula
def _is_abrupt(ages: Array, cell: Cell, node: int) -> bool:
    """Whether a step on either side of the node lasts only a few flights."""
    row, before, after = cell[0], max(node - 1, 0), min(node + 1, ages.shape[1] - 1)
    return min(ages[row, node] - ages[row, before], ages[row, after] - ages[row, node]) * cell[2] < _GENTLE_FLIGHTS


@formula
def _log_miss(pods: Array, size: float, row: int) -> tuple[float, int]:
    while pods[row, 0] > size:
        row -= 1
    while pods[row + 1, 0] < size:
        row += 1
    return pods[row, 1] + (size - pods[row, 0]) * pods[row, 2], row


@formula
def _log_weights(
    ages: Array, marks: Array, looks: Array, pods: Array, guesses: Any,
    cell: Cell, at: float, now: float, blur: tuple[int, float], splits: bool,
) -> tuple[float, float]:  # fmt: skip
    """ln of the chance of the outcomes so far; and where the last inspection `splits` the cracks, of a miss there.

    The size jumps where a crack breaks through. A class of rate stands for its neighbours too, of which some had broken
    through and some not; `blur` is that node, and the share of the flights since by which they differ."""
    total = last = 0.0
    node, left, right = blur[0], (1 - at) * cell[2], at * cell[3]
    through = left * ages[cell[0], node] + right * ages[cell[1], node]
    for look in range(len(looks)):
        flight, measure = looks[look, FLIGHT], int(looks[look, MEASURE])
        step, along, _ = _locate(ages, cell, at, flight, guesses[look, 0])
        size, total = _read(marks, cell, at, step, along, measure), total + last
        last, row = _log_miss(pods, size, guesses[look, 1])
        guesses[look, 0], guesses[look, 1] = step, row
        reach = smaller(blur[1] * (now - flight), through)
        if looks[look, IS_FOUND]:
            error = (size - looks[look, LOG_MEASURED]) * looks[look, PER_SIGMA]
            last = math.log(1e-30 - math.expm1(smaller(last, 0.0))) - error * error / 2
        elif abs(flight - through) < reach:
            before = _log_miss(pods, _read(marks, cell, at, node - 1, 0.0, measure), row)[0]
            jump = _log_miss(pods, _read(marks, cell, at, node - 1, 1.0, measure), row)[0] - before
            if abs(jump) < _LARGEST_BLURRED:
                share = (flight - through + reach) / (2 * reach)
                last = smaller(last + math.log(1 + share * math.expm1(jump)) - (jump if step >= node else 0.0), 0.0)
    return (total, last) if splits else (total + last, 0.0)


@formula
def _is_rough(first: float, second: float, third: float, fourth: float, slant: float, floor: float) -> bool:
    """Of ln weight at the ends and Gauss points of a piece. A parabola bends alike at the two; a jump never does."""
    near, far = second - first - _GAUSS * (fourth - first), third - fourth + _GAUSS * (fourth - first)
    is_steep = abs(fourth - first + slant) > _MOST_CHANGE or abs(near) > _MOST_BEND
    return (is_steep or abs(near - far) > _MOST_SKEW) and max(first, second, third, fourth) + abs(near) > floor


@_leaf
def _points(
    ages: Array, marks: Array, ends: Array, looks: Array, pods: Array, guesses: Any,
    cell: Cell, blur: tuple[int, float], slope: float, flight: float,
    least: float, cuts: bool, splits: bool, points: Array,
) -> int:  # fmt: skip
    """Fill `points` with Gauss points of the cell: place, share of the cell, ln of the last miss, and the two ends
    of the stretch that each stands for. The density rises by exp(`slope`) across the cell."""
    low, high, low_pace, high_pace = cell
    scale, floor = (slope / math.expm1(slope) if abs(slope) > 1e-9 else 1.0), math.log(least)
    count, at, width, room = 0, 0.0, 1.0, len(points) - 8 * ages.shape[1]
    first, first_miss = _log_weights(ages, marks, looks, pods, guesses, cell, at, flight, blur, splits)
    while at < 1:
        stop = 1.0
        for back in range(2):
            stop = _next_cut(ends[low] * low_pace, ends[high] * high_pace, flight - back, at, stop)
            if cuts:
                step = guesses[-1, back] = _locate(ages, cell, at + _AHEAD, flight - back, guesses[-1, back])[0]
                # Two Gauss points span two smooth steps well.
                for node in range(max(step - 1, 0), min(step + 3, ages.shape[1])):
                    if not (back or node % 2) or _is_abrupt(ages, cell, node):
                        stop = _next_cut(
                            ages[low, node] * low_pace, ages[high, node] * high_pace, flight - back, at, stop
                        )
        smallest = (stop - at) * _SMALLEST_PIECE + _AHEAD
        while at < stop:
            until = smaller(at + width, stop)
            piece = until - at
            near, far = at + _GAUSS * piece, until - _GAUSS * piece
            second, second_miss = _log_weights(ages, marks, looks, pods, guesses, cell, near, flight, blur, splits)
            third, third_miss = _log_weights(ages, marks, looks, pods, guesses, cell, far, flight, blur, splits)
            fourth, fourth_miss = _log_weights(ages, marks, looks, pods, guesses, cell, until, flight, blur, splits)
            slant = slope * piece
            is_rough = _is_rough(
                first + first_miss, second + second_miss, third + third_miss, fourth + fourth_miss, slant, floor
            )
            if splits and not is_rough:
                is_rough = _is_rough(first, second, third, fourth, slant, floor)
            if is_rough and piece > smallest and count < room:
                width = piece / 2
                continue
            for place, weight, miss, end in (near, second, second_miss, at), (far, third, third_miss, until):
                points[count, 0], points[count, 1] = place, scale * piece / 2 * math.exp(weight + slope * place)
                points[count, 2], points[count, 3], points[count, 4] = miss, end, at + piece / 2
                count += 1
            at, width, first, first_miss = until, max(width, 2 * piece), fourth, fourth_miss
    return count


@formula
def _add_hazard(total: Array, hazard: Array, cell: Cell, at: float, step: int, along: float, times: float) -> None:
    for j in range(len(total)):
        total[j] += times * exp2(_read(hazard, cell, at, step, along, j))


@formula
def _expose(
    total: Array, ages: Array, hazard: Array, mean_hazard: Array, cell: Cell, at: float, flights: float, guesses: Any
) -> None:
    """Add the hazard of the first `flights`: the last ones one by one while they differ much, then an integral."""
    step, along, span = guesses[-1, 0], 0.0, 1.0
    for summed in range(_MOST_SUMMED + 1):
        if flights < 1:
            return
        step, along, span = _locate(ages, cell, at, flights + 0.5 * (summed == _MOST_SUMMED), step)
        if summed == _MOST_SUMMED:
            break
        if span > _GENTLE_FLIGHTS and along * span > 1:
            along += 0.5 / span
            break
        _add_hazard(total, hazard, cell, at, step, along, 1.0)
        flights -= 1
    before = (1 - at) * cell[2] * ages[cell[0], step] + at * cell[3] * ages[cell[1], step]
    for j in range(len(total)):
        start, middle = _read(hazard, cell, at, step, 0.0, j), _read(hazard, cell, at, step, along / 2, j)
        square = (_LN2 * (middle - start)) ** 2
        in_step = along * span * exp2(middle) * (1 + square * (1 / 6 + square * (1 / 120 + square * (1 / 5040))))
        total[j] += (
            before * exp2((1 - at) * mean_hazard[cell[0], step, j] + at * mean_hazard[cell[1], step, j]) + in_step
        )
    step, along, _ = _locate(ages, cell, at, 0.25, guesses[-2, 0])
    guesses[-2, 0] = step
    _add_hazard(total, hazard, cell, at, step, along, -0.5)


@formula
def _share_below(score: float) -> float:
    return 0.5 * math.erfc(-score / math.sqrt(2)) if score > -10 else 0.0


@formula
def _within_unit(x: float) -> float:
    return smaller(larger(x, 0.0), 1.0)


@_leaf
def _fates(
    ages: Array, marks: Array, ends: Array, hazard: Array, mean_hazard: Array, classes: Array,
    cell: Cell, at: float, flight: float, guesses: Any, failing: Array, left: Array,
) -> float:  # fmt: skip
    """Fill in, by class of toughness, the share that fails in this flight and the share that is left after it.
    Gives Lincoln's chance that this flight would break the crack, whatever the earlier ones did."""
    step, along, _ = _locate(ages, cell, at, flight, guesses[-1, 0])
    guesses[-1, 0] = step
    weakness = _read(marks, cell, at, step, along, WEAKNESS)
    worst = _read(marks, cell, at, step, along, WORST_WEAKNESS)
    end = (1 - at) * cell[2] * ends[cell[0]] + at * cell[3] * ends[cell[1]]
    # The shares of all toughnesses that the stress which every flight reaches breaks: earlier, by now, and now.
    earlier = by_now = now = 0.0
    if len(left) > 1:
        by_now = _share_below(worst)
        now = by_now if weakness == worst else _share_below(weakness)
        if by_now > 0 and flight > 1:
            last_step, last_along, _ = _locate(ages, cell, at, flight - 1, step)
            earlier = _share_below(_read(marks, cell, at, last_step, last_along, WORST_WEAKNESS))
    if flight >= end:
        has_recovered = len(left) == 1 and weakness < min(worst, 0.0) and along < 1
        earlier, by_now, now = (1.0 if flight > 1 and flight - 1 >= end else earlier), 1.0, 1.0 - has_recovered

    for j in range(len(left)):
        failing[j] = left[j] = 0.0
    breaks = now
    if hazard.size and (earlier < 1 or now < 1):
        _expose(left, ages, hazard, mean_hazard, cell, at, flight - 1, guesses)
        for j in range(len(left)):
            rate = exp2(_read(hazard, cell, at, step, along, j))
            failing[j] = rate * (1 - rate / 2) if rate < 1e-3 else 1 - exp2(-rate / _LN2)
        for j in range(len(left)):
            breaks += classes[0, j] * failing[j] * _within_unit(1 - (now - classes[1, j]) * classes[2, j])
    for j in range(len(left)):
        gone = _within_unit((by_now - classes[1, j]) * classes[2, j])
        going = larger(gone - _within_unit((earlier - classes[1, j]) * classes[2, j]), 0.0)
        spared, chance = exp2(larger(-larger(left[j], 0.0) / _LN2, -300.0)), failing[j]
        failing[j], left[j] = spared * (going + (1 - gone) * chance), spared * (1 - gone) * (1 - chance)
    return breaks


@formula
def _prepare(ages: Array, looks: Array, classes: Array, parts: Array) -> tuple[Any, Array, Array, Array]:
    """The last places found in each table, room for points, and each kind's total and its largest share of a class."""
    guesses, totals, most = np.zeros((len(looks) + 2, 2), np.int64), np.zeros(len(parts)), np.zeros(len(parts))
    for look in range(len(looks)):
        guesses[look, 1] = int(looks[look, POD_START])
    for kind in range(len(parts)):
        most[kind] = parts[kind, -1]
        for j in range(classes.shape[1]):
            totals[kind] += parts[kind, j]
            most[kind] = max(most[kind], parts[kind, j] * classes[2, j])
    return guesses, np.empty((8 * ages.shape[1] + _SPARE_POINTS, 5)), totals, most


@formula
def _most_chance(ages: Array, marks: Array, cell: Cell, flight: float, guesses: Any) -> float:
    low = _locate(ages, cell, 0.0, flight, guesses[-2, 1])[0]
    high = _locate(ages, cell, 1.0, flight, guesses[-2, 1])[0]
    guesses[-2, 1] = low
    return max(marks[cell[0], low + 1, MOST_CHANCE], marks[cell[1], high + 1, MOST_CHANCE])


@kernel
def fly(
    ages: Array, marks: Array, ends: Array, hazard: Array, mean_hazard: Array, classes: Array, recovers: bool,
    rows: Any, paces: Array, kinds: Any, shares: Array, slopes: Array, blur: tuple[int, float],
    remaining: Array, parts: Array, looks: Array, pods: Array, flights: Array, totals: Array,
) -> None:  # fmt: skip
    """Add to `totals`, for each flight: the parts that fail in it, those left after it, and Lincoln's form."""
    guesses, points, of_kind, most = _prepare(ages, looks, classes, parts)
    failing, left = np.empty(classes.shape[1]), np.empty(classes.shape[1])
    # The fast cracks make most of the risk. Taking them first lets more of the others be passed over.
    chains = np.argsort(np.abs(np.arange(len(rows)) - 0.55 * len(rows)))
    for index, flight in enumerate(flights):
        fails, survives, lincoln = totals[index, 0], totals[index, 1], totals[index, 2]
        for chain in chains:
            for i in range(shares.shape[1] - 1, -1, -1):
                kind, share = kinds[chain, i], remaining[chain, i]
                if share * most[kind] < NEGLIGIBLE / 100:
                    continue
                cell = rows[chain, i], rows[chain, i + 1], paces[chain, i], paces[chain, i + 1]
                if max(ends[cell[0]] * cell[2], ends[cell[1]] * cell[3]) < flight - 1 and not recovers:
                    lincoln += share * parts[kind, -1]
                    continue
                at_stake = most[kind] * _most_chance(ages, marks, cell, flight, guesses)
                unseen = max(NEGLIGIBLE, _LEFT_OUT * fails / math.sqrt(len(rows)))
                if share * at_stake < unseen:
                    survives += share * of_kind[kind]
                    continue
                share = shares[chain, i]
                least = unseen / (share * at_stake)
                count = _points(
                    ages,
                    marks,
                    ends,
                    looks,
                    pods,
                    guesses,
                    cell,
                    blur,
                    slopes[chain, i],
                    flight,
                    least,
                    True,
                    False,
                    points,
                )
                for point in range(count):
                    at, weight = points[point, 0], share * points[point, 1]
                    breaks = _fates(
                        ages, marks, ends, hazard, mean_hazard, classes, cell, at, flight, guesses, failing, left
                    )
                    lincoln += weight * parts[kind, -1] * breaks
                    for j in range(len(left)):
                        fails += weight * parts[kind, j] * failing[j]
                        survives += weight * parts[kind, j] * left[j]
        totals[index, 0], totals[index, 1], totals[index, 2] = fails, survives, lincoln


@formula
def _spread(bins: Array, one: float, other: float, share: float) -> None:
    low, high = _within_unit(min(one, other)) * (len(bins) - 1), _within_unit(max(one, other)) * (len(bins) - 1) + 1e-6
    for index in range(int(low), int(high) + 1):
        bins[index] += share * (min(high, index + 1) - max(low, index)) / (high - low)


@kernel
def survey(
    ages: Array, marks: Array, ends: Array, hazard: Array, mean_hazard: Array, classes: Array, recovers: bool,
    rows: Any, paces: Array, kinds: Any, shares: Array, slopes: Array, blur: tuple[int, float],
    remaining: Array, parts: Array, looks: Array, pods: Array, flight: float, splits: bool,
    counted: Array, bins: Array, scale: tuple[int, float, float],
) -> tuple[Array, Array, float]:  # fmt: skip
    """Count the survivors of a flight, or where the last inspection `splits` them, those that it finds.

    They are added to `counted` by kind and class, and to `bins` by the measure and range of ln size in `scale`.
    Gives what the inspections leave of each cell; the count again, shared out to the cracks; and all survivors.
    """
    guesses, points, _, most = _prepare(ages, looks, classes, parts)
    failing, left = np.empty(classes.shape[1]), np.empty(classes.shape[1])
    missed, by_crack, survivors = np.zeros_like(shares), np.zeros_like(paces), 0.0
    for chain in range(len(rows)):
        for i in range(shares.shape[1]):
            kind, share = kinds[chain, i], shares[chain, i]
            if remaining[chain, i] * most[kind] < NEGLIGIBLE / 100:
                continue
            cell = rows[chain, i], rows[chain, i + 1], paces[chain, i], paces[chain, i + 1]
            failed = flight * _most_chance(ages, marks, cell, flight, guesses)
            is_gone = max(ends[cell[0]] * cell[2], ends[cell[1]] * cell[3]) < flight
            cuts, least = not is_gone and (failed > 1e-4 or len(bins) > 0), NEGLIGIBLE / (share * most[kind])
            count = _points(
                ages,
                marks,
                ends,
                looks,
                pods,
                guesses,
                cell,
                blur,
                slopes[chain, i],
                flight,
                least,
                cuts,
                splits,
                points,
            )
            for point in range(count):
                at, weight = points[point, 0], share * points[point, 1]
                missed[chain, i] += weight * math.exp(points[point, 2])
                found = -math.expm1(smaller(points[point, 2], 0.0)) if splits else 1.0
                counted[kind, -1] += weight * found * parts[kind, -1]
                if is_gone:
                    continue
                is_safe = flight < 1 or failed * remaining[chain, i] * most[kind] < NEGLIGIBLE
                if not is_safe:
                    _fates(ages, marks, ends, hazard, mean_hazard, classes, cell, at, flight, guesses, failing, left)
                total = 0.0
                for j in range(len(left)):
                    of_class = weight * parts[kind, j] * (1.0 if is_safe else left[j])
                    counted[kind, j] += found * of_class
                    total += of_class
                survivors, total = survivors + total, found * total
                by_crack[chain, i] += (1 - at) * total
                by_crack[chain, i + 1] += at * total
                if len(bins):
                    for side in range(3, 5):
                        step, along, _ = _locate(ages, cell, points[point, side], flight, guesses[-1, 0])
                        size = _read(marks, cell, points[point, side], step, along, scale[0])
                        points[point, side] = (size - scale[1]) / (scale[2] - scale[1])
                    _spread(bins, points[point, 3], points[point, 4], total)
    return missed, by_crack, survivors
