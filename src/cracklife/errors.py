"""The errors that cracklife raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `field` is a dotted path; `message` says what is wrong and how to mend it."""

    field: str
    message: str
    file: str | None = None
    line: int | None = None

    def under(self, parent: str) -> "Fault":
        """The same fault, as seen from the section that holds this one."""
        return replace(self, field=".".join(filter(None, (parent, self.field))))

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else None)))
        return ": ".join(filter(None, (place, self.field, self.message)))


class CracklifeError(Exception):
    """A run could not be finished."""


class InputError(CracklifeError, ValueError):
    """Bad input. `faults` holds every fault that was found."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault("", faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def suggest(word: str, known: Iterable[str]) -> str:
    """The mend for an unknown word: the nearest known one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:100], by_lower, n=1)
    return f"did you mean '{by_lower[nearest[0]]}'?" if nearest else f"use one of: {', '.join(by_lower.values())}"


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which line installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"this needs the '{extra}' extra; in a clone of cracklife, run: pip install \".[{extra}]\""
        ) from None
