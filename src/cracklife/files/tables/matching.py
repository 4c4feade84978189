"""Which column of a file is which of the columns that a section wants."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from cracklife.errors import Fault, InputError
from cracklife.files.tables import names
from cracklife.files.tables.cells import is_number, quoted, unit_in
from cracklife.files.tables.grid import Grid, Request, refusal
from cracklife.files.tables.headings import Heading
from cracklife.files.tables.names import key, names_of
from cracklife.files.tables.unused import load_faults, marks_runouts, may_be
from cracklife.schema import Column
from cracklife.units import NUMBER

_HEADERS_LISTED = 12


@dataclass
class Matches:
    positions: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """The positions of the headers that have an equal claim to one column."""


def match(headings: Sequence[Heading], request: Request) -> Matches:
    """Give each wanted column the header with the best claim. The case's own word comes first, a bare unit last."""
    found = Matches()
    columns = sorted(request.spec.columns, key=lambda column: not column.required)
    for claim in (_mapped, _own_name, _usual_name, _vague_name, _bare_unit):
        for column in columns:
            if column.name in found.positions or (request.map_of(column).name is None) == (claim is _mapped):
                continue
            free = {at: heading for at, heading in enumerate(headings) if at not in found.positions.values()}
            claimants = claim(column, free, request)
            # Letter case may be all that parts two headers, as with a and A.
            exact = [at for at in claimants if headings[at].name == column.name]
            if claimants := exact or claimants:
                found.positions[column.name] = claimants[0]
            if len(claimants) > 1:
                found.rivals[column.name] = claimants
    return found


Free = dict[int, Heading]


def _mapped(column: Column, free: Free, request: Request) -> list[int]:
    name = request.map_of(column).name
    if isinstance(name, int):
        return [name - 1] if name - 1 in free else []
    wanted = " ".join(str(name).split())
    tests: tuple[Callable[[Heading], bool], ...] = (
        lambda heading: heading.text == wanted,
        lambda heading: heading.name == wanted,
        lambda heading: bool(key(wanted)) and key(wanted) in (key(heading.text), key(heading.name)),
    )
    claims = ([at for at, heading in free.items() if wanted and test(heading)] for test in tests)
    return next(filter(None, claims), [])


def _named(keys: frozenset[str], free: Free) -> list[int]:
    def is_named(heading: Heading) -> bool:
        if key(heading.name) in keys:
            return True
        return any(key(name) in keys and (unit_in(end) or key(end) in keys) for name, end in heading.endings())

    return [at for at, heading in free.items() if is_named(heading)]


def _own_name(column: Column, free: Free, request: Request) -> list[int]:
    return _named(frozenset({key(column.name)}), free)


def _usual_name(column: Column, free: Free, request: Request) -> list[int]:
    return _named(names_of(column), free)


def _vague_name(column: Column, free: Free, request: Request) -> list[int]:
    return _named(names.VAGUE.get(column.name, frozenset()), free)


def _bare_unit(column: Column, free: Free, request: Request) -> list[int]:
    """A header such as "flight" or "MPa", where no other wanted column could be in that unit."""
    if column.kind != "number" or not (column.required or column.name == "max"):
        return []
    others = [other for other in (*request.spec.columns, request.spec.others) if other and other is not column]
    taken = {dimension for other in others for dimension in other.number.accepted}
    units = {at: unit_in(heading.name) for at, heading in free.items() if len(heading.name) > 1}
    return [at for at, unit in units.items() if unit and unit.dimension in set(column.number.accepted) - taken]


def assign(grid: Grid, request: Request) -> tuple[dict[str, int], list[int]]:
    """The position of each wanted column that the table has, and those of the further columns of a wide table."""
    found = match(grid.headings, request)
    if not found.positions and all(mapped.name in (None, "") for mapped in request.maps.values()):
        if len(grid.headings) == 1 and request.lone_columns:
            return {_lone_column(grid.headings[0], request.lone_columns).name: 0}, []
        if not any(heading.text for heading in grid.headings):
            return _in_order(grid, request), []
    rest = [at for at in range(len(grid.headings)) if at not in found.positions.values()]
    others = [at for at in rest if request.spec.others and _is_curve(grid, at)]
    if request.wants("rate") and any(grid.headings[at].name == "R" for at in others):
        raise InputError("has a column 'R'; give each stress ratio a column of ΔK in its place, headed like R=0.1")
    unused = sorted(set(rest) - set(others))
    if faults := list(_faults(grid, request, found, unused)):
        raise InputError(faults)
    return found.positions, others


