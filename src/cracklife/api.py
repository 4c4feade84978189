"""Running one case."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cracklife import files
from cracklife.analyses.case import Case
from cracklife.engine.workers import Workers, using
from cracklife.errors import Fault, InputError
from cracklife.files import Document
from cracklife.files.source import find_file
from cracklife.report.inputs import record_inputs
from cracklife.result import Result
from cracklife.schema import sections

CaseSource = str | os.PathLike[str] | Case | Mapping[str, Any]
SWEEP = "sweep"


@dataclass(frozen=True)
class ReadyCase:
    """A checked case with its tables. It needs no file any more, so it can run on another machine."""

    case: Case
    cautions: tuple[str, ...]
    origin: Document
    input_files: tuple[Path, ...]

    def solve(self) -> Result:
        with self.origin.locating():
            answer = self.case.within_domains().solve()
        warnings = tuple(dict.fromkeys((*self.cautions, *answer.warnings)))
        return Result(
            analysis=self.case.analysis,
            answer=answer.model_copy(update={"warnings": warnings}),
            inputs=record_inputs(self.case),
            warnings=warnings,
            _input_files=self.input_files,
        )


def opened(source: CaseSource) -> Case | Document:
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return Document(dict(source))
    if isinstance(source, str | os.PathLike):
        return files.read_document(Path(source))
    raise InputError(f"give a case file's path, a case or a dict, not a {type(source).__name__}")


def make_ready(source: Case | Document, values: Mapping[str, Any] | None = None) -> ReadyCase:
    """Read the tables and check the case. `values` stand in for those of the document."""
    if isinstance(source, Case):
        origin, case = Document({}), files.prepare(source)
    else:
        origin, case = source, files.build_case(source.values if values is None else values, source.folder, source)
    return ReadyCase(case, case.check(), replace(origin, values={}, tables={}), input_files(case, origin.folder))


def input_files(case: Case, folder: Path) -> tuple[Path, ...]:
    """The files that the case reads, which no output may replace."""
    found = []
    for name in filter(None, (getattr(section, "file", None) for _, section in sections(case))):
        with suppress(InputError):  # The table was read before, from another folder.
            found.append(find_file(name, folder).absolute())
    return tuple(found)


def has_sweep(source: Case | Document) -> bool:
    return isinstance(source, Document) and SWEEP in source.values


def run(case: CaseSource, *, workers: int | None = None, client: Any = None) -> Result:
    """Run a case file, a typed case, or a dict with the keys of a case file.

    The work goes to `workers` threads (all cores by default) or to a Dask `client`; the numbers depend on neither.
    Bad input raises `InputError`, with every fault that was found.
    """
    source = opened(case)
    if has_sweep(source):
        raise InputError(Fault(SWEEP, "a sweep gives many results; run it with cracklife.run_batch"))
    with using(Workers(workers, client)):
        return make_ready(source).solve()
