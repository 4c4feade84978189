"""A case file as plain TOML values, with the line of each key."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cracklife.errors import Fault, InputError
from cracklife.schema import Table


@dataclass(frozen=True, eq=False)
class Document:
    """The values of a case, unchecked. Tables are found from `folder`."""

    values: dict[str, Any]
    folder: Path = Path()
    name: str | None = None
    """The file, as faults name it."""
    lines: Mapping[str, int] = field(default_factory=dict)
    tables: dict[Any, Table] = field(default_factory=dict, repr=False)
    """The tables read so far, so that the cases of a sweep read each file once."""

    def line_of(self, path: str) -> int | None:
        """The line of a dotted path, or else of the nearest section around it."""
        while path and path not in self.lines:
            path = path.rpartition(".")[0]
        return self.lines.get(path)

    def locate(self, fault: Fault) -> Fault:
        """The fault with this file and its line, unless it lies in another file."""
        return fault if fault.file else replace(fault, file=self.name, line=self.line_of(fault.field))

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give file and line to the faults that are raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(map(self.locate, error.faults)) from None


def read_document(path: str | Path) -> Document:
    try:
        return Document(tomllib.loads(Path(path).read_text("utf-8-sig")), Path(path).parent, str(path))
    except (OSError, ValueError) as error:
        raise InputError(Fault("", str(error), str(path))) from None