def _lone_column(heading: Heading, columns: list[Column]) -> Column:
    """The first of the columns that can be in the header's unit."""
    texts = [heading.unit or heading.name, *(ending for _, ending in heading.endings())]
    dimension = next((unit.dimension for unit in map(unit_in, texts) if unit), NUMBER)
    return next((column for column in columns if dimension in column.number.accepted), columns[0])


def _is_curve(grid: Grid, at: int) -> bool:
    """Notes, empty columns, row numbers and means are no curves, and nor is the unnamed index of pandas."""
    if key(grid.headings[at].name) in names.LABELS | names.STATISTICS or grid.headings[at].text == "#":
        return False
    return (at > 0 or bool(grid.headings[at].text)) and any(is_number(row.cell(at)) for row in grid.sample)


def _in_order(grid: Grid, request: Request) -> dict[str, int]:
    """The columns of a table without a header, where only one reading is usual."""
    width = len(grid.headings)
    wanted = [column.name for column in request.required]
    if request.wants("max", "min", "count") and width in (2, 3):
        wanted = ["max", "min", "count"][:width]
    is_complete = all(column.name in wanted for column in request.required)
    is_denied = any(mapped.name == "" and name in wanted for name, mapped in request.maps.items())
    if width == len(wanted) and is_complete and not is_denied and not request.spec.others:
        return {name: position for position, name in enumerate(wanted)}
    first = (wanted or [request.spec.columns[0].name])[0]
    mend = "add a header line"
    if not request.spec.others:
        mend += f", or number them, like columns.{first} = {{ name = {width if request.lone_columns else 1} }}"
    if request.wants("load") and grid.delimiter:
        mend += '; if all are loads, to be read line by line, set file_format = "easigrow"'
    line = grid.sample[0].line if grid.has_lines else None
    raise refusal(line, f"has {width} column{'s' * (width > 1)} and no header to say which is which; {mend}")


def _faults(grid: Grid, request: Request, found: Matches, unused: list[int]) -> Iterator[Fault]:
    for column in request.spec.columns:
        named = request.map_of(column).name
        mend = f'columns.{column.name} = {{ name = "…" }}'
        if rivals := found.rivals.get(column.name):
            both = " and ".join(f"{quoted(grid.headings[at].text)} (column {at + 1})" for at in rivals[:2])
            choice = f"columns.{column.name} = {{ name = {rivals[0] + 1} }}"
            yield Fault("", f"{both} may both be '{column.name}'; choose by header or number, like {choice}")
        elif column.name in found.positions:
            continue
        elif named:
            yield Fault(f"columns.{column.name}.name", f"there is no free column {quoted(named)}; {_listed(grid)}")
        elif column in request.required:
            if column.name == "load" and {"max", "min"} <= {key(heading.name) for heading in grid.headings}:
                mend += '; or, for a list of cycles, set type = "cycles"'
            if column.name == "max" and request.wants("min") and grid.delimiter in (" ", "  "):
                mend += '; or, if that line is a title above max min cycles, set file_format = "nasgro"'
            yield Fault("", f"has no column '{column.name}'; {_listed(grid)}; rename one, or name it with {mend}")
        elif named is None and all(each.name in found.positions for each in request.required):
            for at in [at for at in unused if may_be(column, grid, at, request)][:1]:
                when = ', when = "…"' * (column.kind == "flag")
                header = f'"{grid.headings[at].name}"' if grid.headings[at].name else at + 1
                yield Fault(
                    "",
                    f"column {header} looks like '{column.name}' and would be left out; if it is, write "
                    f'columns.{column.name} = {{ name = {header}{when} }}; if not, write {{ name = "" }} there',
                )
    if request.wants("life", "max", "R"):
        yield from load_faults(grid, request, found.positions, unused)
    has_lives = any(key(grid.headings[at].name) in {"life", *names.USUAL["life"]} for at in found.positions.values())
    if has_lives and not request.wants("runout") and not request.wants("min"):
        for at in [at for at in unused if marks_runouts(grid, at)][:1]:
            yield Fault(
                "",
                f"column {quoted(grid.headings[at].text)} marks run-outs, which cannot be used here; "
                "fit a distribution to the lives, or delete the column to count them as failures",
            )


def _listed(grid: Grid) -> str:
    headers = [quoted(heading.text) for heading in grid.headings if heading.text]
    if not headers:
        return f"the table has {len(grid.headings)} columns and no header"
    return f"the headers are {', '.join(headers[:_HEADERS_LISTED])}{', …' * (len(headers) > _HEADERS_LISTED)}"
