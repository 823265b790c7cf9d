"""Error ellipses of forecasts, and contours of fits, for each pair of parameters."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import fit_marks, style
from ..arrays import Floats
from ..contours import ellipse, power_of_ten, unit_text
from ..failures import InputError
from ..likelihood import LEVELS, Surface
from ..names import typeset
from ..request import Request
from ..results import Result, read_results, result_notes, shared_parameters

DEFAULT_COUNT, MOST = 3, 6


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


def exponent_of(results: list[Result], name: str) -> int:
    errors = errors_of(results, name)
    return power_of_ten(max(errors[np.isfinite(errors)], default=1))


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


def draw_pair(axes: Axes, results: list[Result], pair: list[str], levels: list[float]) -> None:
    exponents = [exponent_of(results, name) for name in pair]
    units = 10.0**np.array(exponents)
    for rank, result in enumerate(results):
        if not np.isfinite(result.errors[result.indices(pair)]).all():
            continue
        look = style.line_style(rank)
        for confidence, name, width in zip(levels, ["result", "outer"], [1.5, 0.8]):
            for contour in contours_of(result, pair, confidence):
                axes.fill(*contour / units[:, None], color=look["color"], alpha=0.08, linewidth=0)
                axes.plot(*contour / units[:, None], gid=f"{name} {rank}", linewidth=width, **look)
        for place, best in result.maxima(pair):
            x, y = place / units
            fit_marks.mark(axes, x, y, rank, best)
    if not axes.lines:
        axes.text(0.5, 0.5, "unbounded", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
    else:
        axes.plot(0, 0, "+", color="black", markeredgewidth=0.7, markersize=5)
        axes.locator_params(nbins=5)
    axes.margins(0.08)
    x_label, y_label = (typeset(name) + unit_text(exponent, results[0].unit)
                        for name, exponent in zip(pair, exponents))
    axes.set(xlabel=x_label, ylabel=y_label)


def draw(request: Request) -> Figure:
    results = read_results(request)
    names = choose_parameters(results, request.parameters)
    fits = [result for result in results if result.likelihood]
    usual = list(LEVELS.values()) if fits else [0.68]
    levels = [request.confidence] if request.confidence else usual

    pairs = list(itertools.combinations(names, 2))
    columns = min(len(pairs), 3)
    rows = -(-len(pairs) // columns)
    figure = style.new_figure(*((7, 5) if len(pairs) == 1 else (10.5, 0.7 + 3 * rows)))
    panels = [figure.add_subplot(rows, columns, i + 1) for i in range(len(pairs))]
    for axes, pair in zip(panels, pairs):
        draw_pair(axes, results, list(pair), levels)
    style.text_legend(panels[columns - 1],
                      [Line2D([], [], **style.line_style(i)) for i in range(len(results))],
                      [result.label for result in results],
                      loc="center left", bbox_to_anchor=(1, 0.5))

    notes = result_notes(results) + ["The cross marks the Standard Model."]
    if fits:
        notes.append(fit_marks.NOTE)
    rough = [fit.label for fit in fits if surface_of(fit, names[:2], LEVELS["95"])]
    if rough and levels[0] > LEVELS["95"]:
        notes.append(f"Beyond 95%, ellipses stand in for the contours of {', '.join(rough)}.")
    for result in results:
        blind = [name for name in names if np.isinf(errors_of([result], name)[0])]
        if blind:
            notes.append(f"{result.label} has no ellipse with {', '.join(blind)}: infinite error.")
    shares = "68% and 95%" if len(levels) > 1 else f"{100 * levels[0]:g}%"
    deviances = ", ".join(f"{deviance_at(level):.3g}" for level in levels)
    fit_marks.caption(figure, results, rf"{shares} confidence regions ($\Delta\chi^2$ = "
                      f"{deviances}), with the other parameters free", notes)
    return figure
