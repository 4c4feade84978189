"""What `fit-rate` shows."""

from collections.abc import Iterator
from typing import Any

from cracklife.analyses.fit_rate.answer import LognormalConstant, RateAnswer
from cracklife.analyses.fit_rate.recipes import RECIPES
from cracklife.probability.fitting import Sample, plotting_positions
from cracklife.report.view import Axis, Chart, Fact, Series, Sheet, Snippet, Trace, View
from cracklife.units import CYCLES, INTENSITY, LENGTH, NUMBER, RATE, parse_unit

_MOST_RATE_POINTS = 1500
_UNITS = "for mm/cycle and MPa√m"
_TARGETS = {
    "curves": "The law is integrated, and fitted by least squares to the cycles at which each size was reached.",
    "rates": "The law is fitted by least squares to the logarithm of the measured rates.",
}
_METHOD = (
    "The coefficient and the exponent are fitted to each specimen; other constants come from the pooled fit. Over "
    "specimens, the coefficient's logarithm and the exponent are taken as jointly normal. Predicted lives are "
    "integrated over that distribution, without sampling, from each specimen's first size to its last.",
    "Intervals of the pooled constants come from leaving out one specimen at a time, and those of one specimen from "
    "leaving out a stretch of its curve. One batch of specimens shows less scatter than a fleet has.",
)


def _facts(answer: RateAnswer) -> Iterator[Fact]:
    recipe = RECIPES[answer.law]
    yield Fact(
        "Mean life, predicted", answer.predicted.mean, CYCLES, note=_error(answer.predicted.mean, answer.measured.mean)
    )
    yield Fact("Mean life, measured", answer.measured.mean, CYCLES)
    if answer.predicted.sd is not None and answer.measured.sd is not None:
        yield Fact(
            "SD of life, predicted", answer.predicted.sd, CYCLES, note=_error(answer.predicted.sd, answer.measured.sd)
        )
        yield Fact("SD of life, measured", answer.measured.sd, CYCLES)
    pooled: dict[str, Any] = answer.pooled
    for name in (name for name in pooled if not name.endswith("_interval")):
        dimension = INTENSITY if name in (recipe.threshold, recipe.toughness) else NUMBER
        note = _UNITS if name == recipe.coefficient else ""
        yield Fact(f"Pooled {name}", pooled[name], dimension, interval=pooled[f"{name}_interval"], note=note)
    for name, one in answer.random_law.items():
        if isinstance(one, LognormalConstant):
            yield Fact(f"Median of {name}", one.median, interval=one.median_interval, note=_UNITS)
            yield Fact(f"SD of ln {name}", one.sigma, interval=one.sigma_interval)
        else:
            yield Fact(f"Mean of {name}", one.mean, interval=one.mean_interval)
            yield Fact(f"SD of {name}", one.sd, interval=one.sd_interval)
    if answer.rho is not None:
        yield Fact("Their correlation", answer.rho, interval=answer.rho_interval, note="never use them without it")
    yield Fact("Specimens", answer.specimens)


def _error(predicted: float, measured: float) -> str:
    return f"{100 * (predicted / measured - 1):+.1f}% against the tests" if measured else ""


def _rate_chart(answer: RateAnswer) -> Chart:
    stride = 1 + sum(len(row.rates.rate) for row in answer.rows) // _MOST_RATE_POINTS
    points, lines = [], []
    for group, curve in enumerate(answer.law_curves):
        rows = [row for row in answer.rows if round(row.R, 2) == curve.R]
        ranges, rates = ([x for row in rows for x in getattr(row.rates, name)][::stride] for name in ("dK", "rate"))
        points.append(Trace("points", ranges, rates, f"measured, R = {curve.R:g}", group=group))
        is_alone = len(answer.law_curves) == 1
        lines.append(Trace("line", curve.dK, curve.rate, "" if group else "pooled law", group=group + is_alone))
    caption = f"Rates by the {answer.rate_method} method" + (f"; one in {stride} is drawn." if stride > 1 else ".")
    return Chart(
        "rates", "Growth rates", Axis("ΔK", INTENSITY, "log"), Axis("da/dN", RATE, "log"), points + lines, caption
    )


