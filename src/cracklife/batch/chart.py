"""The one figure of a batch: its first answer against a swept number, or else case by case."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cracklife.analyses.answer import CONFIDENCE
from cracklife.batch.outcome import BatchCase, value_text
from cracklife.batch.table import AnswerColumn, answer_columns, swept_columns
from cracklife.report.view import Axis, Chart, Series, Trace
from cracklife.report.wording import is_number
from cracklife.schema.kinds import Array
from cracklife.units import Dimension

LOG_SPAN = 30
MOST_CURVES = 8
MOST_NAMED = 30
MOST_MARKED = 40


def _numbers(cells: Sequence[Any]) -> Array:
    return np.array([cell if is_number(cell) else np.nan for cell in cells], float)


def _axis(label: str, dimension: Dimension, values: Array) -> Axis:
    finite = values[np.isfinite(values)]
    wide = finite.size and finite.min() > 0 and finite.max() > LOG_SPAN * finite.min()
    return Axis(label, dimension, "log" if wide else "linear")


def _ends(answer: AnswerColumn, rows: Any) -> dict[str, Any]:
    if not any(answer.intervals):
        return {}
    low, high = np.array([interval or (np.nan, np.nan) for interval in answer.intervals], float)[rows].T
    return {"low": low, "high": high}


def _plotted(cases: Sequence[BatchCase], by_path: bool) -> list[AnswerColumn]:
    """The first answer that most cases have, and with it any shown paths of its kind, such as all `shares`."""
    numeric = [column for column in answer_columns(cases) if column.is_numeric]
    if not numeric:
        return []
    first = numeric[0] if by_path else max(numeric, key=lambda column: sum(map(bool, column.facts)))
    parent, _, key = first.label.rpartition(".")

    def is_alike(label: str) -> bool:
        return label.rpartition(".")[2] == key or (parent == "shares" and label.startswith("shares."))

    return [column for column in numeric if is_alike(column.label)] if by_path else [first]


def _curves(cases: Sequence[BatchCase], across: Series, together: bool) -> dict[str, list[int]]:
    """The rows of each curve, by its name: those that differ only in the number along the axis."""
    several = len({case.name for case in cases}) > 1
    curves: dict[str, list[int]] = {}
    for row in np.argsort(_numbers(across.cells), kind="stable"):
        others = {} if together else {path: v for path, v in cases[row].values.items() if path != across.label}
        words = [cases[row].name] * several + [f"{path} = {value_text(value)}" for path, value in others.items()]
        curves.setdefault(", ".join(words), []).append(row)
    return curves


def _against(across: Series, curves: dict[str, list[int]], answers: Sequence[AnswerColumn]) -> tuple[Axis, list[Trace]]:
    x, traces = _numbers(across.cells), []
    drawn = [(answer, name, rows) for answer in answers for name, rows in curves.items()]
    for group, (answer, name, rows) in enumerate(drawn):
        y = _numbers(answer.values)[rows]
        label = ", ".join(filter(None, (answer.label if len(answers) > 1 else "", name)))
        traces.append(Trace("line", x[rows], y, label, group=group, **_ends(answer, rows)))
        if len(rows) <= MOST_MARKED:
            ran = np.array([answer.facts[row] is not None for row in rows])
            traces.append(Trace("points", x[rows][ran], y[ran], group=group))
    return _axis(across.label, across.dimension, x), traces


def chart_of(cases: Sequence[BatchCase], *, by_path: bool, together: bool) -> Chart | None:
    answers = _plotted(cases, by_path)
    if not answers:
        return None
    first, title = answers[0], ", ".join(answer.label for answer in answers)
    values = _numbers(first.values)
    answer_axis = _axis(title, first.dimension, np.concatenate([_numbers(answer.values) for answer in answers]))
    caption = f"{title} of each case{f', with its {CONFIDENCE:.0%} interval' * any(first.intervals)}."
    swept = [column for column in swept_columns(cases) if all(map(is_number, column.cells))]
    if swept:
        across = max(swept, key=lambda column: len(set(column.cells)))
        curves = _curves(cases, across, together)
        if len(curves) < len(cases):
            if len(curves) * len(answers) > MOST_CURVES:
                x, y = _numbers(across.cells), values
                traces = [Trace("points", x, y)]
                return Chart(
                    "cases",
                    f"{first.label} against {across.label}",
                    _axis(across.label, across.dimension, x),
                    _axis(first.label, first.dimension, y),
                    traces,
                    "One point for each case.",
                )
            axis, traces = _against(across, curves, answers)
            return Chart("cases", f"{title} against {across.label}", axis, answer_axis, traces, caption)
    rows = [row for row, fact in enumerate(first.facts) if fact]
    if len(rows) > MOST_NAMED:
        points = Trace("points", np.add(rows, 1), values[rows], **_ends(first, rows))
        return Chart(
            "cases",
            f"{first.label} by case",
            Axis("Row of the table"),
            _axis(first.label, first.dimension, values),
            [points],
            caption,
        )
    one_source = len({case.name for case in cases}) == 1
    names = [", ".join(map(value_text, case.values.values())) if one_source else case.label for case in cases]
    names = [names[row] or cases[row].name for row in rows]
    traces = [
        Trace("points", _numbers(answer.values)[rows], names, answer.label * (len(answers) > 1), **_ends(answer, rows))
        for answer in answers
    ]
    return Chart(
        "cases", f"{title} by case", answer_axis, Axis(", ".join(cases[0].values) * one_source), traces, caption
    )
