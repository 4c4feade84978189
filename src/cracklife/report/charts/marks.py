"""A trace in the units of the page, and how each kind of trace is drawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from cracklife.report.charts.scales import Scale
from cracklife.report.charts.styles import INK, Style
from cracklife.report.view import Trace, Values
from cracklife.report.wording import printable
from cracklife.schema.kinds import Array

# Above this many points a trace is drawn as a picture inside the SVG file, which keeps the file small.
MANY_POINTS = 3000
BAR_ROW = 0.72
LOG_MAP_SPAN = 1e3
LOG_MAP_DECADES = 8


@dataclass(frozen=True)
class Mark:
    """A trace with its values as arrays by direction, "x" and "y"."""

    trace: Trace
    style: Style
    at: Mapping[str, Array]
    ends: tuple[Array, Array] | None
    interval_of: str
    thickness: float

    def values(self, direction: str) -> Array:
        """All that an axis should have room for."""
        return np.concatenate([self.at[direction], *(self.ends if self.ends and direction == self.interval_of else ())])


def as_array(values: Values, divisor: float = 1.0) -> Array:
    return np.asarray(values, float).ravel() / divisor


@dataclass(frozen=True)
class Page:
    """Axes whose scales and limits are set."""

    axes: Axes
    scales: Mapping[str, Scale]
    limits: Mapping[str, tuple[float, float]]

    def shown(self, mark: Mark, direction: str) -> Array:
        """The values, with NaN for each that the scale cannot show, so that a line breaks there."""
        values = mark.at[direction]
        return np.where(self.scales[direction].shows(values), values, np.nan)

    def to_edges(self, values: Array, direction: str) -> Array:
        """The values, with those off the page put just beyond its edge, as for an interval with no end."""
        scale = self.scales[direction]
        start, stop = scale.forward(self.limits[direction])
        return np.clip(values, *scale.inverse(np.array([2 * start - stop, 2 * stop - start])))


def _line(page: Page, mark: Mark) -> Any:
    kind, style = mark.trace.kind, mark.style
    x, y = page.shown(mark, "x"), page.shown(mark, "y")
    look: dict[str, Any] = {"color": style.colour, "linestyle": style.dashes, "linewidth": 1.7, "zorder": 3}
    if kind == "faint":
        look.update(linewidth=0.6, alpha=0.45, zorder=1.5)
    elif kind == "dashed":
        look.update(linewidth=1.4)
    elif kind == "steps":
        look.update(drawstyle="steps-post")
    if np.count_nonzero(~np.isnan(x + y)) == 1:
        look.update(marker=style.marker, markersize=4)
    if mark.ends:
        _band(page, mark)
    return page.axes.plot(x, y, **look)[0]


def _error_bars(page: Page, mark: Mark, colour: str) -> None:
    if mark.ends:
        low, high = (page.to_edges(end, mark.interval_of) for end in mark.ends)
        draw, across = (page.axes.hlines, "y") if mark.interval_of == "x" else (page.axes.vlines, "x")
        draw(page.shown(mark, across), low, high, colors=colour, linewidth=1.1, zorder=3.5)


def _points(page: Page, mark: Mark) -> Any:
    style, count, hollow = mark.style, len(mark.at["x"]), mark.trace.kind == "open"
    size = 5.5 if count <= 60 else 3.5 if count <= 600 else 1.8
    _error_bars(page, mark, style.colour)
    return page.axes.plot(
        page.shown(mark, "x"),
        page.shown(mark, "y"),
        linestyle="none",
        marker=style.marker,
        markersize=size,
        markerfacecolor="none" if hollow else style.colour,
        markeredgecolor=style.colour,
        markeredgewidth=1.1 if hollow else 0.3,
        alpha=0.9 if count <= 60 else 0.55,
        zorder=4 if count <= 60 else 2.5,
        rasterized=count > MANY_POINTS,
    )[0]


def _band(page: Page, mark: Mark) -> Any:
    assert mark.ends, "a band needs `low` and `high`"
    low, high = (page.to_edges(end, mark.interval_of) for end in mark.ends)
    fill, along = (page.axes.fill_betweenx, "y") if mark.interval_of == "x" else (page.axes.fill_between, "x")
    return fill(page.shown(mark, along), low, high, color=mark.style.colour, alpha=0.2, linewidth=0, zorder=1)


def _bars(page: Page, mark: Mark) -> Any:
    base = 0.0 if page.scales["x"].name == "linear" else page.limits["x"][0]
    _error_bars(page, mark, INK)
    return page.axes.barh(
        mark.at["y"],
        page.to_edges(mark.at["x"], "x") - base,
        height=mark.thickness,
        left=base,
        facecolor=(mark.style.colour, 0.75),
        edgecolor="white",
        hatch=mark.style.hatch,
        linewidth=0,
        zorder=2,
    )


def _rules(page: Page, mark: Mark) -> Any:
    draw, direction = (page.axes.axvline, "x") if mark.trace.kind == "vertical" else (page.axes.axhline, "y")
    values = page.shown(mark, direction)
    look: dict[str, Any] = {"color": mark.style.colour, "linestyle": mark.style.dashes, "linewidth": 1, "zorder": 2}
    rules = [draw(value, **look) for value in values[~np.isnan(values)]]
    return rules[0] if rules else None


def _map(page: Page, mark: Mark) -> None:
    values = as_array(mark.trace.values if mark.trace.values is not None else ())
    order = np.argsort(np.nan_to_num(values, nan=-np.inf))  # The highest values are drawn last, on top.
    positive = values[np.isfinite(values) & (values > 0)]
    norm = Normalize()
    if positive.size and not np.any(values < 0) and positive.max() > LOG_MAP_SPAN * positive.min():
        floor = max(positive.min(), positive.max() / 10**LOG_MAP_DECADES)
        norm, values = LogNorm(floor, positive.max()), np.maximum(values, floor)
    dots = page.axes.scatter(
        page.shown(mark, "x")[order],
        page.shown(mark, "y")[order],
        c=values[order],
        s=np.clip(40_000 / max(values.size, 1), 3, 50),
        cmap="viridis_r",
        norm=norm,
        linewidths=0,
        zorder=2,
        rasterized=values.size > MANY_POINTS,
    )
    key = page.axes.figure.colorbar(dots, ax=page.axes, fraction=0.05, pad=0.02)
    key.set_label(printable(mark.trace.label), parse_math=False)


# Each draws a mark and gives back what stands for it in the legend.
PAINTERS: dict[str, Callable[[Page, Mark], Any]] = {
    "line": _line,
    "dashed": _line,
    "faint": _line,
    "steps": _line,
    "points": _points,
    "open": _points,
    "band": _band,
    "bars": _bars,
    "vertical": _rules,
    "horizontal": _rules,
    "map": _map,
}
