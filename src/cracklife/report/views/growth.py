"""The report of one crack's growth."""

from collections.abc import Iterator

from cracklife.analyses.growth import CrackPoint, GrowthAnswer
from cracklife.engine.outcome import EndReason
from cracklife.report.view import Axis, Chart, Fact, Series, Sheet, Trace, View
from cracklife.report.views.mechanics import mechanics_of
from cracklife.units import BLOCKS, CYCLES, FLIGHTS, HOURS, INTENSITY, LENGTH, parse_unit

_METHODS = {
    "by-size": "The life is integrated over crack size, with error control.",
    "by-size-then-cycles": (
        "The growth in one block is integrated over crack size, with error control. The last blocks are applied "
        "cycle by cycle, and the life counts the cycles completed before the one that ends it."
    ),
    "by-cycles": "Every cycle is applied in order. The life counts the cycles completed before the one that ends it.",
}


def view(answer: GrowthAnswer) -> View:
    model = answer.model
    return View(
        facts=list(_facts(answer)),
        charts=[_growth_chart(answer), *_strength_chart(answer)],
        sheets=[
            _curve_sheet(answer),
            *_asked("sizes", "Life to each size", answer.sizes, model.part_through),
            *_asked("lives", "Size at each life", answer.lives, model.part_through),
        ],
        method=[
            *mechanics_of(model),
            _METHODS[answer.method],
        ],
        sources=model.sources,
    )


def _facts(answer: GrowthAnswer) -> Iterator[Fact]:
    end = answer.end
    yield Fact("Life", answer.cycles, CYCLES, note="at least" if end.reason == EndReason.CYCLE_LIMIT else "")
    for unit in (BLOCKS, FLIGHTS, HOURS):
        if (life := getattr(answer, unit.unit)) is not None:
            yield Fact(f"Life in {unit.unit}", life, unit)
    went_through = answer.model.part_through and end.through
    yield Fact("Ends by", str(end.reason), note="as a through crack" if went_through else "")
    yield Fact("Size a at the end", end.a, LENGTH)
    if answer.model.part_through:
        yield Fact("Length c at the end", end.c, LENGTH)


def _growth_chart(answer: GrowthAnswer) -> Chart:
    curve = answer.curve
    if answer.model.part_through:
        until = curve.through.count(False)
        traces = [
            Trace("line", curve.cycles[:until], curve.a[:until], "depth a"),
            Trace("dashed", curve.cycles, curve.c, "length c"),
        ]
        if until < len(curve.a):
            traces.append(Trace("vertical", [curve.cycles[until]], label="breaks through"))
    else:
        traces = [Trace("line", curve.cycles, curve.a)]
    return Chart("growth", "Crack growth", Axis("Life", CYCLES), Axis("Crack size", LENGTH, limits=(0, None)), traces)


def _strength_chart(answer: GrowthAnswer) -> Iterator[Chart]:
    curve, load = answer.curve, parse_unit(answer.model.load_unit).dimension
    if min(curve.residual_strength) < float("inf"):
        yield Chart(
            "residual-strength",
            "Residual strength",
            Axis("Length c" if answer.model.part_through else "Crack size a", LENGTH),
            Axis("Load that breaks the part", load, limits=(0, None)),
            [
                Trace("line", curve.c, curve.residual_strength, "residual strength"),
                Trace("horizontal", y=[answer.max], label="highest load"),
            ],
            "The lower of the loads for fracture and for net-section yield."
            + " It jumps where the crack breaks through." * (len(set(curve.through)) > 1),
        )


def _curve_sheet(answer: GrowthAnswer) -> Sheet:
    curve, two_tips = answer.curve, answer.model.part_through
    columns = [
        Series("Life", curve.cycles, CYCLES),
        Series("a", curve.a, LENGTH),
        *[Series("c", curve.c, LENGTH)] * two_tips,
        Series("Kmax at a", curve.k_max_a, INTENSITY),
        *[Series("Kmax at c", curve.k_max_c, INTENSITY)] * two_tips,
        Series("Residual strength", curve.residual_strength, parse_unit(answer.model.load_unit).dimension),
    ]
    return Sheet("curve", "Growth curve", columns, shown="csv")


def _asked(name: str, title: str, points: tuple[CrackPoint, ...], two_tips: bool) -> Iterator[Sheet]:
    if points:
        columns = [
            Series("Life", [point.cycles for point in points], CYCLES),
            Series("a", [point.a for point in points], LENGTH),
            *[Series("c", [point.c for point in points], LENGTH)] * two_tips,
            Series("Reached", ["yes" if point.reached else "no, ended first" for point in points]),
        ]
        yield Sheet(name, title, columns)
