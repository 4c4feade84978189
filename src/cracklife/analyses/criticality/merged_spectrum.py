"""A spectrum with its like cycles merged. Without a power law, a life costs time for each different cycle."""

from typing import Self

import numpy as np
from pydantic import PrivateAttr

from cracklife.mechanics.loads import Loading
from cracklife.mechanics.loads.block import Pattern
from cracklife.mechanics.loads.spectrum import Spectrum
from cracklife.units import STRESS, Dimension

MOST_LEVELS = 100
# Next to a threshold only the widest cycles grow the crack, so these stay as they are.
WIDEST_KEPT = 12
RATIO_CLASSES = (0.0, 0.4, 0.7)
FINEST_RANGE_CLASSES = 200
USUAL_EXPONENT = 3.0


def merged_levels(levels: Pattern) -> Pattern:
    """At most MOST_LEVELS levels with the same cycles, peak and valley, and the same sum of cubed tensile ranges."""
    ranges = levels.max.clip(min=0) - levels.min.clip(min=0)
    by_ratio = np.searchsorted(RATIO_CLASSES, levels.min / np.maximum(levels.max, 1e-9 * levels.max.max()))
    kept = np.unique([levels.peak_index, levels.min.argmin(), *np.argsort(ranges)[-WIDEST_KEPT:]])
    range_classes = float(FINEST_RANGE_CLASSES)
    while True:
        keys = np.ceil(range_classes * ranges / (ranges.max() or 1)) * (len(RATIO_CLASSES) + 1) + by_ratio
        keys[kept] = -1 - kept
        classes, class_of = np.unique(keys, return_inverse=True)
        if len(classes) <= MOST_LEVELS:
            break
        range_classes *= 0.9
    count = np.bincount(class_of, levels.count).astype(float)
    damage = levels.count * np.maximum(ranges, 1e-30) ** USUAL_EXPONENT
    total = np.bincount(class_of, damage)
    low = np.bincount(class_of, damage * levels.min) / total
    high = low.clip(min=0) + (total / count) ** (1 / USUAL_EXPONENT)
    return Pattern(high.clip(max=levels.max.max()), low, count)


class MergedSpectrum(Spectrum):
    """Stands in for a loading in MPa whose order does not count. No case file can name it."""

    type: str = "merged"
    _pattern: Pattern = PrivateAttr()

    @classmethod
    def of(cls, loading: Loading) -> Self:
        block = loading.block()
        merged = cls.model_construct(cycle_limit=loading.cycle_limit)
        merged._pattern = merged_levels(Pattern(block.max, block.min, block.count).levels)
        return merged

    def pattern(self) -> Pattern:
        return self._pattern

    def length(self) -> tuple[None, None]:
        return None, None

    @property
    def pattern_dimension(self) -> Dimension:
        return STRESS
