"""The marks of a fit's maxima."""

from matplotlib.axes import Axes

from . import style

NOTE = "A dot marks the best fit, and a ring any second maximum."


def mark(axes: Axes, x: float, y: float, rank: int, best: bool) -> None:
    colour = style.line_style(rank)["color"]
    axes.plot(x, y, "o", color=colour, markerfacecolor=colour if best else "white", markersize=3.5,
              zorder=3, gid=f"{'best' if best else 'other'} {rank}")
