"""Probabilistic fatigue crack growth."""

from importlib import import_module
from typing import Any

from cracklife.version import __version__

_HOMES = {"run": "api", "Result": "result", "InputError": "errors", "CracklifeError": "errors", "Fault": "errors"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"cracklife.{_HOMES[name]}"), name)


__all__ = ["__version__"]
