"""Quantities at the boundary. Inside, and in JSON, numbers are in mm, MPa, N and MPa√m."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from cracklife.errors import InputError, suggest

MM_PER_M = 1000.0
MAX_UNIT_LENGTH = 60
MAX_EXPONENT = 6
MAX_QUANTITY_LENGTH = 120


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity, with its internal unit and the unit shown under `--units us`."""

    name: str
    unit: str
    us_unit: str


NUMBER = Dimension("plain number", "", "")
LENGTH = Dimension("length", "mm", "in")
AREA = Dimension("area", "mm^2", "in^2")
STRESS = Dimension("stress", "MPa", "ksi")
FORCE = Dimension("force", "N", "lbf")
INTENSITY = Dimension("stress intensity", "MPa*m^0.5", "ksi*in^0.5")
ROOT_LENGTH = Dimension("stress intensity per stress", "m^0.5", "in^0.5")
RATE = Dimension("growth rate", "mm/cycle", "in/cycle")
CYCLES = Dimension("number of cycles", "cycles", "cycles")
BLOCKS = Dimension("number of blocks", "blocks", "blocks")
FLIGHTS = Dimension("number of flights", "flights", "flights")
HOURS = Dimension("time", "hours", "hours")
PER_CYCLE = Dimension("rate per cycle", "1/cycle", "1/cycle")
PER_BLOCK = Dimension("rate per block", "1/block", "1/block")
PER_FLIGHT = Dimension("rate per flight", "1/flight", "1/flight")
PER_HOUR = Dimension("rate per hour", "1/hour", "1/hour")
DIMENSIONS = tuple(value for value in list(globals().values()) if isinstance(value, Dimension))
LOADS = (STRESS, FORCE)
LIVES = (CYCLES, BLOCKS, FLIGHTS, HOURS)

