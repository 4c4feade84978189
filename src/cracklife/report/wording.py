"""Numbers, units and labels as people read them."""

import math
import re
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from cracklife.errors import Fault, InputError, suggest
from cracklife.report.view import Fact
from cracklife.units import Dimension, shown_unit

UnitSystem = Literal["si", "us"]
DIGITS = 4
ENDLESS = "endless"
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Text without the control characters that would steer a terminal or break an SVG file."""
    return _CONTROL.sub("\ufffd", str(text))


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_interval(cell: Any) -> bool:
    return isinstance(cell, tuple | list)


def number_text(value: float, digits: int = DIGITS) -> str:
    """A number to a few digits. A probability just short of 1 keeps enough of them to show that it is."""
    if isinstance(value, Integral):
        return f"{value:,}"
    if math.isinf(value):
        return ENDLESS if value > 0 else "-inf"
    if 0.999 < value < 1 - 1e-13:
        digits = max(digits, 2 - math.floor(math.log10(1 - value)))
    rounded = abs(float(f"{value:.{digits}g}"))
    if 10 ** (digits - 1) <= rounded < 1e7:
        return f"{value:,.0f}"
    if rounded == 0 or 1e-3 <= rounded < 1e7:
        return f"{value + 0.0:,.{digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.{digits}g}e{int(exponent)}"


@dataclass(frozen=True)
class Wording:
    """Shows internal values in one system of units."""

    system: UnitSystem = "si"

    def __post_init__(self) -> None:
        if self.system not in ("si", "us"):
            raise InputError(Fault("units", f"'{self.system}' is unknown; {suggest(str(self.system), ('si', 'us'))}"))

    def divisor(self, dimension: Dimension) -> float:
        return shown_unit(dimension, self.system)[0]

    def unit(self, dimension: Dimension) -> str:
        return shown_unit(dimension, self.system)[1]

    def heading(self, label: str, dimension: Dimension) -> str:
        """A label with its unit in brackets, unless it is the unit's own name."""
        unit = self.unit(dimension)
        return printable(f"{label} [{unit}]" if unit and unit != label.lower() else label)

    def cell(self, value: Any, dimension: Dimension, digits: int = DIGITS) -> str:
        """A number, an interval, text or nothing, without its unit."""
        if is_interval(value):
            return " to ".join(self.cell(end, dimension, digits) or "?" for end in value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not is_number(value):
            return "" if value is None else printable(value)
        if math.isnan(value):
            return ""
        divisor = self.divisor(dimension)
        return number_text(value if divisor == 1 else value / divisor, digits)

    def quantity(self, value: Any, dimension: Dimension) -> str:
        """As `cell`, with the unit after a finite number."""
        text = self.cell(value, dimension)
        return f"{text} {self.unit(dimension)}".strip() if is_number(value) and math.isfinite(value) else text

    def fact(self, fact: Fact) -> tuple[str, str, str, str]:
        """The label, the value, the interval and the note."""
        value, interval = self.quantity(fact.value, fact.dimension), self.cell(fact.interval, fact.dimension)
        return printable(fact.label), value, interval, printable(fact.note)
