"""Error ellipses of forecasts, and contours of fits, for each pair of parameters."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import fit_marks, page, style
from ..arrays import Floats
from ..contours import ellipse
from ..failures import InputError
from ..likelihood import LEVELS, Surface
from ..names import typeset
from ..request import Request
from ..results import Result, alert_of, read_results, result_notes, shared_parameters, titled
from ..scales import power_of_ten, unit_text
from ..text import symbols

DEFAULT_COUNT, MOST = 3, 6
MOST_WITH_TWO_LEVELS = 4  # results
ALIKE = 3  # Parameters whose regions are within this ratio in size have one scale.
INVISIBLE = 0.015  # of an axis
LEVEL_NAMES = ["result", "outer", "outermost"]
WIDTHS, OPACITIES = [1.3, 0.6, 0.3], [0.35, 0.15, 0.08]

Pair = tuple[str, str]
Regions = dict[tuple[Pair, int, int], list[Floats]]  # the contours by pair, result and level


class Span(NamedTuple):
    """Of a parameter's axis. It has no width if no region is drawn."""
    centre: float
    half_width: float

    @property
    def exponent(self) -> int:
        return power_of_ten(self.half_width or 1)

    @property
    def limits(self) -> Floats:
        reach = 1.12 * self.half_width or 1
        return np.array([self.centre - reach, self.centre + reach]) / 10.0**self.exponent


def errors_of(results: list[Result], name: str) -> Floats:
    return np.array([result.errors[result.parameters.index(name)] for result in results])


def choose_parameters(results: list[Result], wanted: list[str] | None) -> list[str]:
    names = shared_parameters(results, wanted)
    if not wanted:
        best = sorted(names, key=lambda name: int(np.isinf(errors_of(results, name)).sum()))
        names = [name for name in names if name in best[:DEFAULT_COUNT]]
    if not 2 <= len(names) <= MOST:
        raise InputError(f"ellipses need 2 to {MOST} parameters, not {len(names)}; "
                         "the kind bars takes any number")
    return names


def surface_of(result: Result, pair: list[str], confidence: float) -> Surface | None:
    """A fit's grid covers no more than its 95% region."""
    if result.likelihood is None or confidence > LEVELS["95"]:
        return None
    return result.likelihood.surfaces.get(frozenset(pair))


def deviance_at(confidence: float) -> float:
    """For two degrees of freedom."""
    return float(-2 * np.log1p(-confidence))


def contours_of(result: Result, pair: list[str], confidence: float) -> list[Floats]:
    """Each has the rows x and y."""
    if surface := surface_of(result, pair, confidence):
        found = Figure().subplots().contour(*(surface.coordinates[name] for name in pair),
                                            surface.deviances, [deviance_at(confidence)])
        return [line.T for line in found.allsegs[0]]
    x, y = result.indices(pair)
    return [result.centre[[x, y], None]
            + ellipse(result.errors[[x, y]], result.correlation[x, y], deviance_at(confidence))]


def regions_of(results: list[Result], pairs: list[Pair], levels: list[float]) -> Regions:
    return {(pair, rank, level): contours_of(result, list(pair), confidence)
            for pair in pairs for rank, result in enumerate(results)
            if np.isfinite(result.errors[result.indices(list(pair))]).all()
            for level, confidence in enumerate(levels)}


def spans_of(results: list[Result], names: list[str], regions: Regions) -> dict[str, Span]:
    """Each takes in the Standard Model, and is the same in every panel."""
    spans = {}
    for name in names:
        values = np.concatenate([
            [0], *(place for result in results for place, _ in result.maxima([name])),
            *(contour[pair.index(name)] for (pair, _, _), contours in regions.items()
              if name in pair for contour in contours)])
        spans[name] = Span((values.min() + values.max()) / 2, np.ptp(values) / 2)
    common = np.inf
    for name in sorted(names, key=lambda name: -spans[name].half_width):
        if ALIKE * spans[name].half_width < common:
            common = spans[name].half_width
        spans[name] = spans[name]._replace(half_width=common)
    return spans


def lay_out(request: Request, names: list[str]) -> tuple[Figure, dict[Pair, Axes]]:
    """Three pairs lie in a row if there is room. More make a triangle, labelled at its edges."""
    pairs = list(itertools.combinations(names, 2))
    width, side = page.width_for(request, len(pairs) > 1), len(names) - 1
    if len(pairs) == 3 and width > 5:
        figure = page.new_figure(width, 0.32 * width)
        return figure, dict(zip(pairs, figure.subplots(1, 3)))
    figure = page.new_figure(width, 0.96 * width)
    grid = figure.add_gridspec(side, side)
    return figure, {(x, y): figure.add_subplot(grid[names.index(y) - 1, names.index(x)])
                    for x, y in pairs}


