"""The lines of a text and their cells, in batches that NumPy can often read whole."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from cracklife.files.limits import MAX_COLUMNS, MAX_LINE_LENGTH
from cracklife.files.tables import names
from cracklife.files.tables.cells import NumberStyle, is_number
from cracklife.files.tables.grid import SAMPLE_ROWS, Batch, Numbers, Row, refusal

WHOLE_LINE, SPACES, GAPS = "", " ", "  "
_BATCH_CHARACTERS = 2**18
_BRACKETS = r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)"
# A unit in brackets stays with the word before it.
_WORD = re.compile(rf'"([^"]*)"|({_BRACKETS}|[^ \t\[(]+(?: ?(?:{_BRACKETS}))?(?![^ \t])|[^ \t]+)')
_MARGINS = " \t\n\u00a0\u202f\u200b\ufeff\x0c\x1a"
_NO_DATA = (*"#%!*`", "//", *names.SUMMARIES)
_NO_DATA_START = re.compile(r'\n[ \t"]*(?:' + "|".join(map(re.escape, _NO_DATA)) + ")")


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
    line = line.replace("> ", ">").replace("≥ ", "≥")
    if delimiter == GAPS:
        words = re.split(r"[ \t]{2,}|\t", line)
    elif len(line) < 5000 and re.search(r'["\[(]', line):
        words = [inside or bare for inside, bare in _WORD.findall(line)]
    else:
        words = re.split(r"[ \t]+", line)
    if ("#" in line or "!" in line) and is_number(words[0]) and not mark:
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


def _may_hold_remarks(text: str) -> bool:
    # The plain search is many times faster than the pattern, and mostly settles it.
    return any(start in text for start in _NO_DATA) and bool(_NO_DATA_START.search(f"\n{text}"))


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
        given = "\n".join(self.lines)
        text = given.replace("−", "-").replace("D", "E").replace("d", "e")
        spaced = self.delimiter in (WHOLE_LINE, SPACES, GAPS)
        if "\0" in text or not text.isascii() or not text.strip():
            return None
        # NumPy reads quotes as `csv` does only where they are closed and no space leads them.
        if '"' in text and (spaced or ' "' in text or any(line.count('"') % 2 for line in self.lines)):
            return None
        if 0 not in positions and _may_hold_remarks(given.lower()):
            return None
        if style.decimal == ",":
            # A point must not be taken for a decimal mark, but may stand in a column that is not read.
            text = text.replace(".", "?") if self.delimiter == "," else text.replace(".", "?").replace(",", ".")
        try:
            values = np.loadtxt(
                self.lines if text == given else text.split("\n"),
                np.dtype([(str(at), "f8" if at in positions else "S1") for at in range(self.width)]),
                comments=None,
                delimiter=None if spaced else self.delimiter,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        numbers = np.arange(self.first, self.first + len(self.lines))
        if len(values) < len(numbers):
            numbers = numbers[[line != "" for line in self.lines]]
        if len(values) != len(numbers):
            return None
        return Numbers(numbers, [values[str(at)] for at in positions], len(self.lines) - len(values))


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
