"""A report as a few short tables for the terminal. All text is passed as `Text`, so none is read as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from cracklife.analyses.answer import CONFIDENCE
from cracklife.report.document import Report
from cracklife.report.grid import Grid, grid_of
from cracklife.report.view import Fact
from cracklife.report.wording import Wording, printable

MOST_ROWS = 30
MOST_WARNINGS = 20


def _facts(facts: Sequence[Fact], wording: Wording) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(overflow="fold")
    table.add_column(style="bold", overflow="fold")
    table.add_column(style="dim", overflow="fold")
    for label, value, interval, note in map(wording.fact, facts):
        remarks = [note, f"{CONFIDENCE:.0%}: {interval}" if interval else ""]
        table.add_row(Text(label), Text(value), Text("; ".join(filter(None, remarks))))
    return table


def table_of(grid: Grid) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, (heading, numeric) in enumerate(zip(grid.headings, grid.numeric, strict=True)):
        # Words may wrap, but a number that was cut or folded would be misread.
        longest = max((len(word) for row in grid.rows for word in row[index].split()), default=1)
        table.add_column(
            Text(heading), justify="right" if numeric else "left", overflow="fold", min_width=min(longest, 18)
        )
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return table


def warning_lines(warnings: Sequence[str]) -> Iterable[RenderableType]:
    for warning in warnings[:MOST_WARNINGS]:
        yield Text.assemble(("Warning: ", "bold yellow"), printable(warning))
    if len(warnings) > MOST_WARNINGS:
        yield Text(f"The JSON and the report have {len(warnings) - MOST_WARNINGS:,} more warnings.")


def console_parts(report: Report, wording: Wording) -> Iterator[RenderableType]:
    """The answer, its tables and snippets, and last, where the eye ends, the warnings."""
    yield Text(printable(report.title), style="bold")
    if report.view.facts:
        yield Text()
        yield _facts(report.view.facts, wording)
    for sheet in report.view.sheets:
        grid = grid_of(sheet, wording, MOST_ROWS) if sheet.shown == "everywhere" else None
        if grid and grid.rows:
            yield Text(f"\n{grid.title}", style="bold")
            yield table_of(grid)
            if grid.note:
                yield Text(grid.note, style="dim")
    for snippet in report.view.snippets:
        yield Text(f"\n{printable(snippet.title)}", style="bold")
        yield Text(printable(snippet.toml.strip()))
    if report.warnings:
        yield Text()
        yield from warning_lines(report.warnings)
