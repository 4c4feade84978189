"""Which constants of each law are fitted, and which must be assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cracklife.analyses.fit_rate.specimen import Points
from cracklife.engine.evaluate import growth_rate
from cracklife.mechanics.laws import LAWS
from cracklife.mechanics.material import Material
from cracklife.schema import with_values
from cracklife.schema.kinds import Array
from cracklife.units import INTENSITY, RATE, Quantity

UNITS = {"rate_unit": RATE.unit, "k_unit": INTENSITY.unit}
# Stands for no growth, so that a trial threshold above the tests is a very poor fit and no division by zero.
SMALLEST_RATE = 1e-100


@dataclass(frozen=True)
class Recipe:
    """The coefficient and the exponent are fitted to each specimen; the other constants to all of them together."""

    coefficient: str
    exponent: str
    threshold: str | None = None
    toughness: str | None = None
    ratio_exponent: str | None = None
    assumed: Mapping[str, float] = field(default_factory=dict)
    """Constants that growth curves cannot tell from the others, at their customary values."""


RECIPES = {
    "paris": Recipe("C", "n"),
    "walker": Recipe("C", "n", ratio_exponent="m"),
    "forman": Recipe("C", "n", toughness="Kc"),
    "nasgro": Recipe("C", "n", "dK0", "Kc", assumed={"p": 0.5, "q": 0.5, "alpha": 2.0, "flow_ratio": 0.3}),
    "hartman-schijve": Recipe("D", "p", "threshold", "A"),
}


class OpenLaw:
    """A law whose `free` constants are still to be found. Raises `InputError` for a bad entry of `fixed`."""

    def __init__(self, name: str, fixed: Mapping[str, Any], *, has_several_ratios: bool) -> None:
        self.recipe = recipe = RECIPES[name]
        assumed = dict(recipe.assumed)
        if recipe.ratio_exponent and not has_several_ratios:
            assumed[recipe.ratio_exponent] = 0.5
        self.assumed = {key: value for key, value in assumed.items() if key not in fixed}
        given = {*fixed, *assumed, *(["dK0"] if "dK1" in fixed else [])}
        names = (recipe.coefficient, recipe.exponent, recipe.threshold, recipe.toughness, recipe.ratio_exponent)
        self.free = tuple(key for key in names if key and key not in given)
        placeholders = {key: self.with_unit(key, 1.0) for key in self.free}
        law: Any = LAWS[name](**(UNITS | placeholders | self.assumed | dict(fixed)))
        self.law = law
        self._material = Material(law=law)

    @property
    def own(self) -> tuple[str, ...]:
        """The constants that each specimen has for itself."""
        return tuple(key for key in self.free if key in (self.recipe.coefficient, self.recipe.exponent))

    def with_unit(self, key: str, value: float) -> Quantity:
        return Quantity(value, INTENSITY) if key in (self.recipe.threshold, self.recipe.toughness) else Quantity(value)

    def rates(self, constants: Mapping[str, Any], points: Points) -> Array:
        material = with_values(self._material, {f"law.{key}": value for key, value in constants.items()})
        return np.maximum(growth_rate(material, points.k_max, points.k_min, points.a), SMALLEST_RATE)
