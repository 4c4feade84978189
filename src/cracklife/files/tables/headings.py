"""The name and the unit in a column's header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cracklife.files.tables.cells import Cell, as_text, is_number, unit_in

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\))")
_BEFORE_UNIT = re.compile(r"\s+in\s+|,\s+|\s*/\s*|[\s_]+")
_PLAIN = re.compile(r"-*|[–—1#/]|none|no unit|unitless|dimensionless|norm(\.|ali[sz]ed)?", re.IGNORECASE)
_LONGEST = 120


@dataclass(frozen=True)
class Heading:
    """A header as written, and parted into a name and what stands in brackets or in the row of units."""

    text: str = ""
    name: str = ""
    unit: str | None = None

    @classmethod
    def of(cls, cell: Cell) -> "Heading":
        # A header in capitals has a Greek capital for the µ of µm.
        text = " ".join(as_text(cell)[:_LONGEST].replace("ΜM", "µm").split())
        parts = _BRACKETED.fullmatch(text)
        # "ΔK (R=0.1)" is all name.
        if not parts or "=" in (inside := parts[2] or parts[3] or parts[4] or ""):
            return cls(text, text)
        return cls(text, parts[1], _unit_text(inside))

    def with_unit(self, cell: Cell) -> "Heading":
        """This heading with the cell below it in a row of units."""
        below = Heading.of(cell)
        unit = below.unit if below.unit is not None and not below.name else _unit_text(below.text)
        if not unit:
            return self
        # Two different units make one that cannot be read, so the column is refused if it is used.
        return replace(self, unit=unit if self.unit in (None, "", unit) else f"{self.unit}; {unit}")

    def endings(self) -> Iterator[tuple[str, str]]:
        """Each way to read the name as a name and a unit, as in "a_mm", "Smax / MPa" and "stress in ksi"."""
        for gap in _BEFORE_UNIT.finditer(self.name):
            yield self.name[: gap.start()], self.name[gap.end() :].replace("_", " ")


def _unit_text(text: str) -> str:
    return "" if _PLAIN.fullmatch(text.strip()) else text.strip()


def is_units_row(cells: list[Cell]) -> bool:
    """Whether a row holds no number, and a unit in brackets or a known one without them."""
    if any(map(is_number, cells)):
        return False
    headings = [Heading.of(cell) for cell in cells]
    return any((each.unit is not None and not each.name) or unit_in(each.text) is not None for each in headings)
