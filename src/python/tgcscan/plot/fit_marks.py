"""What the figures of fits share: the marks of the maxima, and the word of a failed check."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .results import Result, failed_checks

NOTE = "A dot marks the best fit, and a ring any second maximum."


def mark(axes: Axes, x: float, y: float, rank: int, best: bool) -> None:
    colour = style.line_style(rank)["color"]
    axes.plot(x, y, "o", color=colour, markerfacecolor=colour if best else "white", markersize=4.5,
              zorder=3, gid=f"{'best' if best else 'other'} {rank}")


def caption(figure: Figure, results: list[Result], title: str, notes: Sequence[str]) -> None:
    """With a failed model check above all else."""
    style.caption(figure, title, notes)
    if failed_checks(results):
        figure.suptitle(f"THE MODEL CHECK FAILED: this is no measurement\n{title}", color="#B00000")