def _charts(answer: RateAnswer) -> Iterator[Chart]:
    rows = answer.rows
    measured = [
        Trace("faint", row.curve.measured, row.curve.a, "" if at else "measured", group=0)
        for at, row in enumerate(rows)
    ]
    distinct = {(row.max, row.R, row.curve.a[0]): row for row in sorted(rows, key=lambda row: row.curve.a[-1])}
    pooled = [
        Trace("line", row.curve.pooled, row.curve.a, "" if at else "pooled law", group=1)
        for at, row in enumerate(distinct.values())
    ]
    yield Chart("curves", "Crack growth", Axis("Cycles"), Axis("Crack size", LENGTH), measured + pooled)
    yield _rate_chart(answer)
    if answer.rho is not None:
        coefficient, exponent = answer.random_law
        x, y = ([row.constants[name] for row in rows if row.constants] for name in (exponent, coefficient))
        axes = Axis(exponent), Axis(f"{coefficient}, {_UNITS}", scale="log")
        yield Chart("constants", "Each specimen's constants", *axes, [Trace("points", x, y)])
    lives = [row.measured_life for row in rows]
    if answer.life_curve:
        positions = [column.tolist() for column in plotting_positions(Sample(lives))]
        traces = [
            Trace("line", answer.life_curve.life, answer.life_curve.probability, "random law"),
            Trace("points", positions[0], positions[1], "measured"),
        ]
        yield Chart(
            "lives",
            "Predicted and measured lives",
            Axis("Life", CYCLES, "log"),
            Axis("Probability", scale="normal"),
            traces,
        )
    fitted = [row for row in rows if row.fitted_life is not None]
    ends = [min(lives), max(lives)]
    traces = [
        Trace("dashed", ends, ends, "equal"),
        Trace(
            "points", [row.measured_life for row in fitted], [row.fitted_life for row in fitted], "its own constants"
        ),
        Trace(
            "open",
            lives,
            [row.predicted_life for row in rows],
            "median of the random law" if answer.random_law else "pooled law",
        ),
    ]
    yield Chart(
        "specimens", "Each specimen's life", Axis("Measured", CYCLES, "log"), Axis("By the law", CYCLES, "log"), traces
    )


def _sheets(answer: RateAnswer) -> Iterator[Sheet]:
    rows = answer.rows
    keys = next((list(row.constants) for row in rows if row.constants), [])
    columns = [
        Series("Specimen", [row.specimen for row in rows]),
        Series("Peak load", [row.max for row in rows], parse_unit(answer.load_unit).dimension),
        Series("R", [row.R for row in rows]),
        *(
            Series(key.replace("_interval", ", 95% interval"), [(row.constants or {}).get(key) for row in rows])
            for key in keys
        ),
        Series("Measured life", [row.measured_life for row in rows], CYCLES),
        Series("Fitted life", [row.fitted_life for row in rows], CYCLES),
        Series("Predicted life", [row.predicted_life for row in rows], CYCLES),
    ]
    yield Sheet("specimens", "Specimens", columns, shown="report", note=f"Constants are {_UNITS}.")
    if held_out := answer.out_of_sample:
        columns = [
            Series("Lives", ["measured", "predicted"]),
            Series("Mean", [held_out.measured.mean, held_out.predicted.mean], CYCLES),
            Series("SD", [held_out.measured.sd, held_out.predicted.sd], CYCLES),
        ]
        note = f"{held_out.within_range} of these {held_out.specimens} lives lie in the predicted central 95%."
        yield Sheet("out-of-sample", "The even specimens, predicted from the odd ones", columns, note=note)
    columns = [Series("Specimen", [row.specimen for row in rows for _ in row.rates.a])] + [
        Series(label, [value for row in rows for value in getattr(row.rates, name)], dimension)
        for label, name, dimension in (("a", "a", LENGTH), ("ΔK", "dK", INTENSITY), ("da/dN", "rate", RATE))
    ]
    yield Sheet("rates", "Growth rates", columns, shown="csv")


def view(answer: RateAnswer) -> View:
    random = [Snippet("The random law, for the life analysis", answer.snippet)] if answer.random_law else []
    return View(
        facts=list(_facts(answer)),
        charts=list(_charts(answer)),
        sheets=list(_sheets(answer)),
        snippets=[*random, Snippet("The pooled law, for the growth analysis", answer.pooled_snippet)],
        method=(_TARGETS[answer.fit_to], *_METHOD),
        sources=(*answer.sources, "ASTM E647: the secant and incremental polynomial methods (at second hand)"),
    )
