"""Numbers as people write them in a cell."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from cracklife.errors import InputError
from cracklife.units import MAX_QUANTITY_LENGTH, Quantity, parse_unit

Cell = str | float
"""Text, or a number that the file stores as one."""

MISSING = frozenset({"", "-", "--", "–", "—", "?", "nan", "-nan", "na", "n/a", "n.a.", "none", "null", "<na>"})
_SIGNS = str.maketrans("−–‒‐‑\u00a0\u202f\u2009’", "-----   '")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_RAISED_POWER = re.compile("(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_THREE_DECIMALS = re.compile(r"[>≥+\-−\s]*[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eEdD][+-]?\d| ?[x×*·])")


class Written(NamedTuple):
    """What a cell says: a number, maybe with a unit, maybe only as a lower bound (`>1e7`)."""

    value: float
    unit: str = ""
    exceeded: bool = False


@dataclass(frozen=True)
class NumberStyle:
    """The decimal mark, and whether the other mark may group thousands. Spaces and apostrophes always may."""

    decimal: str = "."
    grouped: bool = True

    @property
    def other_mark(self) -> str:
        return "," if self.decimal == "." else "."

    def read(self, cell: Cell) -> Written | None:
        if not isinstance(cell, str):
            return Written(cell)
        if len(cell) > MAX_QUANTITY_LENGTH:
            return None
        if self.decimal == "." and _PLAIN.fullmatch(cell):
            return Written(float(cell))
        if not cell.isascii():
            cell = _RAISED_POWER.sub(lambda power: "^" + power[0].translate(_SUPERSCRIPTS), cell.translate(_SIGNS))
        parts = _pattern(self.decimal, self.other_mark if self.grouped else "").fullmatch(cell)
        if not parts:
            return None
        digits = (parts["digits"] or "1").replace(parts["group"] or " ", "").replace(",", ".")
        exponent = parts["exponent"] or parts["power"] or parts["bare_power"] or "0"
        return Written(float(f"{parts['sign']}{digits}e{exponent}"), parts["unit"] or "", bool(parts["exceeded"]))


POINT, COMMA = NumberStyle("."), NumberStyle(",")


@cache
def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Fortran writes "100." for a whole number; "100," is only ever a number with its delimiter.
    bare_point = r"| \d+\." if decimal == "." else ""
    return re.compile(
        rf"""
        (?P<exceeded>>=?|≥)?\ *(?P<sign>[+-]?)
        (?: 10\^(?P<bare_power>[+-]?\d+)
          | (?P<digits>
              (?: [1-9]\d{{0,2}} (?P<group>[{group}\ ']) \d{{3}} (?:(?P=group)\d{{3}})* | \d+ ) (?:[{decimal}]\d+)?
              | [{decimal}]\d+ {bare_point}
            )
            (?: [eEdD](?P<exponent>[+-]?\d+) | \ ?[x×*·]\ ?10\^(?P<power>[+-]?\d+) )?
        )
        (?:\ *(?P<unit>[a-zA-Zµμ][^\#]*?))?
        (?:\s+\#.*)?
        """,
        re.VERBOSE | re.ASCII,
    )


def unit_in(text: str) -> Quantity | None:
    """The unit that `text` names, if it names one."""
    try:
        return parse_unit(text) if text[:1].isalpha() or text[:1] == "√" or text.startswith("1/") else None
    except InputError:
        return None


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with either decimal mark. A name such as 42H is none."""
    written = POINT.read(cell) or COMMA.read(cell)
    if not written or not written.unit:
        return written is not None
    return (len(written.unit) > 1 or " " in str(cell)) and unit_in(written.unit) is not None


def is_missing(cell: Cell) -> bool:
    return cell.lower() in MISSING if isinstance(cell, str) else cell != cell


def doubtful_mark(cell: str) -> str | None:
    """The mark in a cell such as 1,234, which may be a decimal mark or group thousands."""
    found = _THREE_DECIMALS.match(cell)
    return found[1] if found else None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell for a message: short, on one line, and without the characters that steer a terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in as_text(cell)[:61])
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"
