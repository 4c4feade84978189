"""The sections of a `fit-rate` case."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

import numpy as np
from pydantic import Field

from cracklife.analyses.case import Case
from cracklife.analyses.fit_rate.answer import RateAnswer
from cracklife.analyses.fit_rate.curves import MeasuredGrowth
from cracklife.analyses.fit_rate.rates import WINDOW
from cracklife.analyses.fit_rate.recipes import RECIPES, UNITS, OpenLaw
from cracklife.analyses.fit_rate.solve import solve
from cracklife.analyses.fit_rate.specimen import Specimen
from cracklife.errors import Fault, InputError
from cracklife.mechanics.geometries import AnyGeometry
from cracklife.mechanics.loads import AnyLoading
from cracklife.mechanics.loads.constant_amplitude import ConstantAmplitude
from cracklife.schema import Section, random_inputs
from cracklife.units import Dimension


class RateModel(Section):
    """The law, and how to fit it."""

    law: Literal["paris", "walker", "forman", "nasgro", "hartman-schijve"] = "paris"
    """The growth law."""
    fixed: dict[str, Any] = Field(default_factory=dict)
    """Keys of the law that are given and not fitted, such as `{ n = 3 }` or `{ Kc = "70 MPa*m^0.5" }`."""
    fit_to: Literal["curves", "rates"] = "curves"
    """Least squares on the cycles to each size, or on the logarithm of the rates."""
    rate_method: Literal["secant", "seven-point"] | None = None
    """How rates are taken from the curves; seven-point if left out, unless a specimen has under ten readings."""


class FitRate(Case):
    """A growth law, and the scatter of its constants, from measured crack growth curves."""

    analysis: Literal["fit-rate"] = "fit-rate"
    curves: MeasuredGrowth
    """The measured curves."""
    geometry: AnyGeometry
    """The specimen, with a through crack."""
    loading: AnyLoading | None = None
    """The constant-amplitude load, unless the table has the columns `max` and `R`."""
    model: RateModel = RateModel()
    """The law."""

    answer_class = RateAnswer

    @property
    def load_dimension(self) -> Dimension:
        return self.loading.dimension if self.loading else self.curves.table.dimensions["max"]

    @property
    def rate_method(self) -> str:
        fewest = min(len(one.a) for one in self.curves.readings() if one.is_usable)
        return self.model.rate_method or ("seven-point" if fewest >= WINDOW + 3 else "secant")

    def _load(self, row: int) -> tuple[float, float]:
        if self.loading:
            return float(self.loading.peak), float(self.loading.ratios()[0])
        return float(self.curves.table["max"][row]), float(self.curves.table["R"][row])

    def specimens(self) -> list[Specimen]:
        shared = self.load_dimension, self.rate_method
        return [
            Specimen(one.name, one.a, one.cycles - one.cycles[0], self.geometry, *self._load(one.rows[0]), *shared)
            for one in self.curves.readings()
            if one.is_usable
        ]

    def open_law(self, specimens: list[Specimen]) -> OpenLaw:
        has_several_ratios = np.ptp([one.ratio for one in specimens]) > 0.02
        return OpenLaw(self.model.law, self.model.fixed, has_several_ratios=bool(has_several_ratios))

    def faults(self) -> Iterable[Fault]:
        # Each check relies on those before it.
        for check in (self._loading_faults, self._geometry_faults, self._fixed_faults):
            if found := list(check()):
                return found
        return ()

    def _table_repeats_loading(self, columns: list[str]) -> bool:
        if not isinstance(self.loading, ConstantAmplitude) or random_inputs(self):
            return False
        table, given = self.curves.table, {"max": self.loading.peak, "R": self.loading.ratios()[0]}
        return all(np.allclose(table[name], given[name], rtol=0.01, atol=0.005) for name in columns)

    def _loading_faults(self) -> Iterator[Fault]:
        columns = [name for name in ("max", "R") if name in self.curves.table]
        if self.loading is None and len(columns) < 2:
            yield Fault("loading", "is missing; add it with `max` and `R`, or give a long table both of those columns")
        elif self.loading is not None and columns and not self._table_repeats_loading(columns):
            message = f"the table has a column '{columns[0]}' too; give `max` and `R` both here or both in the table"
            yield Fault("loading", message)
        elif self.loading is not None and not isinstance(self.loading, ConstantAmplitude):
            yield Fault("loading.type", "a law is fitted to tests at constant amplitude; give `max` and `R`")
        elif self.loading is not None and self.loading.cycle_limit is not None:
            yield Fault("loading.cycle_limit", "has no use in a fit; leave it out")
        elif self.loading is not None and self.loading.ratios()[0] >= 1:
            yield Fault("loading.min", "must be below `max`")

    def _geometry_faults(self) -> Iterator[Fault]:
        table, geometry = self.curves.table, self.geometry
        if geometry.part_through:
            yield Fault(
                "geometry.type", "one size does not fix K of a part-through crack; use a through crack or a β table"
            )
        elif self.load_dimension not in geometry.load_dimensions:
            wanted = geometry.load_dimensions[0]
            field = "loading.max" if self.loading else "curves"
            yield Fault(field, f"this geometry is loaded by a {wanted.name}; give `max` in {wanted.unit}")
        elif (beyond := np.flatnonzero(table["a"] >= geometry.size_limit())).size:
            limit = f"{geometry.size_limit():.4g} mm"
            message = f"'a' is beyond the geometry's limit of {limit}; check its unit, and give half of a centre crack"
            yield table.fault(beyond[0], message).under("curves")
        elif not all((one.points(one.a).k_max > 0).all() for one in self.specimens()):
            yield Fault("geometry", "gives no positive K at some of the measured sizes; check its load components")

    def _fixed_faults(self) -> Iterator[Fault]:
        for key, value in self.model.fixed.items():
            if key in ("type", RECIPES[self.model.law].coefficient, *UNITS):
                yield Fault(f"model.fixed.{key}", "is set by the fit; leave it out")
                return
            if isinstance(value, Mapping) or hasattr(value, "cdf"):
                yield Fault(f"model.fixed.{key}", "must be one number here, not a distribution")
                return
        specimens = self.specimens()
        try:
            law = self.open_law(specimens)
        except InputError as error:
            yield from (fault.under("model.fixed") for fault in error.faults)
            return
        yield from (fault.under("model.fixed") for fault in law.law.faults())
        largest = max(one.points(one.a).k_max.max() for one in specimens)
        if law.recipe.toughness in self.model.fixed and law.law.instability <= largest:
            yield Fault(f"model.fixed.{law.recipe.toughness}", f"must be above the tests' Kmax, {largest:.4g} MPa√m")

    def cautions(self) -> Iterable[str]:
        sizes = self.curves.table["a"]
        return [warning for outside, warning in self.geometry.outside_range(sizes, sizes) if np.any(outside)]

    def solve(self) -> RateAnswer:
        return solve(self)
