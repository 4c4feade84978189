"""Running a case."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cracklife import files
from cracklife.analyses.case import Case
from cracklife.engine.workers import Workers, using
from cracklife.report.inputs import record_inputs
from cracklife.result import Result


def prepared(case: str | os.PathLike[str] | Case | Mapping[str, Any]) -> Case:
    if isinstance(case, Case):
        return files.prepare(case, Path())
    if isinstance(case, Mapping):
        return files.build_case(case, Path())
    return files.read_case(Path(case))


def run(
    case: str | os.PathLike[str] | Case | Mapping[str, Any], *, workers: int | None = None, client: Any = None
) -> Result:
    ready = prepared(case)
    cautions = ready.check()
    with using(Workers(workers, client)):
        answer = ready.within_domains().solve()
    warnings = tuple(dict.fromkeys((*cautions, *answer.warnings)))
    return Result(analysis=ready.analysis, answer=answer, inputs=record_inputs(ready), warnings=warnings)
