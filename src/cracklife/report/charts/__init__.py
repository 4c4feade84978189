"""Charts as Matplotlib figures and as SVG. Importing this package starts Matplotlib, so do it late."""

from cracklife.report.charts.figure import draw, svg_of

__all__ = ["draw", "svg_of"]
