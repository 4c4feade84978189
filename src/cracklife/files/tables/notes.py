"""How the cells of a table were understood, in words for the report."""

from collections.abc import Iterator

from cracklife.files.tables.body import Body
from cracklife.files.tables.cells import quoted
from cracklife.files.tables.collectors import Collector, NumberCollector

_NAMES_LISTED = 12


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(names[:_NAMES_LISTED]) + more


def notes(body: Body) -> Iterator[str]:
    yield from _marks(body)
    by_name: dict[str, list[Collector]] = {}
    for collector in body.collectors:
        by_name.setdefault(collector.column.name, []).append(collector)
    for name, collectors in by_name.items():
        sources = [_header(body, each.position) for each in collectors]
        units = {each.unit.text: None for each in collectors if isinstance(each, NumberCollector) and each.unit.text}
        yield f"{name} from {listed(sources)}" + (f", in {listed(list(units))}" if units else "")
    used = {collector.position for collector in body.collectors}
    unused = [
        _header(body, position)
        for position, heading in enumerate(body.grid.headings)
        if position not in used and (heading.text or any(row.cell(position) != "" for row in body.grid.sample))
    ]
    if unused:
        yield f"not used: {listed(unused)}"
    if body.skipped:
        yield f"skipped {body.skipped} empty or comment row{'s' * (body.skipped > 1)} among the data"


def _header(body: Body, position: int) -> str:
    text = body.grid.headings[position].text
    return quoted(text) if text else f"column {position + 1}"


def _marks(body: Body) -> Iterator[str]:
    style = body.style
    if not style.grouped:
        return
    if style.decimal == ",":
        yield "decimal comma"
    positions = [each.position for each in body.collectors if isinstance(each, NumberCollector)]
    cells = (row.cell(position) for row in body.grid.sample for position in positions)
    if example := next((cell for cell in cells if isinstance(cell, str) and style.other_mark in cell), None):
        yield f"'{style.other_mark}' groups thousands, as in {quoted(example)}"