def draw_pair(axes: Axes, results: list[Result], pair: Pair, regions: Regions,
              spans: dict[str, Span]) -> None:
    units = np.array([10.0**spans[name].exponent for name in pair])
    own = {key[1:]: contours for key, contours in regions.items() if key[0] == pair}
    for (rank, level), contours in own.items():
        look = style.line_style(rank)
        opacity = OPACITIES[level] if len(results) == 1 else 0 if level else 0.2 / len(results)
        for x, y in (contour / units[:, None] for contour in contours):
            axes.fill(x, y, color=look["color"], alpha=opacity, linewidth=0)
            axes.plot(x, y, gid=f"{LEVEL_NAMES[level]} {rank}", linewidth=WIDTHS[level], **look)
        for place, best in results[rank].maxima(list(pair)) if level == 0 else []:
            fit_marks.mark(axes, place[0] / units[0], place[1] / units[1], rank, best)
    if own:
        axes.plot(0, 0, "+", color="black", markeredgewidth=0.6, markersize=4)
    else:
        axes.text(0.5, 0.5, "unbounded", ha="center", va="center", transform=axes.transAxes)
    for name, axis in zip(pair, "xy"):
        axes.set(**{f"{axis}lim": spans[name].limits, f"{axis}label":
                    typeset(name) + unit_text(spans[name].exponent, results[0].unit)})
        axes.locator_params(axis=axis, nbins=6, steps=[1, 2, 5, 10])
        if not any(name in key[0] for key in regions):
            axes.set(**{f"{axis}ticks": [], f"{axis}label": typeset(name)})
    if axes.get_gridspec().nrows > 1:
        axes.label_outer()


def keys_of(results: list[Result], levels: list[float]) -> list[page.Entry]:
    keys: list[page.Entry] = []
    for confidence, width, opacity in zip(levels, WIDTHS, OPACITIES):
        words = f"{100 * confidence:.{2 if confidence == LEVELS['68'] else 6}g}% CL"
        keys.append((Line2D([], [], color="0.2", linewidth=width) if len(results) > 1
                     else Patch(facecolor=to_rgba(style.COLOURS[0], 1.2 * opacity),
                                edgecolor=style.COLOURS[0], linewidth=width), words))
    return [*keys, (Line2D([], [], color="black", marker="+", markeredgewidth=0.6, markersize=4,
                           linestyle="none"), "Standard Model")]


def notes_on(results: list[Result], names: list[str], levels: list[float],
             spans: dict[str, Span]) -> list[str]:
    deviances = ", ".join(f"{deviance_at(level):.3g}" for level in levels)
    notes = [rf"Contours: $\Delta\chi^2$ = {deviances}, with the other parameters free."]
    fits = [result for result in results if result.likelihood]
    if fits:
        notes.append(fit_marks.NOTE)
    rough = [fit.label for fit in fits if surface_of(fit, names[:2], LEVELS["95"])]
    if rough and levels[-1] > LEVELS["95"]:
        notes.append(f"Beyond 95%, ellipses stand in for the contours of {', '.join(rough)}.")
    lacking = defaultdict(list)
    for result in results:
        errors = dict(zip(names, result.errors[result.indices(names)]))
        if blind := [name for name in names if np.isinf(errors[name])]:
            lacking[f"Infinite error, so no ellipse with {symbols(blind)}"].append(result.label)
        if small := [name for name in names if errors[name] < INVISIBLE * spans[name].half_width]:
            lacking[f"Too narrow for this scale in {symbols(small)}"].append(result.label)
    return notes + [f"{words}: {', '.join(labels)}." for words, labels in lacking.items()]


def draw(request: Request) -> Figure:
    results = read_results(request)
    names = choose_parameters(results, request.parameters)
    usual = list(LEVELS.values())[:2 if len(results) <= MOST_WITH_TWO_LEVELS else 1]
    levels = request.confidence or usual

    figure, panels = lay_out(request, names)
    regions = regions_of(results, list(panels), levels)
    spans = spans_of(results, names, regions)
    for pair, axes in panels.items():
        draw_pair(axes, results, pair, regions, spans)
    entries = [(Line2D([], [], **style.line_style(rank)), result.label)
               for rank, result in enumerate(results) if len(results) > 1]
    return page.finish(figure, request, titled("Confidence regions", results),
                       result_notes(results, names) + notes_on(results, names, levels, spans),
                       legends=[entries, keys_of(results, levels)], alert=alert_of(results))
