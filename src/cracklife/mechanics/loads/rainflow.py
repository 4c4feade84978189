"""Rainflow counting to ASTM E1049, unbinned, by the four-point rule."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracklife.mechanics.kernels.compiler import kernel
from cracklife.schema.kinds import Array

Places = NDArray[np.int64]
_CHUNK = 4096


@dataclass(frozen=True)
class Counted:
    """Cycles in the order in which they close. `peak` and `valley` are their places in the signal."""

    max: Array
    min: Array
    count: Array
    peak: Places
    valley: Places


@kernel
def _close_cycles(signal: Array, first: Places, second: Places, stack: Places, levels: Array) -> tuple[int, int]:
    """Fill in the two turning points of each closed cycle, and leave the residue on the stack.

    Gives the number of cycles and the height of the stack. A plateau counts once, at its start.
    """
    turns = np.empty(_CHUNK + 1, np.int64)
    cycles, height, extreme, direction = 0, 0, 0, 0
    for start in range(1, len(signal) + 1, _CHUNK):
        # Turning points are found a chunk at a time and without branches, which noise would mispredict.
        found = 0
        for place in range(start, min(start + _CHUNK, len(signal))):
            step = (signal[place] > signal[place - 1]) - (signal[place] < signal[place - 1])
            turns[found] = extreme
            found += (step != 0) & (step != direction)
            extreme = place if step != 0 else extreme
            direction = step if step != 0 else direction
        if start + _CHUNK > len(signal):
            turns[found] = extreme
            found += 1
        for turn in range(found):
            level = signal[turns[turn]]
            while height >= 3:
                inner = abs(levels[height - 1] - levels[height - 2])
                if inner > min(abs(level - levels[height - 1]), abs(levels[height - 2] - levels[height - 3])):
                    break
                first[cycles], second[cycles] = stack[height - 2], stack[height - 1]
                cycles += 1
                height -= 2
            stack[height], levels[height] = turns[turn], level
            height += 1
    return cycles, height


@kernel
def _peak_first(signal: Array, first: Places, second: Places, high: Array, low: Array) -> None:
    for cycle in range(len(first)):
        one, other = first[cycle], second[cycle]
        swap = (other - one) * (signal[one] < signal[other])
        first[cycle], second[cycle] = one + swap, other - swap
        high[cycle], low[cycle] = signal[one + swap], signal[other - swap]


def _closed_and_residue(signal: Array, first: Places, second: Places) -> tuple[int, Places]:
    # The stack is sized for the worst case; memory that it never reaches is never mapped.
    stack = np.empty(len(signal), np.int64)
    cycles, height = _close_cycles(signal, first, second, stack, np.empty(len(signal)))
    return cycles, stack[:height]


def _cycles_of_repeated(signal: Array, residue: Places) -> tuple[Places, Places]:
    """The cycles that a residue closes with its own repetition, read from its highest peak round to that peak."""
    top = np.argmax(signal[residue])
    loop = np.concatenate([residue[top:], residue[: top + 1]])
    first, second = np.empty((2, len(loop)), np.int64)
    cycles, left = _closed_and_residue(signal[loop], first, second)
    if len(left) > 1:
        first[cycles], second[cycles] = left[:2]
        cycles += 1
    return loop[first[:cycles]], loop[second[:cycles]]


def count_cycles(signal: Any, *, repeated: bool = True) -> Counted:
    """Count a signal of finite numbers.

    A `repeated` signal closes on itself, so every cycle is whole. Otherwise the residue counts as half cycles.
    """
    signal = np.require(signal, float, ["C", "W"])
    first, second = np.empty((2, len(signal)), np.int64)
    closed, residue = _closed_and_residue(signal, first, second)
    last = _cycles_of_repeated(signal, residue) if repeated and residue.size else (residue[:-1], residue[1:])
    total = closed + len(last[0])
    first, second = first[:total], second[:total]
    first[closed:], second[closed:] = last
    high, low, count = np.empty(total), np.empty(total), np.ones(total)
    count[closed:] = 1.0 if repeated else 0.5
    _peak_first(signal, first, second, high, low)
    return Counted(high, low, count, first, second)
