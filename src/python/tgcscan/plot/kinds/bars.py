"""The errors of several forecasts or fits, side by side."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .. import style
from ..arrays import Floats
from ..contours import unit_text
from ..names import typeset
from ..request import Request
from ..results import read_results, result_notes, shared_parameters

PALE = "55"  # opacity, in hexadecimal


def limits(errors: Floats) -> tuple[float, float]:
    """The range of the axis, such that even the shortest bar shows."""
    finite = errors[np.isfinite(errors)]
    if not finite.size:
        return 0.1, 1
    return finite.min() / 4, 2 * finite.max()


def draw_bars(axes: Axes, x: Floats, width: float, free: Floats, alone: Floats, rank: int) -> None:
    colour = style.line_style(rank)["color"]
    for errors, face, gid in ((free, colour + PALE, "free"), (alone, colour, "alone")):
        finite = np.isfinite(errors)
        axes.bar(x[finite], errors[finite], width, color=face, gid=f"{gid} {rank}")
    # An infinite error runs off the top, where a missing bar would look like a small error.
    for place in x[np.isinf(free)]:
        axes.axvspan(place - width / 2, place + width / 2, facecolor="none", edgecolor=colour,
                     hatch="////", linewidth=0, zorder=0, gid=f"blind {rank}")
        axes.text(place, 1, r"$\infty$", ha="center", va="bottom", fontsize=9,
                  transform=axes.get_xaxis_transform())


def draw(request: Request) -> Figure:
    results = read_results(request)
    names = shared_parameters(results, request.parameters)
    free = np.array([result.errors[result.indices(names)] for result in results])
    alone = np.array([result.errors_alone[result.indices(names)] for result in results])

    figure = style.new_figure(float(np.clip(3 + 0.13 * (free.size + len(names)), 7.5, 16)), 4.6)
    axes = figure.subplots()
    axes.set(yscale="log", ylim=limits(np.array([free, alone])), xlim=(-0.6, len(names) - 0.4),
             ylabel="error" + unit_text(0, results[0].unit), axisbelow=True)
    width = 0.8 / len(results)
    for rank in range(len(results)):
        x = np.arange(len(names)) - 0.4 + (rank + 0.5) * width
        draw_bars(axes, x, 0.92 * width, free[rank], alone[rank], rank)
    axes.set_xticks(range(len(names)), map(typeset, names), rotation=90 if len(names) > 6 else 0)
    axes.tick_params(axis="x", length=0, pad=6)
    axes.grid(axis="y", color="0.88", linewidth=0.6)

    handles = [Patch(color=style.line_style(rank)["color"]) for rank in range(len(results))]
    handles += [Patch(alpha=0), Patch(facecolor="#444444" + PALE), Patch(facecolor="#444444")]
    labels = [result.label for result in results] + ["", "all free", "others at zero"]
    if np.isinf(free).any():
        handles.append(Patch(facecolor="none", edgecolor="#444444", hatch="////", linewidth=0))
        labels.append("infinite")
    style.text_legend(axes, handles, labels, loc="center left", bbox_to_anchor=(1, 0.5))
    style.caption(figure, "Errors at one standard deviation", result_notes(results))
    return figure
