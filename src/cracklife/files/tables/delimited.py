"""Tables in text: the delimiter, and rows in batches that NumPy can often read whole."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from cracklife.errors import Fault, InputError
from cracklife.files.limits import MAX_COLUMNS, MAX_LINE_LENGTH
from cracklife.files.tables import names
from cracklife.files.tables.cells import NumberStyle, as_text, is_number, quoted
from cracklife.files.tables.grid import SAMPLE_ROWS, Batch, Grid, Numbers, Request, Row, refusal
from cracklife.files.tables.layout import Layout, data_rows, is_remark, named_layout, unnamed_layout

WHOLE_LINE, SPACES, GAPS = "", " ", "  "
DELIMITERS = {
    WHOLE_LINE: "one value on each line",
    "\t": "cells parted by tabs",
    ";": "cells parted by semicolons",
    "|": "cells parted by bars",
    SPACES: "cells parted by spaces",
    GAPS: "cells parted by runs of spaces",
    ",": "cells parted by commas",
}
"""In the order in which they win a tie. The comma is last, as it may be a decimal mark."""
_SPELT_OUT = {"tab": "\t", "\\t": "\t", "space": SPACES, "spaces": SPACES, "comma": ",", "semicolon": ";"}
_BATCH_CHARACTERS = 2**18
_BRACKETS = r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)"
# A unit in brackets stays with the word before it.
_WORD = re.compile(rf'"([^"]*)"|({_BRACKETS}|[^ \t\[(]+(?: ?(?:{_BRACKETS}))?(?![^ \t])|[^ \t]+)')
_MARGINS = " \t\n\u00a0\u202f\u200b\ufeff\x0c\x1a"
_NO_DATA_START = re.compile(rf"^[ \t]*(?:[#%!/*`]|{'|'.join(names.SUMMARIES)})", re.IGNORECASE | re.MULTILINE)


class Lines:
    """The lines of a text, which can be gone through more than once without being held."""

    def __init__(self, raw: bytes, encoding: str) -> None:
        self._raw, self._encoding = raw, encoding

    def __iter__(self) -> Iterator[str]:
        return self.stream()

    def stream(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._raw), "utf-8-sig" if self._encoding == "utf-8" else self._encoding)


def take(stream: io.TextIOWrapper, first: int) -> list[str]:
    """The next batch of lines, of which the first has this number."""
    text = stream.read(_BATCH_CHARACTERS)
    if text and not text.endswith("\n"):
        text += stream.readline(MAX_LINE_LENGTH + 2)
    lines = text.removesuffix("\n").split("\n") if text else []
    if lines and len(lines[-1]) > MAX_LINE_LENGTH:
        raise refusal(first + len(lines) - 1, f"is past the limit of {MAX_LINE_LENGTH:,} characters; break it up")
    return lines


def _words(line: str, delimiter: str) -> list[str]:
    line = line.strip(_MARGINS)
    if delimiter == WHOLE_LINE:
        return [line[1:-1] if line.count('"') == 2 and line[0] == line[-1] == '"' else line]
    # A comment mark on its own is no cell.
    mark, line = (line[0], line[1:].lstrip()) if line[:2] in ("# ", "% ", "! ", "#\t") else ("", line)
    if delimiter == GAPS:
        words = re.split(r"[ \t]{2,}|\t", line)
    elif len(line) < 5000 and re.search(r'["\[(]', line):
        words = [inside or bare for inside, bare in _WORD.findall(line)]
    else:
        words = re.split(r"[ \t]+", line)
    if words and is_number(words[0]) and not mark:
        words = words[: next((at for at, word in enumerate(words) if word.startswith(("#", "!"))), None)]
    return [f"{mark} {words[0]}", *words[1:]] if mark and words else words


def split(lines: list[str], first: int, delimiter: str, more: Iterator[str] | None = None) -> Iterator[Row]:
    """The rows that begin in `lines`. A quoted cell may run on into `more`."""
    if delimiter in (WHOLE_LINE, SPACES, GAPS):
        for number, line in enumerate(lines, first):
            # pandas writes "" for a missing value in a lone column, and that is no empty row.
            words = ["NaN"] if line == '""' else _words(line, delimiter)
            yield Row(number, [word.strip(_MARGINS) for word in words])
        return
    reader = csv.reader(chain((f"{line}\n" for line in lines), more or ()), delimiter=delimiter, skipinitialspace=True)
    while reader.line_num < len(lines):
        number = first + reader.line_num
        try:
            cells = next(reader)
        except csv.Error:
            raise refusal(number, 'has a cell that is too long, or a quote (") that is never closed; mend it') from None
        if first + reader.line_num > number + 1:
            _refuse_swallowed_rows(cells, delimiter, number)
        yield Row(number, [cell.strip(_MARGINS) for cell in cells])


def _refuse_swallowed_rows(cells: list[str], delimiter: str, line: int) -> None:
    for later in (later for cell in cells for later in cell.split("\n")[1:]):
        if any(is_number(part.strip(' "')) for part in later.split(delimiter)) and delimiter in later:
            raise refusal(line, 'has a quote (") that takes in the rows below it; close or delete it')


@dataclass
class TextBatch(Batch):
    lines: list[str]
    first: int
    delimiter: str
    width: int
    more: Iterator[str]

    def rows(self) -> Iterator[Row]:
        return split(self.lines, self.first, self.delimiter, self.more)

    def numbers(self, positions: Sequence[int], style: NumberStyle) -> Numbers | None:
        numbers = np.arange(self.first, self.first + len(self.lines))
        lines = self.lines
        if "" in lines:
            return None
        given = "\n".join(lines)
        text = given.replace("−", "-").replace("D", "E").replace("d", "e")
        if '"' in text or "\0" in text or not text.isascii() or not text.strip():
            return None
        if 0 not in positions and _NO_DATA_START.search(given):
            return None
        if style.decimal == ",":
            # A point must not be taken for a decimal mark, but may stand in a column that is not read.
            text = text.replace(".", "_") if self.delimiter == "," else text.replace(".", "_").replace(",", ".")
        kinds = [(str(at), "f8" if at in positions else "S1") for at in range(self.width)]
        try:
            values = np.loadtxt(
                lines if text == given else text.split("\n"),
                np.dtype(kinds),
                comments=None,
                delimiter=None if self.delimiter in (WHOLE_LINE, SPACES, GAPS) else self.delimiter,
                ndmin=1,
            )
        except ValueError:
            return None
        return (numbers, [values[str(at)] for at in positions]) if len(values) == len(lines) else None


def batches(lines: Lines, first: int, delimiter: str, width: int) -> Iterator[TextBatch]:
    """The text from line `first` on."""
    stream = lines.stream()
    for _ in range(first - 1):
        stream.readline()

    def more() -> Iterator[str]:
        nonlocal first
        while line := stream.readline(MAX_LINE_LENGTH):
            first += 1
            yield line

    while taken := take(stream, first):
        batch = TextBatch(taken, first, delimiter, width, more())
        first += len(taken)
        yield batch


def head_of(lines: Lines) -> list[str]:
    """The first lines, which settle how all are read. There are enough for the sample, unless they are very long."""
    stream = lines.stream()
    head: list[str] = []
    for _ in range(4):
        if len(head) < SAMPLE_ROWS:
            head += take(stream, len(head) + 1)
    return head[:SAMPLE_ROWS]


def filled_rows(head: list[str], delimiter: str) -> list[Row]:
    rows = [row for row in split(head, 1, delimiter) if row.width]
    if widest := next((row for row in rows if len(row.cells) > MAX_COLUMNS), None):
        raise refusal(widest.line, f"is past the limit of {MAX_COLUMNS:,} columns; put long series down a column")
    return rows


def read_text(lines: Lines, head: list[str], request: Request, given: str | None) -> Grid:
    """The grid under the delimiter that makes the best sense of the first lines."""
    readings: dict[str, list[Row]] = {}
    errors: list[InputError] = []
    for delimiter in _candidates(head, request, given):
        try:
            readings[delimiter] = filled_rows(head, delimiter)
        except InputError as error:
            errors.append(error)
    named = {each: layout for each, rows in readings.items() if (layout := named_layout(rows, request))}
    if errors and not any(layout.score[0] for layout in named.values()):
        raise errors[0]
    delimiter, layout = _best(named) if named else _unnamed(readings, request)
    rows = readings[delimiter]
    sample = rows[layout.start :]
    first = sample[0].line if sample else len(head) + 1
    notes = [DELIMITERS.get(delimiter, f"cells parted by {quoted(delimiter)}"), *layout.notes(rows, "line")]
    body = batches(lines, first, delimiter, len(layout.headings))
    return Grid(layout.headings, data_rows(sample), body, notes, delimiter, has_remarks=True)


def _candidates(head: list[str], request: Request, given: str | None) -> list[str]:
    if given is None and (declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0])):
        given = declared[1]
    if given is None:
        text = "\n".join(head)
        return [each for each in DELIMITERS if each in text and (each or request.lone_columns)] or [","]
    given = _SPELT_OUT.get(given.lower(), given)
    if len(given) != 1 or given.isalnum() or given in '"\r\n.+-\0':
        raise InputError(Fault("delimiter", 'must be one mark, such as ",", ";", "\\t" or " "'))
    return [SPACES, GAPS] if given == SPACES else [given]


def _best(layouts: dict[str, Layout]) -> tuple[str, Layout]:
    return max(layouts.items(), key=lambda entry: entry[1].score)


def _unnamed(readings: dict[str, list[Row]], request: Request) -> tuple[str, Layout]:
    layouts = {}
    for delimiter, rows in readings.items():
        if layout := unnamed_layout(rows, request, spaced=delimiter in (SPACES, GAPS)):
            layouts[delimiter] = layout
    if WHOLE_LINE in layouts:
        cells = [row for row in readings[WHOLE_LINE][layouts[WHOLE_LINE].start :] if not is_remark(row)]
        if _is_one_column(cells, layouts, request):
            return WHOLE_LINE, layouts[WHOLE_LINE]
        del layouts[WHOLE_LINE]
    if not layouts:
        raise refusal(None, "holds no rows of numbers; is it the right file? If so, set `delimiter`")
    return _best(layouts)


def _is_one_column(rows: list[Row], layouts: dict[str, Layout], request: Request) -> bool:
    """Whether lines that each read as one number are so. "100 200" and "0,20" may be two."""
    texts = [as_text(row.cell(0)) for row in rows]
    spaced = [text for text in texts if re.fullmatch(r"[-+\d]+( \d{3})+", text)]
    if spaced and (len(spaced) == len(texts) or not layouts[WHOLE_LINE].header):
        return False
    with_commas = layouts.get(",")
    if with_commas and with_commas.header and with_commas.header.width > 1 and all("," in text for text in texts):
        return False
    if 2 * sum(map(is_number, texts)) <= len(texts) and len(layouts) > 1:
        return False
    pairs = [re.fullmatch(r"(-?[1-9]\d{0,17}|0),([1-9]\d{0,17}|0)", text) for text in texts]
    if request.decimal is None and all(pairs) and not layouts[WHOLE_LINE].header:
        left, right = ([int(pair[side]) for pair in pairs if pair] for side in (1, 2))
        if all(a < b for a, b in pairwise(left)) or all(a > b for a, b in zip(left, right, strict=True)):
            mend = 'set decimal = "," for one, or delimiter = "," for two'
            raise refusal(rows[0].line, f"{quoted(texts[0])} may be one number or two; {mend}")
    return True