# Pint's own table would take a cycle for 2π, a mil for an angle and "mpa" for a typing error, so the trade's units
# are listed here. Names are matched in any letter case; no two differ by case alone.
_DEFINITIONS = (
    "m = [length] = _ = metre = metres = meter = meters",
    "n = [force] = _ = newton = newtons",
    "cycle = [cycle] = _ = cycles = cyc",
    "block = [block] = _ = blocks",
    "flight = [flight] = _ = flights",
    "hour = [time] = _ = hours = h = hr = hrs = fh",
    "cm = 1e-2 * m",
    "mm = 1e-3 * m = _ = millimetre = millimetres = millimeter = millimeters",
    "um = 1e-6 * m = _ = micron = microns = micrometre = micrometres = micrometer = micrometers",
    "nm = 1e-9 * m",
    "inch = 0.0254 * m = _ = in = inches",
    "mil = 1e-3 * inch = _ = mils = thou",
    "ft = 12 * inch = _ = foot = feet",
    "dan = 10 * n",
    "kn = 1e3 * n",
    "mn = 1e6 * n",
    "kgf = 9.80665 * n",
    "lbf = 4.4482216152605 * n = _ = lb = lbs",
    "kip = 1e3 * lbf = _ = kips",
    "pa = n / m ** 2",
    "kpa = 1e3 * pa",
    "mpa = 1e6 * pa",
    "gpa = 1e9 * pa",
    "psi = lbf / inch ** 2",
    "ksi = 1e3 * psi = _ = kpsi",
    "kilocycle = 1e3 * cycle = _ = kilocycles = kcycle = kcycles = kcyc",
    "megacycle = 1e6 * cycle = _ = megacycles = mcycle = mcycles",
)
_NAMES = tuple(name for line in _DEFINITIONS for name in line.split(" = ") if name.isalpha())
_SPELLINGS = str.maketrans({"µ": "u", "μ": "u", "²": "^2", "³": "^3", "½": "^0.5", "·": "*", "⋅": "*", "−": "-"})
_ROOT = re.compile(r"(?:√|sqrt)\s*(?:\(\s*([a-z]+)\s*\)|([a-z]+))")
_FACTOR = re.compile(r"\s*([*/.-]?)\s*([a-z]+)(?:\s*\^\s*\(?(-?\d*\.?\d+)(?:/([1-9]))?\)?|([23])(?![\d.]))?\s*")
_QUANTITY = re.compile(r"\s*([+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eEdD][+-]?\d+)?)(.*)", re.DOTALL | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class Quantity(float):
    """A float in the internal unit of its `dimension`."""

    dimension: Dimension

    def __new__(cls, value: float, dimension: Dimension = NUMBER) -> "Quantity":
        self = super().__new__(cls, value)
        self.dimension = dimension
        return self

    def written(self) -> str | float:
        """As a case file would hold it."""
        return float(self) if self.dimension == NUMBER else f"{self:.15g} {self.dimension.unit}"


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for line in _DEFINITIONS:
        registry.define(line)
    return registry


def _factors(text: str) -> Iterator[tuple[str, float]]:
    """Each unit in the text with its exponent. Pint never sees the text itself, since it would evaluate `9^9^9`."""
    rest = _ROOT.sub(lambda root: f" {root[1] or root[2]}^0.5", text.translate(_SPELLINGS).lower().replace("**", "^"))
    rest = re.sub(r"^\s*1\s*(?=/)", "", rest).replace(" per ", "/").replace("per ", "/").strip()
    while rest not in ("", "-", "1"):
        factor = _FACTOR.match(rest)
        if not factor:
            raise InputError(f"cannot read the unit '{text}'; write it like 'mm', 'MPa*m^0.5' or 'in/cycle'")
        operator, name, power, divisor, digit = factor.groups()
        if name not in _NAMES:
            raise InputError(f"unknown unit '{name}'; {suggest(name, _NAMES)}")
        exponent = float(power or digit or 1) / float(divisor or 1)
        if abs(exponent) > MAX_EXPONENT:
            raise InputError(f"the exponent in '{text}' is beyond ±{MAX_EXPONENT}; check the unit")
        yield name, -exponent if operator == "/" else exponent
        rest = rest[factor.end() :]


@lru_cache(maxsize=512)
def _in_base_units(text: str) -> Any:
    factors = list(_factors(text))
    one = _registry().Quantity
    return math.prod((one(1.0, name).to_root_units() ** exponent for name, exponent in factors), start=one(1.0))


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Quantity:
    """One of this unit, in the internal unit of its dimension: `parse_unit("in")` is 25.4, a length."""
    if len(text) > MAX_UNIT_LENGTH:
        raise InputError(f"a unit has at most {MAX_UNIT_LENGTH} characters; '{text[:20]}…' has {len(text)}")
    # The internal units need no conversion, which spares most runs the start of Pint.
    for dimension in DIMENSIONS:
        if text.strip() == dimension.unit:
            return Quantity(1.0, dimension)
    given = _in_base_units(text)
    for dimension in DIMENSIONS:
        internal = _in_base_units(dimension.unit)
        if given.dimensionality == internal.dimensionality and 0 < given.magnitude < math.inf:
            return Quantity(float(f"{given.magnitude / internal.magnitude:.15g}"), dimension)
    raise InputError(f"'{text}' is no unit of length, area, stress, force, stress intensity, rate or life")


def _parse_number(digits: str, dimension: Dimension) -> float:
    digits = digits.lower().replace("d", "e")
    if _THOUSANDS.fullmatch(digits):
        if digits.count(",") == 1 and "." not in digits and dimension != CYCLES:
            plain, decimal = digits.replace(",", ""), digits.replace(",", ".")
            raise InputError(f"'{digits}' may mean {plain} or {decimal}; write one of those")
        digits = digits.replace(",", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"cannot read the number '{digits}'; write it like 1234.5 or 1.2e-3") from None


def parse_quantity(given: object) -> Quantity:
    """A quantity from text such as "380 MPa", from a plain number, or from a Pint quantity."""
    if isinstance(given, Quantity):
        return given
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        given = f"{given.magnitude} {given.units:~C}"
    if isinstance(given, str):
        parts = _QUANTITY.fullmatch(given.replace("−", "-")) if len(given) <= MAX_QUANTITY_LENGTH else None
        if not parts:
            raise InputError(f"cannot read '{given[:40]}' as a quantity; write a number and its unit, like \"2 mm\"")
        unit = parse_unit(parts[2].strip())
        quantity = Quantity(_parse_number(parts[1], unit.dimension) * unit, unit.dimension)
    else:
        try:
            if isinstance(given, bool | bytes):
                raise TypeError
            quantity = Quantity(given)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            raise InputError('give one number, with its unit where it has one, like "2 mm"') from None
    if not math.isfinite(quantity):
        raise InputError("give a finite number")
    return quantity


def shown_unit(dimension: Dimension, system: str = "si") -> tuple[float, str]:
    """The divisor and the label that show an internal value in the "si" or "us" system."""
    unit = dimension.us_unit if system == "us" else dimension.unit
    return float(parse_unit(unit)), re.sub(r"\*?(\w+)\^0\.5", r"√\1", unit).replace("^2", "²")
