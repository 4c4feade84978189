"""From a case file or a mapping to a checked case with its tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from cracklife.analyses import case_class
from cracklife.analyses.case import Case
from cracklife.errors import Fault, InputError
from cracklife.files.document import Document, read_document
from cracklife.files.tables import read_table
from cracklife.schema import Section, Tabular, sections, with_values

S = TypeVar("S", bound=Section)


def read_case(path: str | Path) -> Case:
    """The case in a file, checked, with its tables."""
    document = read_document(path)
    return build_case(document.values, document.folder, document)


def build_case(values: Mapping[str, Any], folder: str | Path = ".", document: Document | None = None) -> Case:
    """The case that `values` describe, checked, with its tables. `document` gives faults their file and line."""
    document = document or Document({})
    with document.locating():
        case: Case = prepare(case_class(values.get("analysis"))(**values), folder)
        case.check()
    return case


def prepare(case: S, folder: str | Path = ".") -> S:
    """A copy of a case, or of any section, with every table read."""
    faults: list[Fault] = []
    for path in [path for path, section in sections(case) if isinstance(section, Tabular)]:
        section = dict(sections(case))[path]
        assert isinstance(section, Tabular)
        if section._table is None and (section.has_table or section.needs_table()):
            try:
                case = with_values(case, {path: section.with_table(read_table(section, folder))})
            except InputError as error:
                faults.extend(fault.under(path) for fault in error.faults)
    if faults:
        raise InputError(faults)
    return case
