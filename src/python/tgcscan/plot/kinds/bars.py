"""The errors of several forecasts or fits, side by side."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import page, scales, style
from ..arrays import Floats
from ..names import CLASS_OF, typeset
from ..request import Request
from ..results import Result, alert_of, read_results, result_notes, shared_parameters, titled

MOST_IN_A_PANEL = 8  # parameters
ALONE = {"marker": "D", "linestyle": "none", "color": "black", "markerfacecolor": "white",
         "markeredgewidth": 0.6}
BLIND = {"linestyle": ":", "linewidth": 0.8}
IDEAL = {"facecolor": "white", "linewidth": 0.8}


class Series(NamedTuple):
    """One bar for each parameter."""
    rank: int  # of its result
    errors: dict[str, float]
    alone: dict[str, float] | None  # None for the errors with a perfect detector


def series_of(results: list[Result], with_ideal: bool) -> list[Series]:
    found = []
    for rank, result in enumerate(results):
        found.append(Series(rank, dict(zip(result.parameters, result.errors)),
                            dict(zip(result.parameters, result.errors_alone))))
        if with_ideal and result.ideal_errors is not None:
            found.append(Series(rank, dict(zip(result.parameters, result.ideal_errors)), None))
    return found


def groups_of(names: list[str]) -> list[list[str]]:
    """Many parameters get a panel for each symmetry class."""
    if len(names) <= MOST_IN_A_PANEL:
        return [names]
    groups: dict[str | None, list[str]] = {}
    for name in names:
        groups.setdefault(CLASS_OF.get(name), []).append(name)
    return list(groups.values())


def set_scale(axes: Axes, errors: Floats) -> int:
    """From zero if the errors are alike, and else logarithmic. Returns the label's exponent."""
    finite = errors[np.isfinite(errors)]
    if not finite.size:
        axes.set_yticks([])
        return 0
    low, high = finite.min(), finite.max()
    if high > 8 * low:
        margin = (high / low)**0.08
        return scales.positive_scale(axes, low / 2 / margin, high * margin)
    exponent = scales.power_of_ten(high)
    axes.set_ylim(0, 1.12 * high)
    axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    axes.yaxis.set_major_formatter(lambda value, _: scales.in_unit(value, exponent))
    return exponent


def draw_series(axes: Axes, x: Floats, width: float, series: Series, names: list[str],
                marker_size: float) -> None:
    look: dict[str, Any] = style.fill_style(series.rank)
    colour = look["facecolor"]
    errors = np.array([series.errors[name] for name in names])
    finite = np.isfinite(errors)
    if series.alone is None:
        axes.bar(x[finite], errors[finite], 0.9 * width, edgecolor=colour, **IDEAL,
                 gid=f"ideal {series.rank}")
    else:
        axes.bar(x[finite], errors[finite], width, gid=f"free {series.rank}", **look)
        axes.plot(x, [series.alone[name] for name in names], markersize=marker_size, **ALONE,
                  gid=f"alone {series.rank}")
    # An infinite error runs off the top, where a missing bar would look like a small error.
    for place in x[~finite]:
        axes.axvspan(place - 0.45 * width, place + 0.45 * width, edgecolor=colour, **BLIND,
                     facecolor=colour + "20", gid=f"blind {series.rank}")
        axes.text(place, 1, r"$\infty$", ha="center", va="bottom", fontsize=8,
                  transform=axes.get_xaxis_transform())


def draw_panel(axes: Axes, names: list[str], series: list[Series], inches: float) -> None:
    width = min(0.8 / len(series), 0.15 * len(names), 0.5)
    size = float(np.clip(72 * inches * width / len(names), 2, 3.5))
    for place, one in enumerate(series):
        x = np.arange(len(names)) + (place - (len(series) - 1) / 2) * width
        draw_series(axes, x, 0.92 * width, one, names, size)
    axes.set(xlim=(-0.55, len(names) - 0.45), axisbelow=True)
    axes.set_xticks(range(len(names)), map(typeset, names), fontsize=9,
                    rotation=90 if inches < 0.42 * len(names) else 0)
    axes.tick_params(axis="x", length=0)
    axes.grid(axis="y", color="0.88", linewidth=0.5)


def keys_of(series: list[Series], names: list[str]) -> list[page.Entry]:
    colour = "0.55" if series[-1].rank else style.COLOURS[0]
    keys = [(Patch(facecolor=colour), "all free"),
            (Line2D([], [], markersize=3.5, **ALONE), "others at zero")]
    if any(one.alone is None for one in series):
        keys.append((Patch(edgecolor="0.2", **IDEAL), "perfect detector"))
    if any(np.isinf(one.errors[name]) for one in series for name in names):
        keys.append((Patch(facecolor="0.9", edgecolor="0.2", **BLIND), "infinite"))
    return keys


def draw(request: Request) -> Figure:
    results = read_results(request)
    names = shared_parameters(results, request.parameters)
    series, groups = series_of(results, not request.no_ideal), groups_of(names)
    bars = max(map(len, groups)) * (len(series) + 1)
    width = page.width_for(request, bars > 24 or len(names) > 6)
    figure = page.new_figure(width, max(2.2, 0.36 * width) if len(groups) == 1
                             else 1.5 * len(groups))
    errors = np.array([values[name] for one in series for values in (one.errors, one.alone)
                       if values for name in names])
    for axes, group in zip(figure.subplots(len(groups), squeeze=False).flat, groups):
        exponent = set_scale(axes, errors)
        axes.set_ylabel(r"$1\sigma$ error" + scales.unit_text(exponent, results[0].unit))
        draw_panel(axes, group, series, width - 0.5)

    entries = [(Patch(**style.fill_style(rank)), result.label)
               for rank, result in enumerate(results) if len(results) > 1]
    return page.finish(figure, request, titled("Errors at one standard deviation", results),
                       result_notes(results, names), legends=[entries, keys_of(series, names)],
                       alert=alert_of(results))
