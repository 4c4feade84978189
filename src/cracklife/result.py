"""What a run gives back."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from cracklife.analyses.answer import Answer
from cracklife.report.plain import plain
from cracklife.report.tables import frame_of
from cracklife.report.views import view_of
from cracklife.report.wording import Wording
from cracklife.units import FORCE, INTENSITY, LENGTH, RATE, STRESS
from cracklife.version import FORMAT, __version__

UNITS = {"length": LENGTH, "stress": STRESS, "force": FORCE, "stress_intensity": INTENSITY, "growth_rate": RATE}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """An answer with its inputs and warnings. Each key under `results` in the JSON is an attribute."""

    analysis: str
    answer: Answer
    inputs: Mapping[str, Any]
    warnings: tuple[str, ...]
    version: str = __version__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "answer":
            raise AttributeError(name)
        return getattr(self.answer, name)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": self.version,
            "analysis": self.analysis,
            "units": {name: dimension.unit for name, dimension in UNITS.items()},
            "inputs": deepcopy(self.inputs),
            "results": plain(self.answer.model_dump(exclude={"warnings"})),
            "warnings": list(self.warnings),
        }

    def figures(self, *, units: Any = "si") -> Any:
        from cracklife.report.charts import draw

        return {chart.name: draw(chart, Wording(units)) for chart in view_of(self.analysis, self.answer).charts}

    def to_frame(self, name: str | None = None) -> Any:
        sheets = view_of(self.analysis, self.answer).sheets
        return frame_of(next(sheet for sheet in sheets if name in (None, sheet.name)))
