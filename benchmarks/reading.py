"""Reading long load signals: time and memory must grow in proportion to the points."""

import tempfile
import tracemalloc
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import Row, timed

from cracklife.files import read_table
from cracklife.mechanics.loads.recorded import History

SHORT, LONG = 10**6, 10**7
# A synthetic block of loads. Longer signals repeat it, which spares the time to format them.
BLOCK = np.round(np.random.default_rng(1).normal(100, 50, 10**5), 2)


def _save(path: Path, points: int) -> None:
    repeats = points // len(BLOCK)
    if path.suffix == ".npy":
        np.save(path, np.tile(BLOCK, repeats))
    elif path.suffix == ".csv":
        rows = "".join(f"{at / 100:.2f};{load:.2f}\r\n" for at, load in enumerate(BLOCK)).replace(".", ",")
        path.write_bytes(b"time [s];load [MPa]\r\n" + rows.encode() * repeats)
    elif path.suffix == ".dat":
        buffers = ("".join(f"0.5\t{load:.2f}\n" for load in buffer) for buffer in BLOCK.reshape(-1, 1000))
        path.write_bytes("".join(f"Time\tStress\ns\tMPa\n{rows}" for rows in buffers).encode() * repeats)
    else:
        path.write_bytes("".join(f"{load:.2f}\n" for load in BLOCK).encode() * repeats)


def _seconds(path: Path, points: int) -> float:
    _save(path, points)
    seconds, table = timed(partial(read_table, History(file=path)), repeats=2, warm_up=False)
    np.testing.assert_array_equal(table["load"], np.tile(BLOCK, points // len(BLOCK)))
    return seconds


def _peak_bytes(path: Path) -> int:
    tracemalloc.start()
    try:
        read_table(History(file=path))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _rows_for(path: Path, form: str) -> Iterator[Row]:
    short, long = _seconds(path, SHORT), _seconds(path, LONG)
    detail = f"1e6 points in {short:.2g} s; every value equal to that written"
    yield Row(f"Read 1e7 points, {form}", long, "s", at_most=20 if path.suffix == ".dat" else 10, detail=detail)
    if path.suffix == ".txt":
        yield Row("Time to read 1e7 points over that for 1e6", long / short, "×", at_most=13)
        _save(path, SHORT)
        detail = f"of which the file is {path.stat().st_size / SHORT:.1f} and the values are 8"
        yield Row("Peak memory in reading 1e6 points", _peak_bytes(path) / SHORT, "bytes a point", detail=detail)


def rows() -> Iterable[Row]:
    forms = {"signal.txt": "one column of text", "signal.csv": "two columns with decimal commas", "signal.npy": ".npy"}
    forms["signal.dat"] = "a header every 1,000 rows"
    for name, form in forms.items():
        with tempfile.TemporaryDirectory() as folder:
            yield from _rows_for(Path(folder) / name, form)
