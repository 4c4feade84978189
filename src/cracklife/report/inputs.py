"""The record of a case's inputs that goes with its result."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from cracklife.analyses.case import Case
from cracklife.report.plain import plain
from cracklife.schema import Tabular, sections, with_values

TABLES = "tables_read"
MAX_ROWS_REPEATED = 1000


def _tabular(case: Case) -> Iterator[tuple[str, Tabular]]:
    return ((path, part) for path, part in sections(case) if isinstance(part, Tabular) and part.has_table)


def record_inputs(case: Case) -> dict[str, Any]:
    """The case as understood, and how each of its tables was read. A long table is known by its hash alone."""
    tables = {path: section.table for path, section in _tabular(case)}
    long_data = {f"{path}.data".lstrip("."): None for path, table in tables.items() if len(table) > MAX_ROWS_REPEATED}
    inputs = with_values(case, long_data).model_dump(exclude_none=True)
    if tables:
        inputs[TABLES] = {
            path: {"source": table.source, "rows": len(table), "sha256": table.sha256, "read_as": table.read_as}
            for path, table in tables.items()
        }
    return plain(inputs)


def input_hash(inputs: Mapping[str, Any]) -> str:
    """SHA-256 of the case and of its tables' contents. The folder that the case lies in does not enter it."""
    contents = {path: table["sha256"] for path, table in inputs.get(TABLES, {}).items()}
    return hashlib.sha256(json.dumps({**inputs, TABLES: contents}, sort_keys=True).encode()).hexdigest()
